/*
 * Memory for a simulated trial. The same calls give the same blocks in the same order of address.
 * Nothing is ever written into a freed block, so even a use after free goes the same way each time.
 */
#ifndef ENGINE_CHILD_ARENA_H
#define ENGINE_CHILD_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ARENA_GRANULE = 16 };

struct arena {
    char *base;
    size_t used;
    size_t capacity;
    char *freed; /* for each granule, whether it is in a freed block */
};

extern struct arena arena;
extern bool arena_is_open;

/* With `naming`, reusectl_block_number() knows the blocks. A second call keeps the same memory. */
void arena_open(size_t capacity, bool naming);
/* Zeroed memory that is never given back. */
void *arena_reserve(size_t size, size_t alignment);

/* The blocks of an annotated workload. Those of an instrumented one come from heap.h. */
void *arena_alloc(size_t size);
void arena_free(void *block, size_t size);

/* False if the address is not the arena's. */
bool arena_offset(const volatile void *where, size_t *offset);
/* Records whether a block, which is of whole granules, is freed. */
void arena_mark(const void *block, size_t size, bool freed);

static inline bool arena_holds(const volatile void *where)
{
    return (uintptr_t)where - (uintptr_t)arena.base < arena.used;
}

static inline bool arena_is_freed(const volatile void *where)
{
    return arena_holds(where) &&
           arena.freed[((uintptr_t)where - (uintptr_t)arena.base) / ARENA_GRANULE];
}

#endif
