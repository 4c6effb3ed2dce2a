/*
 * The heap of an instrumented workload in the simulator. Its blocks lie in the arena, and it
 * remembers who allocated and who freed each. The block that was freed last is reused first, since
 * that is how a pointer comes back. Blocks are never split or joined.
 */
#ifndef ENGINE_CHILD_HEAP_H
#define ENGINE_CHILD_HEAP_H

#include "engine/child/access.h"

struct heap_block {
    char *start;
    size_t size;     /* as it was asked for */
    size_t capacity; /* its size class */
    uint64_t serial; /* of its latest allocation, from 1 */
    const void *allocated_at;
    const void *freed_at; /* NULL while it is in use */
    int32_t freed_by;     /* a thread, or -1 for set-up */
    uint32_t next_free;   /* the heap's own */
};

extern bool heap_is_open;

/* The arena must be open. */
void heap_open(void);
/* `code` is the caller's return address. The alignment is a power of two. */
void *heap_allocate(size_t size, size_t alignment, const void *code);
/* Anything but NULL or the start of a block in use ends the trial as a fault. */
void heap_free(void *start, const void *code);

/* The block around an address, whether it is in use or freed. NULL if there is none. */
const struct heap_block *heap_block_at(const volatile void *where);

_Noreturn void heap_report_use_after_free(const struct access *access);

#endif
