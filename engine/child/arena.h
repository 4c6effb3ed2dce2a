/*
 * Memory for a simulated trial. The same calls give the same blocks in the same order of address.
 * Nothing is ever written into a freed block, so even a use after free goes the same way each time.
 */
#ifndef ENGINE_CHILD_ARENA_H
#define ENGINE_CHILD_ARENA_H

#include <stdbool.h>
#include <stddef.h>

extern bool arena_is_open;

/* With `naming`, reusectl_block_number() knows the blocks. */
void arena_open(size_t capacity, bool naming);
void *arena_reserve(size_t size, size_t alignment);
void *arena_alloc(size_t size);
void arena_free(void *block, size_t size);
/* False if the address is not the arena's. */
bool arena_offset(const volatile void *where, size_t *offset);

#endif
