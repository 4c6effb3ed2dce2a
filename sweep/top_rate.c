#include "sweep/top_rate.h"

#include "engine/engine.h"
#include "engine/interrupt.h"
#include "engine/placement.h"

#include <math.h>
#include <string.h>

enum { TRIALS = 5 };

#define TRIAL_LENGTH (20 * MILLISECOND)

struct timing {
    struct trial_request request;
    struct experiment experiment;
    uint64_t root_seed;
    uint64_t deadline_ns;
    uint32_t requested;
    double best; /* a second: operations of a built workload, else the growth of a counter */
};

static bool next_trial(void *context, struct trial_request *request)
{
    struct timing *const timing = context;

    if (timing->requested == TRIALS ||
        (timing->requested > 0 && monotonic_ns() > timing->deadline_ns))
        return false;
    *request = timing->request;
    request->seed = trial_seed(timing->root_seed, MAX_BITS, timing->requested++);
    return true;
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct timing *const timing = context;
    const struct trial *const trial = &result->trial;
    const bool built = request->info->instrumented;

    if (trial->outcome != OUTCOME_OK || trial->elapsed_ns == 0)
        return false;

    /* All threads add to the operations, but a counter may belong to just one of them. */
    const uint64_t cpu_ns = result->cpu_ns / (built ? 1 : request->experiment->threads);
    const uint64_t ns = cpu_ns > 0 ? lesser(cpu_ns, trial->elapsed_ns) : trial->elapsed_ns;
    const uint64_t progress = built ? trial->operations : trial->highest_sequence;

    timing->best = fmax(timing->best, (double)progress * 1e9 / (double)ns);
    return true;
}

static void time_threads(struct timing *timing, uint32_t threads, bool tight_loop)
{
    const struct trial_source source = {timing, next_trial, take_result, NULL};

    timing->experiment.threads = threads;
    timing->request.tight_loop = tight_loop;
    timing->requested = 0;
    if (!interrupt_pending())
        engine_run(&source);
}

/* Threads that share one CPU take turns, so each runs alone while it runs. Trials inherit this. */
static void time_on_one_cpu(struct timing *timing, uint32_t threads)
{
    static struct placement placement;
    struct cpu_mask inherited;

    if (!allowed_cpus(&inherited))
        return;
    placement_find(&placement);
    placement_pin(&placement, 0, pthread_self());
    time_threads(timing, threads, false);
    pthread_setaffinity_np(pthread_self(), sizeof inherited, inherited.sets);
}

static double best_rate(const struct target *target, uint64_t seed, uint64_t budget_ns)
{
    const uint32_t threads = target->experiment.threads;
    struct timing timing = {
        .request = {.info = &target->info, .experiment = &timing.experiment, .bits = MAX_BITS},
        .root_seed = seed,
        .deadline_ns = monotonic_ns() + budget_ns,
    };

    experiment_init(&timing.experiment, &target->info, SCHEDULE_NATIVE);
    timing.experiment.duration_ns = TRIAL_LENGTH;
    timing.experiment.size = target->experiment.size;
    timing.experiment.k = target->experiment.k;
    timing.experiment.updates = target->experiment.updates;
    if (*target->info.shape)
        time_threads(&timing, threads, true);
    if (timing.best == 0)
        time_threads(&timing, 1, false);
    /* Where threads have roles, the first may move no counter, or be unable to run alone. */
    if (timing.best == 0 && threads > 1)
        time_on_one_cpu(&timing, 2);
    if (timing.best == 0 && threads > 2)
        time_on_one_cpu(&timing, threads);
    return timing.best;
}

static uint64_t whole_rate(double rate)
{
    return isfinite(rate) ? (uint64_t)fmin(ceil(rate), 0x1p62) : 0;
}

void measure_top_rates(const struct target *target, const struct found_counters *found,
                       uint64_t seed, uint64_t budget_ns, struct census *census)
{
    if (!target->info.instrumented) {
        census->top_rate = whole_rate(best_rate(target, seed, budget_ns));
        return;
    }

    /* With the hooks in it the code is many times slower, and its rate would mislead. */
    const bool can_time = found->count > 0 && target->info.has_plain_form;
    const double operations = can_time ? best_rate(target, seed, budget_ns) : 0;

    for (uint32_t index = 0; index < found->count; index++) {
        const struct found_counter *const from = &found->items[index];
        struct census_counter *const counter = &census->counters[census->counter_count++];

        memcpy(counter->place, from->place, sizeof counter->place);
        memcpy(counter->site, from->site, sizeof counter->site);
        counter->low_bit = from->low_bit;
        counter->bits = from->bits;
        counter->top_rate =
            whole_rate(ldexp(operations / from->operations_per_wrap, (int)from->bits));
        census->top_rate = greater(census->top_rate, counter->top_rate);
    }
}
