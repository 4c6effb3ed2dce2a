/* A workload's memory: the simulator's arena in a simulated trial, and else the allocator's. */
#include "engine/child/verdict.h"
#include "engine/sim/arena.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LINE_PAIR = 128, HUGE_PAGE = 2 << 20 };

static void *granted(void *block, size_t size)
{
    if (!block)
        verdict_give(OUTCOME_ERROR, "no memory to be had for %zu bytes", size);
    return block;
}

static size_t round_up(size_t size, size_t unit)
{
    return size > SIZE_MAX - unit ? SIZE_MAX / 2 : (size / unit + (size % unit != 0)) * unit;
}

static void *reserve_huge_pages(size_t size)
{
    char *const pages = child_map(size + HUGE_PAGE);
    char *const aligned = pages + (-(uintptr_t)pages & (HUGE_PAGE - 1));

    madvise(aligned, size, MADV_HUGEPAGE);
    return aligned;
}

void *reusectl_reserve(size_t size)
{
    const size_t padded = round_up(size ? size : 1, LINE_PAIR);

    if (arena_is_open)
        return arena_reserve(padded, LINE_PAIR);
    if (size >= HUGE_PAGE)
        return reserve_huge_pages(round_up(size, HUGE_PAGE));
    return memset(granted(aligned_alloc(LINE_PAIR, padded), size), 0, padded);
}

void *reusectl_alloc(size_t size)
{
    return arena_is_open ? arena_alloc(size) : granted(malloc(size ? size : 1), size);
}

void reusectl_free(void *block, size_t size)
{
    if (arena_is_open)
        arena_free(block, size);
    else
        free(block);
}
