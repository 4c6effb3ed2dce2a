#include "hunt/hunt.h"

#include "engine/interrupt.h"
#include "hunt/confirm.h"
#include "hunt/counters.h"
#include "hunt/plans.h"

#include <reusectl/workload.h>

#include <stdlib.h>

enum {
    UNDER_WAY = 256, /* no fewer than the engine queues */
    /* A counter whose wrap the survey did not see is surveyed again, further, after so many runs.
     */
    RUNS_BEFORE_SURVEY = 16,
    SURVEY_GROWTH = 4,
    /* The search's own failures are shorter than the survey's, so it gets so many runs first. */
    RUNS_BEFORE_SURVEY_FAILURE = 64,
};

struct search {
    struct hunt *hunt;
    uint64_t asked;
    uint64_t judged;
    uint64_t survey_at; /* the run before which to survey again */
    uint64_t survey_operations;
    bool survey_repeated;
    bool found;
    struct origin origin;
    struct attempt attempt;
    struct witness witness;
    struct {
        struct experiment experiment;
        struct sim_plan plan;
    } runs[UNDER_WAY];
};

static bool has_time(void *context)
{
    const struct hunt *const hunt = ((const struct search *)context)->hunt;

    if (hunt->tick)
        hunt->tick(hunt);
    return monotonic_ns() < hunt_deadline_ns(hunt) && !interrupt_pending();
}

static bool has_runs_left(const struct hunt *hunt, uint64_t made)
{
    return hunt->max_runs == 0 || made < hunt->max_runs;
}

static bool is_survey_due(const struct search *search)
{
    return search->hunt->survey.open_bits != 0 && search->asked >= search->survey_at;
}

/* The survey's failure is no result if it needed fewer threads than the user has fixed. */
static bool has_survey_failure(const struct search *search)
{
    const struct hunt *const hunt = search->hunt;

    return hunt->survey_failure.happened && !search->survey_repeated && !hunt->orders &&
           (!hunt->fixed.threads ||
            hunt->survey_failure.experiment.threads == hunt->experiment.threads);
}

static bool is_survey_failure_due(const struct search *search)
{
    return has_survey_failure(search) && search->asked >= RUNS_BEFORE_SURVEY_FAILURE;
}

static bool next_run(void *context, struct trial_request *request)
{
    struct search *const search = context;
    const struct hunt *const hunt = search->hunt;

    if (!has_runs_left(hunt, search->asked) || is_survey_due(search) ||
        is_survey_failure_due(search))
        return false;

    const uint64_t index = search->asked++;
    struct experiment *const experiment = &search->runs[index % UNDER_WAY].experiment;
    struct sim_plan *const plan = &search->runs[index % UNDER_WAY].plan;
    uint64_t random = trial_seed(hunt->seed, 0, index);

    draw_experiment(hunt, &random, experiment);
    request->info = hunt->info;
    request->experiment = experiment;
    request->bits = draw_plan(hunt, index, plan);
    request->seed = (uint32_t)reusectl_random(&random);
    request->plan = plan;
    return true;
}

static void take_witness(struct search *search, const struct trial_request *request,
                         const struct sim_log *log)
{
    const struct hunt *const hunt = search->hunt;
    const struct sim_plan *const plan = request->plan;
    struct witness *const witness = &search->witness;
    struct found_counters *const counters = &witness->counters;

    witness->experiment = *request->experiment;
    if (hunt->info->is_program)
        witness->experiment.threads = log->threads != 0 ? log->threads : 1;
    witness->bits = request->bits;
    witness->seed = request->seed;
    witness->ending = search->attempt.ending;
    witness->confirmed = false;
    witness->skip_ahead = hunt->skip_ahead;
    *counters = hunt->survey.counters;
    if (log->attacked_counter < counters->count) {
        memmove(&counters->items[1], &counters->items[0],
                log->attacked_counter * sizeof *counters->items);
        counters->items[0] = hunt->survey.counters.items[log->attacked_counter];
    }
    /* A run that follows a given interleaving does not log it again. */
    interleaving_copy(&witness->interleaving,
                      plan->strategy == STRATEGY_REPLAY ? plan->interleaving : &log->interleaving);
    search->origin = (struct origin){log->restores != 0, plan == &hunt->survey_failure.plan};
}

