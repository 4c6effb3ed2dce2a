/* The defaults of an experiment, and its limits. */
#include "engine/system.h"
#include "engine/workload_info.h"

#include <inttypes.h>
#include <stdio.h>

enum { DEFAULT_K = 2, ADAPTER_THREADS = 8, DEFAULT_OPERATIONS = 100000 };

/* Raise a method when a change to that schedule or to a detector moves the probabilities. */
static const struct {
    uint32_t method;
    uint32_t threads;
} schedules[SCHEDULE_COUNT] = {
    [SCHEDULE_CHAOS] = {2, 32},
    [SCHEDULE_NATIVE] = {2, 8},
    [SCHEDULE_SIM] = {2, 32},
};

void experiment_init(struct experiment *experiment, const struct workload_info *info,
                     enum schedule schedule)
{
    *experiment = (struct experiment){
        .schedule = schedule,
        .method = schedules[schedule].method,
        .threads = schedules[schedule].threads,
        .duration_ns = schedule == SCHEDULE_SIM ? 0 : 100 * MILLISECOND,
        .operations = schedule == SCHEDULE_SIM ? DEFAULT_OPERATIONS : 0,
        .size = schedule == SCHEDULE_NATIVE ? info->default_size : 0,
        .k = info->uses_k ? DEFAULT_K : 0,
        .updates = info->uses_updates ? 100 : -1,
        .fixed_width = info->ignores_bits,
    };
    /* A user's structure may take a lock, at which many more threads than cores would only queue.
     */
    if (info->shape[0] != '\0')
        experiment->threads = ADAPTER_THREADS;
    /* A program's one operation is its main(), which starts the other threads. */
    if (info->is_program) {
        experiment->threads = 1;
        experiment->operations = 1;
        experiment->duration_ns = 0;
    }
    snprintf(experiment->workload, sizeof experiment->workload, "%s", info->name);
    snprintf(experiment->build, sizeof experiment->build, "%s", info->build);
    snprintf(experiment->path, sizeof experiment->path, "%s",
             info->source[0] != '\0' ? info->source : info->path);
    snprintf(experiment->descriptors, sizeof experiment->descriptors, "%s", info->descriptors);
    snprintf(experiment->nodes, sizeof experiment->nodes, "%s", info->nodes);
}

static bool check_size(const struct experiment *experiment, const struct workload_info *info,
                       struct problem *problem)
{
    const uint64_t size = experiment->size ? experiment->size : info->max_size;
    const uint64_t room = memory_limit() / 4 * 3;

    if (size < info->min_size || size > info->max_size)
        return problem_set(problem, EX_USAGE,
                           "--size takes %" PRIu64 " to %" PRIu64 " for %s, not %" PRIu64,
                           info->min_size, info->max_size, info->name, size);
    if (experiment->k > size)
        return problem_set(problem, EX_USAGE,
                           "-k takes at most the --size, which is %" PRIu64 ", not %" PRIu32, size,
                           experiment->k);
    if (experiment->size * info->bytes_per_element > room)
        return problem_set(problem, EX_USAGE,
                           "--size %" PRIu64 " needs %" PRIu64 " MiB, more than memory can hold;"
                           " here %s takes at most %" PRIu64,
                           size, size * info->bytes_per_element >> 20, info->name,
                           room / info->bytes_per_element);
    return true;
}

static bool check_memory_model(const struct experiment *experiment,
                               const struct workload_info *info, struct problem *problem)
{
    const bool weak = experiment->memory == MEMORY_C11;
    const char *const flag = weak ? "--memory c11" : "--ignore-races";

    if (!weak && experiment->ignored_races[0] == '\0')
        return true;
    if (experiment->schedule != SCHEDULE_SIM)
        return problem_set(problem, EX_USAGE,
                           "%s needs --schedule sim: the %s schedule runs real threads, and they "
                           "follow this machine's own memory model",
                           flag, schedule_name(experiment->schedule));
    if (!info->instrumented)
        return problem_set(problem, EX_USAGE,
                           "%s needs a workload that 'reusectl build' made, and %s is not one: "
                           "only the compiler's hooks report each access and its memory order",
                           flag, info->name);
    if (!weak)
        return problem_set(problem, EX_USAGE,
                           "--ignore-races needs --memory c11: no other model looks for races");
    return true;
}

bool experiment_check(const struct experiment *experiment, const struct workload_info *info,
                      struct problem *problem)
{
    if (experiment->schedule == SCHEDULE_SIM && experiment->method > schedules[SCHEDULE_SIM].method)
        return problem_set(problem, EX_DATAERR,
                           "that trial ran under method %" PRIu32 " of the simulator, and this "
                           "reusectl knows only up to %" PRIu32 ": it takes a newer one",
                           experiment->method, schedules[SCHEDULE_SIM].method);
    if (!check_memory_model(experiment, info, problem))
        return false;
    if (experiment->schedule != SCHEDULE_NATIVE && !info->has_probes)
        return problem_set(
            problem, EX_USAGE,
            "the %s schedule needs probe points, and %s passed none: compile it with "
            "'reusectl build', call reusectl_probe() before each step on shared memory, or use "
            "--schedule native",
            schedule_name(experiment->schedule), info->name);
    if (experiment->schedule == SCHEDULE_SIM && !info->can_simulate)
        return problem_set(problem, EX_USAGE,
                           "%s needs real threads here: --schedule takes chaos or native for it",
                           info->name);
    return check_size(experiment, info, problem);
}
