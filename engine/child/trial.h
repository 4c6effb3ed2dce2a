/* A trial from within: load, set up, run the schedule, check. */
#ifndef ENGINE_CHILD_TRIAL_H
#define ENGINE_CHILD_TRIAL_H

#include "engine/engine.h"

#include <reusectl/workload.h>

/* What a schedule is given. */
struct run {
    const struct trial_request *request;
    const struct reusectl_workload *workload;
    struct reusectl_config config;
    void *state; /* the schedule sets the workload up */
};

_Noreturn void trial_run(const struct trial_request *request);

/* The seed of a worker's choices, or of others that must not depend on them. */
uint64_t run_seed(const struct run *run, uint32_t stream, uint32_t worker);
enum { STREAM_WORKLOAD, STREAM_SCHEDULE, STREAM_ROLES };

#endif
