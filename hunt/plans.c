#include "hunt/plans.h"

#include <reusectl/workload.h>

#include <math.h>

enum {
    /*
     * Beyond this width, running a full wrap is slow. The search then rehearses at a narrow width,
     * and runs only what failed there, shrunk, at the real one.
     */
    WIDEST_DIRECT_BITS = 16,
    REHEARSAL_BITS = 10,
    BITS_AFTER_SKIP = 12, /* what is left of a lap after a skip is as long as one of this width */
    LAP_ALLOWANCE = 4,    /* times the operations that a lap should take */
    SHORT_LAP = 64,       /* enough for a tag that comes back with no wrap */
    RUN_OPERATIONS = 1 << 19, /* that the laps of one aimed run may take */
    RUNS_PER_LAP = 16,        /* before an aimed run is given one lap more */
    MOST_LAPS = 64,
    MOST_SHORT_LAPS = 256,
    LARGER_ODDS = 8,

    /* Where there is no short cut, the longest lap doubles after every so many runs. */
    FIRST_REAL_LAP_LOG = 20,
    RUNS_PER_DOUBLING = 16,
    OPERATION_NS = 100, /* a guess, so that no lap takes most of the budget */
    MOST_EXECUTIONS = 1 << 13,
    PROGRAM_STEPS = 1 << 22,
};

/* Failures need the same few words to be hit again and again, so small is best. */
void draw_experiment(const struct hunt *hunt, uint64_t *random, struct experiment *experiment)
{
    const struct workload_info *const info = hunt->info;
    const bool larger = reusectl_below(random, LARGER_ODDS) == 0;

    *experiment = hunt->experiment;
    if (!hunt->fixed.threads)
        experiment->threads = 2 + reusectl_below(random, larger ? MOST_DRAWN_THREADS - 1 : 3);
    if (!hunt->fixed.k && info->uses_k && larger && !hunt->fixed.size &&
        experiment->k < info->max_size)
        experiment->k++;
    if (!hunt->fixed.updates && info->uses_updates && reusectl_below(random, 4) == 0)
        experiment->updates = 70;
    if (!hunt->fixed.size) {
        const uint64_t least = experiment->k > info->min_size ? experiment->k : info->min_size;

        experiment->size = lesser(least + reusectl_below(random, larger ? 16 : 3), info->max_size);
    }
}

uint64_t lap_limit_at(const struct hunt *hunt, uint32_t bits)
{
    /* The survey saw the busiest counter. Another may be used only once in an operation. */
    const double operations = fmax(hunt->operations_per_sequence, 1.0 / hunt->info->step);

    return SHORT_LAP + (uint64_t)fmin(ldexp(LAP_ALLOWANCE * operations, (int)bits), 0x1p62);
}

/* Short runs come first, since what they find is small. Long ones spend less on starting up. */
static uint32_t growing_rounds(uint64_t index, uint64_t most)
{
    return (uint32_t)lesser(1 + lesser(index, 1 << 16) * lesser(index, 1 << 16) / 4, most);
}

/* For the bugs that need no wrap. */
static void plan_without_lap(uint64_t index, struct sim_plan *plan)
{
    static const enum strategy strategies[] = {STRATEGY_CONFLICTS, STRATEGY_AIMED, STRATEGY_RANDOM,
                                               STRATEGY_CONFLICTS, STRATEGY_PRIORITIES};

    plan->strategy = strategies[index % (sizeof strategies / sizeof strategies[0])];
    plan->lap_limit = SHORT_LAP;
    plan->rounds = growing_rounds(index, plan->strategy == STRATEGY_AIMED ? MOST_SHORT_LAPS
                                                                          : INTERLEAVING_MAX_TURNS);
}

static void plan_endings(const struct hunt *hunt, uint64_t index, struct sim_plan *plan)
{
    const uint64_t longest = UINT64_C(1)
                             << lesser(FIRST_REAL_LAP_LOG + index / RUNS_PER_DOUBLING, MAX_BITS);
    const uint64_t affordable = hunt->budget_ns / OPERATION_NS;
    const bool needs_long_laps = index % 8 < 4;

    plan->strategy = STRATEGY_ENDINGS;
    plan->rounds = (uint32_t)lesser(8 + 2 * index, MOST_SHORT_LAPS);
    plan->lap_limit = UINT64_C(1) << FIRST_REAL_LAP_LOG;
    if (needs_long_laps && lesser(longest, affordable) > plan->lap_limit)
        plan->lap_limit = lesser(longest, affordable);
}

/* Aims by an annotated workload's tags, with laps that make sense at any width. */
static uint32_t plan_aimed(const struct hunt *hunt, uint64_t index, struct sim_plan *plan)
{
    const bool rehearses = hunt->bits > WIDEST_DIRECT_BITS && !plan->skip_ahead;
    const uint32_t bits = rehearses ? REHEARSAL_BITS : hunt->bits;

    plan->strategy = STRATEGY_AIMED;
    plan->rounds = (uint32_t)lesser(1 + index / RUNS_PER_LAP, MOST_LAPS);
    plan->lap_limit = lap_limit_at(hunt, plan->skip_ahead ? BITS_AFTER_SKIP : bits);
    if (!plan->skip_ahead)
        plan->rounds = (uint32_t)lesser(plan->rounds, 1 + RUN_OPERATIONS / plan->lap_limit);
    return bits;
}

uint32_t draw_plan(const struct hunt *hunt, uint64_t index, struct sim_plan *plan)
{
    const struct workload_info *const info = hunt->info;

    *plan =
        (struct sim_plan){.counters = &hunt->survey.counters,
                          .widest_attacked = hunt_widest_attacked(hunt),
                          .orders = hunt->orders,
                          .single_ending = hunt->single_ending,
                          .fast_forward = !hunt->real_laps_only &&
                                          (info->instrumented || hunt->bits <= WIDEST_DIRECT_BITS)};
    if (info->is_program) {
        plan->strategy = STRATEGY_RANDOM;
        plan->rounds = (uint32_t)lesser(UINT64_C(16) << lesser(index, 16), MOST_EXECUTIONS);
        plan->lap_limit = PROGRAM_STEPS;
    } else if (index % 2 == 1 || !(info->instrumented || hunt->can_wrap || index % 8 == 2)) {
        plan_without_lap(index, plan);
    } else {
        plan->skip_ahead = hunt->skip_ahead && !info->instrumented;
        plan->fast_forward &= !plan->skip_ahead;
        if (!info->instrumented && hunt->can_wrap && index % 4 == 0)
            return plan_aimed(hunt, index, plan);
        plan_endings(hunt, index, plan);
    }
    return hunt->bits;
}
