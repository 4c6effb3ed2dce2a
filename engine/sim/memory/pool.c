#include "engine/sim/memory/pool.h"

#include "engine/child/state.h"

#include <stdint.h>
#include <string.h>

/* Small sizes are rounded up to a multiple of the grain, and others to a power of two. */
enum { GRAIN = 16, SMALL_BITS = 8, SMALL_CLASSES = (1 << SMALL_BITS) / GRAIN, LARGE_CLASSES = 32 };

struct free_block {
    struct free_block *next;
};

static struct {
    struct free_block *free[SMALL_CLASSES + LARGE_CLASSES];
    size_t in_use;
} pool RUN_STATE;

static uint32_t class_of(size_t size)
{
    if (size <= 1 << SMALL_BITS)
        return (uint32_t)(size - 1) / GRAIN;
    return SMALL_CLASSES + (uint32_t)(63 - __builtin_clzll(size - 1)) - SMALL_BITS;
}

static size_t size_of(uint32_t size_class)
{
    if (size_class < SMALL_CLASSES)
        return (size_t)(size_class + 1) * GRAIN;
    return (size_t)2 << (size_class - SMALL_CLASSES + SMALL_BITS);
}

void *pool_alloc(size_t size)
{
    const uint32_t size_class = class_of(size);
    struct free_block *const block = pool.free[size_class];

    pool.in_use += size;
    if (!block)
        return state_alloc(size_of(size_class));
    pool.free[size_class] = block->next;
    return memset(block, 0, size);
}

void pool_free(void *block, size_t size)
{
    struct free_block *const freed = block;

    if (!freed)
        return;
    pool.in_use -= size;
    freed->next = pool.free[class_of(size)];
    pool.free[class_of(size)] = freed;
}

void *pool_grow(void *block, size_t size, size_t new_size)
{
    void *const grown = pool_alloc(new_size);

    if (block)
        memcpy(grown, block, size);
    pool_free(block, size);
    return grown;
}

size_t pool_bytes_in_use(void)
{
    return pool.in_use;
}
