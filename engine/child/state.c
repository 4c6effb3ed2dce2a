#include "engine/child/state.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/system.h"

enum { ALIGNMENT = 16 };

/* The linker defines these for the section that RUN_STATE names. */
extern char run_state_start[] __asm__("__start_run_state");
extern char run_state_end[] __asm__("__stop_run_state");

static struct state_region regions[MAX_STATE_REGIONS];
static uint32_t region_count = 1;

static char *pool;
static size_t pool_capacity;
static size_t pool_used RUN_STATE;

void state_add_region(struct state_region region)
{
    if (region_count == MAX_STATE_REGIONS)
        verdict_give(OUTCOME_ERROR, "the simulator has room for %d regions of memory",
                     MAX_STATE_REGIONS);
    regions[region_count++] = region;
}

const struct state_region *state_regions(uint32_t *count)
{
    regions[0] = (struct state_region){STATE_OF_ENGINE, run_state_start,
                                       (uintptr_t)run_state_end - (uintptr_t)run_state_start, NULL};
    *count = region_count;
    return regions;
}

void *state_alloc(size_t size)
{
    if (!pool) {
        pool_capacity = memory_limit() / 8 / ALIGNMENT * ALIGNMENT;
        pool = child_map(pool_capacity);
        state_add_region((struct state_region){STATE_OF_ENGINE, pool, .used = &pool_used});
    }
    if (size > pool_capacity - pool_used)
        verdict_give(OUTCOME_ERROR, "the simulator needs more than %zu MiB for its own records",
                     pool_capacity >> 20);

    void *const block = pool + pool_used;

    pool_used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return block;
}
