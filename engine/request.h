/* What a trial is asked to do, and the choices that follow from its seed. */
#ifndef ENGINE_REQUEST_H
#define ENGINE_REQUEST_H

#include "engine/workload_info.h"

struct found_counters;
struct sim_plan;

/* The workload info and the experiment must outlive the trial. */
struct trial_request {
    const struct workload_info *info;
    const struct experiment *experiment;
    uint32_t bits;
    uint64_t seed;
    bool count_near_misses;
    const struct found_counters *counters; /* of a built workload: whose near misses to count */
    bool is_benchmark; /* count hardware events, and put off an adapter's checks */
    bool tight_loop;   /* of an adapter: only time its calls; see engine/real/tight_loop.h */
    const struct sim_plan *plan; /* hunts and replays only; see engine/sim/plan.h */
};

/* The seed of the index-th trial of a width: the same in any shard and in any order. */
uint64_t trial_seed(uint64_t root, uint32_t bits, uint64_t index);

/* The experiment's size, or else the one that this seed draws. */
uint64_t trial_size(const struct trial_request *request);

#endif
