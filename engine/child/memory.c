/* A workload's memory: the simulator's arena in a simulated trial, and else the allocator's. */
#include "engine/child/memory.h"

#include "engine/child/arena.h"
#include "engine/child/heap.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/system.h"

#include <stdlib.h>
#include <string.h>

#ifdef HAVE_JEMALLOC
#include <jemalloc/jemalloc.h>
#endif

enum { LINE_PAIR = 128 };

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

#ifdef HAVE_JEMALLOC
/* Workers move to the heaps below, and would each set up an arena only to leave it. */
const char *malloc_conf = "narenas:1";

static extent_hooks_t huge_hooks;
static unsigned heaps[MAX_THREADS];
static uint32_t heap_count;

static void *grow_heap(extent_hooks_t *hooks, void *wanted, size_t size, size_t alignment,
                       bool *zeroed, bool *committed, unsigned heap)
{
    (void)hooks, (void)heap;
    if (wanted || alignment > HUGE_PAGE)
        return NULL;
    *zeroed = *committed = true;
    return memory_map_huge(round_up(size, HUGE_PAGE));
}

void memory_make_huge_heaps(uint32_t threads)
{
    const uint64_t count = lesser(threads, allowed_cpu_count());
    extent_hooks_t *hooks;
    size_t hooks_size = sizeof(extent_hooks_t *);
    size_t heap_size = sizeof *heaps;

    if (mallctl("arena.0.extent_hooks", &hooks, &hooks_size, NULL, 0) != 0)
        return;
    huge_hooks = *hooks;
    huge_hooks.alloc = grow_heap;
    hooks = &huge_hooks;
    while (heap_count < count &&
           mallctl("arenas.create", &heaps[heap_count], &heap_size, &hooks, hooks_size) == 0)
        heap_count++;
    memory_choose_heap(0);
}

void memory_choose_heap(uint32_t worker)
{
    if (heap_count == 0)
        return;
    mallctl("thread.arena", NULL, NULL, &heaps[worker % heap_count], sizeof *heaps);
    mallctl("thread.tcache.flush", NULL, NULL, NULL, 0);
}
#else
void memory_make_huge_heaps(uint32_t threads)
{
    (void)threads;
}

void memory_choose_heap(uint32_t worker)
{
    (void)worker;
}
#endif

void *reusectl_reserve(size_t size)
{
    const size_t padded = round_up(size ? size : 1, LINE_PAIR);

    if (arena_is_open)
        return arena_reserve(padded, LINE_PAIR);
    if (size >= HUGE_PAGE)
        return memory_map_huge(round_up(size, HUGE_PAGE));
    return memset(granted(aligned_alloc(LINE_PAIR, padded), size), 0, padded);
}

void *reusectl_alloc(size_t size)
{
    if (heap_is_open)
        return heap_allocate(size, ARENA_GRANULE, __builtin_return_address(0));
    return arena_is_open ? arena_alloc(size) : granted(malloc(size ? size : 1), size);
}

void reusectl_free(void *block, size_t size)
{
    if (heap_is_open)
        heap_free(block, __builtin_return_address(0));
    else if (arena_is_open)
        arena_free(block, size);
    else
        free(block);
}
