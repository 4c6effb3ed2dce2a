/* What a sweep runs: workloads, each with the experiment that the flags describe. */
#ifndef SWEEP_TARGET_H
#define SWEEP_TARGET_H

#include "engine/workload_info.h"

#include <stddef.h>

struct target {
    struct workload_info info;
    struct experiment experiment;
    uint64_t widths; /* for stress and soak: a width_bit() for each width that is to get trials */
};

struct targets {
    struct target *items;
    size_t count;
};

static inline uint64_t width_bit(uint32_t bits)
{
    return UINT64_C(1) << bits;
}

/* A cell is one target at one width. */
static inline size_t targets_count_cells(const struct targets *targets)
{
    size_t count = 0;

    for (size_t index = 0; index < targets->count; index++)
        count += (size_t)__builtin_popcountll(targets->items[index].widths);
    return count;
}

struct cell {
    size_t target;
    uint32_t bits;
};

/* Cells are numbered target by target, from the narrowest width up. */
static inline struct cell targets_cell(const struct targets *targets, size_t place)
{
    for (size_t index = 0;; index++) {
        for (uint64_t widths = targets->items[index].widths; widths != 0; widths &= widths - 1) {
            if (place-- == 0)
                return (struct cell){index, (uint32_t)__builtin_ctzll(widths)};
        }
    }
}

#endif
