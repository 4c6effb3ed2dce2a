/* Puts malloc() on huge pages, where the kernel has them: a tree then misses the TLB far less. */
#ifndef ENGINE_CHILD_MEMORY_H
#define ENGINE_CHILD_MEMORY_H

#include <stddef.h>
#include <stdint.h>

/* Before set-up. Makes a jemalloc arena for each CPU that the threads will use. */
void memory_make_huge_heaps(uint32_t threads);
/* In each worker. Does nothing unless there are such arenas. */
void memory_choose_heap(uint32_t worker);

#endif
