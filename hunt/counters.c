#include "hunt/counters.h"

#include "engine/interrupt.h"

#include <stdlib.h>

#define SLOW_RUN (4 * SECOND)

enum { PERIODS = 6, PERIODS_OF_LONG_SURVEY = 2, MOST_THREADS = 4, MOST_RUNS = 4, USUAL_SIZE = 4 };

static int by_width(const void *one, const void *other)
{
    const struct found_counter *const first = one;
    const struct found_counter *const second = other;
    const int by_place = strcmp(first->place, second->place);

    if (first->bits != second->bits)
        return first->bits < second->bits ? -1 : 1;
    return by_place != 0 ? by_place : (int)first->low_bit - (int)second->low_bit;
}

static struct experiment survey_experiment(const struct survey_request *request)
{
    const struct workload_info *const info = request->info;
    const struct experiment *const wanted = request->experiment;
    struct experiment experiment;

    experiment_init(&experiment, info, SCHEDULE_SIM);
    experiment.threads = (uint32_t)lesser(wanted->threads, MOST_THREADS);
    experiment.k = wanted->k;
    experiment.updates = wanted->updates;
    experiment.size = wanted->size;
    if (experiment.size == 0)
        experiment.size = lesser(info->min_size + wanted->k + USUAL_SIZE, info->max_size);
    return experiment;
}

/* A failure that lies further off than any lap that a hunt would attack is not worth keeping. */
void survey_failure_keep(struct survey_failure *failure, const struct trial_request *run,
                         const struct attempt *attempt)
{
    if (failure && !failure->happened && outcome_is_failure(attempt->trial.outcome) &&
        attempt->trial.operations >> (MAX_BITS + 2) == 0)
        *failure = (struct survey_failure){true, *run->experiment, *run->plan, (uint32_t)run->seed};
}

bool counters_survey(const struct survey_request *request, struct counter_survey *survey,
                     struct coverage *coverage, struct problem *problem)
{
    static struct sim_log log;
    struct experiment experiment = survey_experiment(request);
    const struct sim_plan plan = {
        .strategy = STRATEGY_SURVEY,
        .rounds = request->operations > FIRST_SURVEY_OPERATIONS ? PERIODS_OF_LONG_SURVEY : PERIODS,
        .lap_limit = request->operations};
    struct attempt attempt = {.trial.outcome = OUTCOME_FAULT};

    *survey = (struct counter_survey){0};
    if (!request->info->instrumented || request->info->is_program)
        return true;
    /* A workload with a bug may fail before the survey has got far. One thread seldom does. */
    for (uint32_t run = 0; run < MOST_RUNS && attempt.trial.outcome != OUTCOME_OK; run++) {
        const struct trial_request trial = {request->info, &experiment, request->bits, run,
                                            .plan = &plan};

        if (run == MOST_RUNS - 1)
            experiment.threads = 1;
        if (!attempt_one(&trial, request->cancel, &attempt, &log))
            break;
        if (attempt.obstacle != OBSTACLE_MACHINE && !attempt_is_usable(&attempt, problem))
            return false;
        survey_failure_keep(request->failure, &trial, &attempt);
        if (log.survey.counters.count >= survey->counters.count)
            *survey = log.survey;
        if (coverage)
            coverage_add(coverage, &log.coverage);
        qsort(survey->counters.items, survey->counters.count, sizeof *survey->counters.items,
              by_width);
        if (attempt.wall_ns > SLOW_RUN)
            break;
    }
    survey->cut_short = attempt.trial.outcome != OUTCOME_OK;
    return !interrupt_pending() || problem_set(problem, EX_TEMPFAIL, "interrupted");
}

bool counters_discover(const struct workload_info *info, const struct experiment *experiment,
                       uint32_t bits, struct found_counters *counters, struct problem *problem)
{
    const struct survey_request request = {info, experiment, bits,
                                           .operations = FIRST_SURVEY_OPERATIONS};
    struct counter_survey survey;
    const bool done = counters_survey(&request, &survey, NULL, problem);

    *counters = survey.counters;
    return done;
}
