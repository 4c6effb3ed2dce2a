/*
 * Where a simulated run keeps its state. A search saves all of it in a snapshot, tries an ending
 * and restores it, and fast-forward extrapolates it over a lap. So whatever bears on the rest of a
 * run must lie in a region that is listed here, or on a simulated thread's stack.
 *
 * Fast-forward takes each word of the engine's own state to be a plain number. While
 * scheduler.repeating is set, such state must come back to the same values period after period,
 * or else be a uint64_t that grows by the same amount in each. Otherwise the lap is run in full.
 * Regions are copied often, so keep them small: a table should grow with its use.
 */
#ifndef ENGINE_CHILD_STATE_H
#define ENGINE_CHILD_STATE_H

#include <stddef.h>
#include <stdint.h>

/* Makes a variable of static duration part of the engine's state. */
#define RUN_STATE __attribute__((section("run_state"), aligned(8)))

enum { MAX_STATE_REGIONS = 256 };

enum state_owner { STATE_OF_ENGINE, STATE_OF_WORKLOAD };

struct state_region {
    enum state_owner owner;
    char *start; /* a multiple of 8 */
    size_t size;
    /* If not NULL, the size. It must be RUN_STATE itself, and the bytes beyond it must be zero. */
    const size_t *used;
};

void state_add_region(struct state_region region);
/* The first is that of the RUN_STATE variables. */
const struct state_region *state_regions(uint32_t *count);

/* Zeroed engine state, aligned to 16 bytes. It is never freed, but a restore takes it back. */
void *state_alloc(size_t size);

#endif
