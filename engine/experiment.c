/* The defaults of an experiment, its limits, and the size that a trial draws. */
#include "engine/engine.h"
#include "engine/system.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <stdio.h>

enum { DEFAULT_K = 2, DEFAULT_OPERATIONS = 100000, LARGER_SIZE_ODDS = 8 };

/* Raise a method when a change to that schedule or to a detector moves the probabilities. */
static const struct {
    uint32_t method;
    uint32_t threads;
} schedules[SCHEDULE_COUNT] = {
    [SCHEDULE_CHAOS] = {1, 32},
    [SCHEDULE_NATIVE] = {1, 8},
    [SCHEDULE_SIM] = {1, 32},
};

void experiment_init(struct experiment *experiment, const struct subject *subject,
                     enum schedule schedule)
{
    *experiment = (struct experiment){
        .schedule = schedule,
        .method = schedules[schedule].method,
        .threads = schedules[schedule].threads,
        .duration_ns = schedule == SCHEDULE_SIM ? 0 : 100 * MILLISECOND,
        .operations = schedule == SCHEDULE_SIM ? DEFAULT_OPERATIONS : 0,
        .size = schedule == SCHEDULE_NATIVE ? subject->default_size : 0,
        .k = subject->uses_k ? DEFAULT_K : 0,
        .updates = subject->uses_updates ? 100 : -1,
    };
    snprintf(experiment->workload, sizeof experiment->workload, "%s", subject->name);
    snprintf(experiment->build, sizeof experiment->build, "%s", subject->build);
    snprintf(experiment->path, sizeof experiment->path, "%s", subject->path);
    snprintf(experiment->descriptors, sizeof experiment->descriptors, "%s", subject->descriptors);
    snprintf(experiment->nodes, sizeof experiment->nodes, "%s", subject->nodes);
}

static bool check_size(const struct experiment *experiment, const struct subject *subject,
                       struct problem *problem)
{
    const uint64_t size = experiment->size ? experiment->size : subject->max_size;
    const uint64_t room = memory_limit() / 4 * 3;

    if (size < subject->min_size || size > subject->max_size)
        return problem_set(problem, EX_USAGE,
                           "--size takes %" PRIu64 " to %" PRIu64 " for %s, not %" PRIu64,
                           subject->min_size, subject->max_size, subject->name, size);
    if (experiment->k > size)
        return problem_set(problem, EX_USAGE,
                           "-k takes at most the --size, which is %" PRIu64 ", not %" PRIu32, size,
                           experiment->k);
    if (experiment->size * subject->bytes_per_element > room)
        return problem_set(problem, EX_USAGE,
                           "--size %" PRIu64 " needs %" PRIu64 " MiB, more than memory can hold;"
                           " here %s takes at most %" PRIu64,
                           size, size * subject->bytes_per_element >> 20, subject->name,
                           room / subject->bytes_per_element);
    return true;
}

bool experiment_check(const struct experiment *experiment, const struct subject *subject,
                      struct problem *problem)
{
    if (experiment->schedule != SCHEDULE_NATIVE && !subject->has_probes)
        return problem_set(problem, EX_USAGE,
                           "the %s schedule needs probe points, and %s passed none: call "
                           "reusectl_probe() before each step on shared memory, or use "
                           "--schedule native",
                           schedule_name(experiment->schedule), subject->name);
    if (experiment->schedule == SCHEDULE_SIM && !subject->can_simulate)
        return problem_set(problem, EX_USAGE,
                           "%s needs real threads here: --schedule takes chaos or native for it",
                           subject->name);
    return check_size(experiment, subject, problem);
}

uint64_t trial_size(const struct trial_request *request)
{
    const struct subject *const subject = request->subject;
    const uint32_t k = request->experiment->k;
    uint64_t random = ~request->seed;

    if (request->experiment->size != 0)
        return request->experiment->size;

    /*
     * A stale tag does harm where it meets its old word again, so tiny sizes reach furthest. The
     * rest are about log-uniform up to 4096. Integers only: every machine draws alike.
     */
    uint64_t span = 2;

    if (reusectl_below(&random, LARGER_SIZE_ODDS) == 0)
        span <<= 1 + reusectl_below(&random, 11);

    const uint64_t least = k > subject->min_size ? k : subject->min_size;
    const uint64_t size = least + reusectl_below(&random, span);

    return size < subject->max_size ? size : subject->max_size;
}