static bool judge_run(void *context, const struct trial_request *request,
                      const struct trial_result *result)
{
    struct search *const search = context;
    struct hunt *const hunt = search->hunt;

    search->judged++;
    search->attempt = attempt_of(result);
    hunt_count_run(hunt, &search->attempt);
    /* A workload may refuse the width of a rehearsal, which the user never asked for. */
    if (result->obstacle != OBSTACLE_MACHINE && request->bits == hunt->bits &&
        !attempt_is_usable(&search->attempt, &hunt->problem)) {
        hunt->result = HUNT_REFUSED;
        return false;
    }
    if (result->log && request->bits == hunt->bits) {
        hunt->operations += result->log->undone_operations;
        coverage_add(&hunt->coverage, &result->log->coverage);
    }
    search->found = result->log && outcome_is_failure(result->trial.outcome);
    if (search->found)
        take_witness(search, request, result->log);
    return !search->found;
}

static bool next_survey_run(void *context, struct trial_request *request)
{
    struct search *const search = context;
    const struct hunt *const hunt = search->hunt;
    const struct survey_failure *const failure = &hunt->survey_failure;

    if (search->survey_repeated)
        return false;
    search->survey_repeated = true;
    *request = (struct trial_request){hunt->info, &failure->experiment, hunt->bits, failure->seed,
                                      .plan = &failure->plan};
    return true;
}

/* That run is known to fail, so it may go a little over the budget. */
static bool has_time_for_survey_run(void *context)
{
    const struct hunt *const hunt = ((const struct search *)context)->hunt;

    return monotonic_ns() < hunt_deadline_ns(hunt) + SECOND && !interrupt_pending();
}

static bool is_spent(struct search *search)
{
    return !has_time(search) || !has_runs_left(search->hunt, search->judged);
}

/* Returns whether the search should go on. */
static bool settle_failure(struct search *search, struct witness *witness)
{
    struct hunt *const hunt = search->hunt;
    const enum confirmation confirmation =
        confirm_failure(hunt, &search->witness, search->attempt, search->origin);

    if (confirmation == CANNOT_CONTINUE) {
        hunt->result = HUNT_REFUSED;
    } else if (confirmation != NOT_REPEATED) {
        hunt->result = confirmation == CONFIRMED ? HUNT_FAILED : HUNT_INCONCLUSIVE;
        witness_copy(witness, &search->witness);
        witness->trace = search->witness.trace;
    }
    return confirmation == NOT_REPEATED || confirmation == PASSED_IN_FULL;
}

bool hunt_search(struct hunt *hunt, struct witness *witness)
{
    struct search *const search = calloc(1, sizeof *search);

    if (!search) {
        hunt->result = HUNT_REFUSED;
        return problem_set(&hunt->problem, EX_OSERR, "out of memory");
    }
    search->hunt = hunt;
    search->survey_at = RUNS_BEFORE_SURVEY;
    search->survey_operations = FIRST_SURVEY_OPERATIONS;
    while (hunt->result != HUNT_REFUSED) {
        hunt->phase = HUNT_SEARCHING;
        search->asked = search->judged;
        search->found = false;
        if (is_survey_due(search)) {
            search->survey_at *= SURVEY_GROWTH;
            search->survey_operations *= SURVEY_GROWTH;
            hunt_survey_counters(hunt, search->survey_operations);
        }
        engine_run(&(struct trial_source){search, next_run, judge_run, has_time});
        if (!search->found && hunt->result != HUNT_REFUSED && has_survey_failure(search) &&
            (is_survey_failure_due(search) || is_spent(search)))
            engine_run(&(struct trial_source){search, next_survey_run, judge_run,
                                              has_time_for_survey_run});
        if ((search->found && !settle_failure(search, witness)) || is_spent(search))
            break;
    }
    free(search);
    return hunt->result == HUNT_FAILED || hunt->result == HUNT_INCONCLUSIVE;
}
