/* Discovers the counters of a workload that `reusectl build` made, in simulated runs. */
#ifndef HUNT_COUNTERS_H
#define HUNT_COUNTERS_H

#include "engine/sim/log.h"
#include "hunt/attempt.h"

/* Enough real operations to see a 16-bit counter wrap where fast-forward declines. */
enum { FIRST_SURVEY_OPERATIONS = 1 << 19 };

/* A run of a survey in which the workload failed, and all that it takes to repeat it. */
struct survey_failure {
    bool happened;
    struct experiment experiment;
    struct sim_plan plan;
    uint32_t seed;
};

/* Keeps the first run that failed. An interleaving in its plan is not copied. Takes NULL. */
void survey_failure_keep(struct survey_failure *failure, const struct trial_request *run,
                         const struct attempt *attempt);

struct survey_request {
    const struct workload_info *info;
    const struct experiment *experiment; /* of any schedule */
    uint32_t bits;                       /* for config->bits */
    uint64_t operations;                 /* that one period may really be repeated for */
    const struct cancel_check *cancel;   /* or NULL */
    struct survey_failure *failure;      /* keeps the first; or NULL */
};

/*
 * The same request finds the same counters. Those of a program or of an annotated workload are
 * none. `coverage` may be NULL, and is added to. False if no run could be made.
 */
bool counters_survey(const struct survey_request *request, struct counter_survey *survey,
                     struct coverage *coverage, struct problem *problem);

/* A survey of the usual effort. */
bool counters_discover(const struct workload_info *info, const struct experiment *experiment,
                       uint32_t bits, struct found_counters *counters, struct problem *problem);

#endif
