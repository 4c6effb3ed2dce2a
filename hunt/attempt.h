/* Runs interleavings in children, for those who want an answer rather than a stream of trials. */
#ifndef HUNT_ATTEMPT_H
#define HUNT_ATTEMPT_H

#include "engine/engine.h"
#include "hunt/witness/witness.h"

/* Asked about ten times a second. False gives up what is under way. */
struct cancel_check {
    bool (*may_continue)(void *context);
    void *context;
};

/* Those results of a run that outlive its child. */
struct attempt {
    struct trial trial;
    struct ending ending;
    uint64_t laps;
    uint64_t skips;
    uint64_t skipped_operations;
    uint64_t wall_ns;
    enum obstacle obstacle;
};

struct attempt attempt_of(const struct trial_result *result);
/* False, with the status for its cause, if the run was spoiled. */
bool attempt_is_usable(const struct attempt *attempt, struct problem *problem);
bool same_ending(const struct ending *one, const struct ending *other);

/* A request to follow the witness's interleaving. It points to all three arguments. */
struct trial_request request_for(const struct workload_info *info, const struct witness *witness,
                                 struct sim_plan *plan);

/*
 * Runs one request, and copies its log, less the interleaving, if `log` is not NULL. `cancel` may
 * be NULL too. False if that gave up or a signal came.
 */
bool attempt_one(const struct trial_request *request, const struct cancel_check *cancel,
                 struct attempt *attempt, struct sim_log *log);

#endif
