#include "hunt/attempt.h"

#include "engine/sim/log.h"

#include <string.h>

struct single {
    const struct trial_request *request;
    const struct cancel_check *cancel;
    struct attempt *attempt;
    struct sim_log *log;
    bool asked;
    bool finished;
};

struct attempt attempt_of(const struct trial_result *result)
{
    const struct sim_log *const log = result->log;
    struct attempt attempt = {.trial = result->trial,
                              .ending.outcome = result->trial.outcome,
                              .obstacle = result->obstacle};

    const int64_t waited_ms =
        (int64_t)(clock_ns(CLOCK_REALTIME) / MILLISECOND) - result->trial.started_ms;

    attempt.wall_ns = waited_ms > 0 ? (uint64_t)waited_ms * MILLISECOND : 0;
    if (log) {
        attempt.ending.steps = log->steps;
        attempt.ending.digest = log->digest;
        attempt.laps = log->laps;
        attempt.skips = log->skips;
        attempt.skipped_operations = log->skipped_operations;
    }
    return attempt;
}

bool attempt_is_usable(const struct attempt *attempt, struct problem *problem)
{
    if (attempt->trial.outcome != OUTCOME_ERROR)
        return true;
    if (attempt->obstacle == OBSTACLE_REFUSAL || attempt->obstacle == OBSTACLE_MISTAKE)
        return problem_set(problem, attempt->obstacle == OBSTACLE_REFUSAL ? EX_USAGE : EX_DATAERR,
                           "%s", attempt->trial.detail);
    return problem_set(problem, EX_OSERR, "the run was spoiled: %s", attempt->trial.detail);
}

bool same_ending(const struct ending *one, const struct ending *other)
{
    return one->outcome == other->outcome && one->steps == other->steps &&
           one->digest == other->digest;
}

struct trial_request request_for(const struct workload_info *info, const struct witness *witness,
                                 struct sim_plan *plan)
{
    *plan = (struct sim_plan){.strategy = STRATEGY_REPLAY, .interleaving = &witness->interleaving};
    plan->whole_history = witness->ending.outcome == OUTCOME_HISTORY;
    return (struct trial_request){info, &witness->experiment, witness->bits, witness->seed,
                                  .plan = plan};
}

static bool ask_once(void *context, struct trial_request *request)
{
    struct single *const single = context;

    if (single->asked)
        return false;
    *request = *single->request;
    single->asked = true;
    return true;
}

static bool keep(void *context, const struct trial_request *request,
                 const struct trial_result *result)
{
    struct single *const single = context;
    const size_t head = offsetof(struct sim_log, interleaving);

    (void)request;
    *single->attempt = attempt_of(result);
    if (single->log && result->log)
        memcpy(single->log, result->log, head);
    else if (single->log)
        memset(single->log, 0, head);
    single->finished = true;
    return true;
}

static bool go_on(void *context)
{
    const struct cancel_check *const cancel = ((const struct single *)context)->cancel;

    return !cancel || cancel->may_continue(cancel->context);
}

bool attempt_one(const struct trial_request *request, const struct cancel_check *cancel,
                 struct attempt *attempt, struct sim_log *log)
{
    struct single single = {request, cancel, attempt, log, false, false};

    engine_run(&(struct trial_source){&single, ask_once, keep, go_on});
    return single.finished;
}
