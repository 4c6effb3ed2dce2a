/* What every schedule knows of the trial that it runs. */
#ifndef ENGINE_CHILD_CONTEXT_H
#define ENGINE_CHILD_CONTEXT_H

#include "engine/child/shape.h"
#include "engine/request.h"

#include <reusectl/workload.h>

/* What a schedule is given. */
struct trial_context {
    const struct trial_request *request;
    const struct reusectl_workload *workload;
    const struct shape *shape; /* of an adapter; else NULL */
    struct reusectl_config config;
    void *state; /* the schedule sets the workload up */
};

/* The seed of a worker's choices, or of others that must not depend on them. */
uint64_t stream_seed(const struct trial_context *run, uint32_t stream, uint32_t worker);
enum { STREAM_WORKLOAD, STREAM_SCHEDULE, STREAM_ROLES };

/* Calls the workload's setup(), and ends the child if that declines. */
void *child_set_up(const struct reusectl_workload *workload, const struct reusectl_config *config);

#endif
