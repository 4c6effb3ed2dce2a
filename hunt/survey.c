/* Finds out, before a hunt, which counters a workload has and whether their wraps are in reach. */
#include "hunt/counters.h"
#include "hunt/plans.h"

#include <math.h>

enum {
    SURVEY_OPERATIONS = 20000,
    /* A wrap that seems to take up to so many budgets is rehearsed, since the estimate is rough. */
    REACH_MARGIN = 4,
};

static bool is_within_budget(void *context)
{
    const struct hunt *const hunt = context;

    return monotonic_ns() - hunt->started_ns < hunt->budget_ns / 2;
}

static bool run_survey(struct hunt *hunt, const struct witness *witness, struct attempt *attempt)
{
    struct sim_plan plan;
    const struct trial_request request = request_for(hunt->info, witness, &plan);

    if (!attempt_one(&request, &(struct cancel_check){is_within_budget, hunt}, attempt, NULL))
        return false;
    survey_failure_keep(&hunt->survey_failure, &request, attempt);
    return true;
}

/*
 * Runs the first so many threads in turn. False if that issued no tag. `witness` must last as long
 * as the hunt, which repeats the run if it failed.
 */
static bool measure_tags(struct hunt *hunt, uint32_t threads, struct witness *witness)
{
    struct interleaving *const interleaving = &witness->interleaving;
    uint64_t random = hunt->seed;
    struct attempt attempt;

    draw_experiment(hunt, &random, &witness->experiment);
    witness->experiment.updates = hunt->experiment.updates;
    if (threads > witness->experiment.threads)
        witness->experiment.threads = threads;
    witness->bits = MAX_BITS;
    interleaving->length = threads == 1 ? 1 : SURVEY_OPERATIONS;
    for (uint32_t index = 0; index < interleaving->length; index++)
        interleaving->turns[index] =
            (struct turn){TURN_RUN, index % threads, .seed = index,
                          .count = SURVEY_OPERATIONS / interleaving->length};
    if (!run_survey(hunt, witness, &attempt))
        return false;
    /* The workload may refuse a width that it was never meant to have. */
    if (attempt.trial.outcome == OUTCOME_ERROR) {
        witness->bits = hunt->bits;
        if (!run_survey(hunt, witness, &attempt))
            return false;
    }

    const double wraps = attempt.trial.wraps > 0 ? (double)attempt.trial.wraps : 0;
    const double sequences =
        fmax((double)attempt.trial.highest_sequence, ldexp(wraps, (int)witness->bits));

    if (sequences == 0)
        return false;
    hunt->operations_per_sequence = (double)attempt.trial.operations / sequences;
    hunt->wrap_seconds = ldexp((double)attempt.trial.elapsed_ns / 1e9 / sequences, (int)hunt->bits);
    return true;
}

/* Any thread may be the one that issues tags, and it may need the others to give it work. */
static void survey_tags(struct hunt *hunt)
{
    static struct witness alone;
    static struct witness together;
    const uint32_t threads = hunt->fixed.threads ? hunt->experiment.threads : MOST_DRAWN_THREADS;

    if (measure_tags(hunt, 1, &alone) || (threads > 1 && measure_tags(hunt, threads, &together)))
        hunt->can_wrap =
            hunt->skip_ahead || hunt->wrap_seconds < REACH_MARGIN * (double)hunt->budget_ns / 1e9;
}

void hunt_set_plain_rate(struct hunt *hunt, double rate)
{
    struct found_counters *const counters = &hunt->survey.counters;

    hunt->plain_rate = rate;
    for (uint32_t index = 0; index < counters->count && rate > 0; index++)
        counters->items[index].plain_wrap_seconds =
            counters->items[index].operations_per_wrap / rate;
}

void hunt_survey_counters(struct hunt *hunt, uint64_t operations)
{
    const struct cancel_check cancel = {is_within_budget, hunt};
    const struct survey_request request = {hunt->info, &hunt->experiment, hunt->bits,
                                           operations, &cancel,           &hunt->survey_failure};
    struct counter_survey survey;

    if (!counters_survey(&request, &survey, &hunt->coverage, &hunt->problem))
        hunt->result = HUNT_REFUSED;
    if (survey.counters.count >= hunt->survey.counters.count &&
        !(survey.cut_short && hunt->survey.open_bits != 0))
        hunt->survey = survey;
    hunt_set_plain_rate(hunt, hunt->plain_rate);

    const struct found_counters *const counters = &hunt->survey.counters;

    hunt->can_wrap = counters->count != 0 && counters->items[0].bits <= hunt_widest_attacked(hunt);
    hunt->wrap_seconds = counters->count != 0 ? counters->items[0].wrap_seconds : 0;
}

void hunt_survey(struct hunt *hunt)
{
    hunt->started_ns = monotonic_ns();
    if (hunt->info->instrumented)
        hunt_survey_counters(hunt, FIRST_SURVEY_OPERATIONS);
    else
        survey_tags(hunt);
}
