/*
 * Which trials a benchmark runs, and in what order. A round runs every point once. The variants of
 * one setting run back to back with the same seed, and take turns at going first, so that a machine
 * whose speed drifts treats them alike.
 */
#ifndef SWEEP_BENCH_PLAN_H
#define SWEEP_BENCH_PLAN_H

#include "engine/engine.h"

enum { BENCH_MAX_POINTS = 10000 };

struct bench_axis {
    size_t count; /* 0 for the default */
    const uint32_t *values;
};

struct bench_grid {
    struct bench_axis threads; /* 1, 2, 4 and so on, up to the machine's */
    struct bench_axis sizes;   /* the paper's least, or else the workload's own */
    struct bench_axis ks;
    struct bench_axis updates;
    bool all_paper_sizes; /* as the default */
    uint32_t cores;
    uint64_t duration_ns;
};

struct bench_point {
    const struct workload_info *info;
    struct experiment experiment;
    size_t first; /* point of its setting */
    size_t variants;
};

/* Start from all zeros, but for `rounds`. */
struct bench_plan {
    uint64_t rounds;
    struct bench_point *points;
    size_t count;
};

/* Adds the variants of one workload, at every setting of the grid. They must outlive the plan. */
bool bench_plan_add(struct bench_plan *plan, const struct workload_info *const *variants,
                    size_t count, const struct bench_grid *grid, struct problem *problem);
void bench_plan_free(struct bench_plan *plan);

uint64_t bench_plan_trials(const struct bench_plan *plan);
const struct bench_point *bench_plan_point(const struct bench_plan *plan, uint64_t trial);
uint64_t bench_plan_round(const struct bench_plan *plan, uint64_t trial);
/* About how long it all takes, with set-up and checks. */
double bench_plan_seconds(const struct bench_plan *plan);

#endif
