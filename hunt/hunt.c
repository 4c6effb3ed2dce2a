#include "hunt/hunt.h"

#include "engine/interrupt.h"
#include "engine/sim/log.h"
#include "engine/system.h"
#include "hunt/shrink.h"

#include <reusectl/workload.h>

#include <math.h>

enum {
    SURVEY_OPERATIONS = 20000,
    /*
     * Beyond this width a lap is too dear to waste. The search then rehearses at a narrow one, and
     * runs only what failed there, shrunk, at the real width.
     */
    WIDEST_DIRECT_BITS = 16,
    REHEARSAL_BITS = 10,
    LAP_ALLOWANCE = 4,        /* times the operations that a lap should take */
    SHORT_LAP = 64,           /* enough for a tag that comes back with no wrap, and after a skip */
    RUN_OPERATIONS = 1 << 19, /* that the laps of one run may take */
    RUNS_PER_LAP = 16,        /* before a run is given one lap more */
    MOST_LAPS = 64,
    MOST_SHORT_LAPS = 256,
    UNDER_WAY = 256, /* no fewer than the engine queues */
    LARGER_ODDS = 8,
};

#define LEAST_SHRINKING (2 * SECOND)

struct search {
    struct hunt *hunt;
    struct witness *witness;
    uint64_t deadline_ns;
    uint64_t asked;
    uint64_t judged;
    bool found;
    struct {
        struct experiment experiment;
        struct sim_plan plan;
    } runs[UNDER_WAY];
};

/* Failures need the same few words to be hit again and again, so small is best. */
static void draw_experiment(const struct hunt *hunt, uint64_t *random,
                            struct experiment *experiment)
{
    const struct workload_info *const info = hunt->info;
    const bool larger = reusectl_below(random, LARGER_ODDS) == 0;

    *experiment = hunt->experiment;
    if (!hunt->fixed.threads)
        experiment->threads = 2 + reusectl_below(random, larger ? 6 : 3);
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

static uint64_t lap_limit(const struct hunt *hunt, uint32_t bits)
{
    /* The survey saw the busiest counter. Another may be used only once in an operation. */
    const double operations = fmax(hunt->operations_per_sequence, 1.0 / hunt->info->step);

    return SHORT_LAP + (uint64_t)fmin(ldexp(LAP_ALLOWANCE * operations, (int)bits), 0x1p62);
}

void hunt_survey(struct hunt *hunt)
{
    static struct witness solo;
    uint64_t random = hunt->seed;
    struct sim_plan plan;
    struct attempt attempt;

    hunt->started_ns = monotonic_ns();
    solo.bits = MAX_BITS;
    solo.interleaving.length = 1;
    solo.interleaving.turns[0] = (struct turn){TURN_RUN, .count = SURVEY_OPERATIONS};
    draw_experiment(hunt, &random, &solo.experiment);
    solo.experiment.updates = hunt->experiment.updates;

    const struct trial_request request = request_for(hunt->info, &solo, &plan);

    if (!attempt_one(&request, NULL, &attempt, NULL) || attempt.trial.highest_sequence == 0)
        return;

    const double sequences = (double)attempt.trial.highest_sequence;

    hunt->operations_per_sequence = (double)attempt.trial.operations / sequences;
    hunt->wrap_seconds = ldexp((double)attempt.trial.elapsed_ns / 1e9 / sequences, (int)hunt->bits);
    hunt->can_wrap = hunt->skip_ahead || hunt->wrap_seconds < (double)hunt->budget_ns / 1e9;
}

/* Half of the runs go for a wrap where one is in reach. Returns the width to run at. */
static uint32_t draw_plan(const struct hunt *hunt, uint64_t index, struct sim_plan *plan)
{
    static const enum strategy others[] = {STRATEGY_CONFLICTS, STRATEGY_AIMED, STRATEGY_RANDOM,
                                           STRATEGY_CONFLICTS, STRATEGY_PRIORITIES};

    /* Short runs first: what they find is small already. Long ones spend less on starting up. */
    *plan =
        (struct sim_plan){.rounds = (uint32_t)lesser(1 + index * index / 4, INTERLEAVING_MAX_TURNS),
                          .lap_limit = SHORT_LAP};
    if (!hunt->can_wrap || index % 2 == 1) {
        plan->strategy = others[index % (sizeof others / sizeof others[0])];
        if (plan->strategy == STRATEGY_AIMED)
            plan->rounds = (uint32_t)lesser(plan->rounds, MOST_SHORT_LAPS);
        return hunt->bits;
    }
    plan->strategy = STRATEGY_AIMED;
    plan->rounds = (uint32_t)lesser(1 + index / RUNS_PER_LAP, MOST_LAPS);
    plan->skip_ahead = hunt->skip_ahead;
    if (hunt->skip_ahead)
        return hunt->bits;

    const uint32_t bits = hunt->bits > WIDEST_DIRECT_BITS ? REHEARSAL_BITS : hunt->bits;

    plan->lap_limit = lap_limit(hunt, bits);
    plan->rounds = (uint32_t)lesser(plan->rounds, 1 + RUN_OPERATIONS / plan->lap_limit);
    return bits;
}

static bool has_time(void *context)
{
    const struct search *const search = context;

    if (search->hunt->tick)
        search->hunt->tick(search->hunt);
    return monotonic_ns() < search->deadline_ns && !interrupt_pending();
}

static bool next_run(void *context, struct trial_request *request)
{
    struct search *const search = context;
    const struct hunt *const hunt = search->hunt;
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

static void tally(struct hunt *hunt, const struct attempt *attempt)
{
    if (attempt->trial.outcome == OUTCOME_ERROR) {
        hunt->errors++;
        snprintf(hunt->last_error, sizeof hunt->last_error, "%s", attempt->trial.detail);
    } else if (attempt->trial.bits == hunt->bits) {
        hunt->runs++;
        hunt->operations += attempt->trial.operations;
        hunt->laps += attempt->laps;
    }
}

static bool judge_run(void *context, const struct trial_request *request,
                      const struct trial_result *result)
{
    struct search *const search = context;
    const struct attempt attempt = attempt_of(result);
    const enum outcome outcome = result->trial.outcome;

    search->judged++;
    tally(search->hunt, &attempt);
    /* A long lap keeps no history, so such a rehearsal would come to nothing. */
    search->found = result->log && outcome_is_failure(outcome) &&
                    (outcome != OUTCOME_HISTORY || request->bits == search->hunt->bits);
    if (search->found) {
        struct witness *const witness = search->witness;

        witness->experiment = *request->experiment;
        witness->bits = request->bits;
        witness->seed = request->seed;
        witness->ending = attempt.ending;
        interleaving_copy(&witness->interleaving, &result->log->interleaving);
    }
    return !search->found;
}

/* Runs a rehearsed interleaving at the real width. Only a failure there counts. */
static bool perform(struct search *search)
{
    struct hunt *const hunt = search->hunt;
    struct witness *const witness = search->witness;
    struct interleaving *const interleaving = &witness->interleaving;
    struct sim_plan plan;
    struct attempt attempt;

    hunt->phase = HUNT_LAPPING;
    witness->bits = hunt->bits;
    for (struct turn *turn = interleaving->turns; turn < interleaving->turns + interleaving->length;
         turn++) {
        if (turn->kind == TURN_LAP)
            turn->count = lap_limit(hunt, hunt->bits);
    }

    const struct trial_request request = request_for(hunt->info, witness, &plan);

    if (!attempt_one(&request, &(struct cancel_check){has_time, search}, &attempt, NULL))
        return false;
    tally(hunt, &attempt);
    witness->ending = attempt.ending;
    return outcome_is_failure(attempt.ending.outcome);
}

bool hunt_search(struct hunt *hunt, struct witness *witness)
{
    static struct search search;

    search.hunt = hunt;
    search.witness = witness;
    search.judged = 0;
    search.deadline_ns = hunt->started_ns + lesser(hunt->budget_ns, INT64_MAX);
    do {
        hunt->phase = HUNT_SEARCHING;
        search.asked = search.judged;
        search.found = false;
        engine_run(&(struct trial_source){&search, next_run, judge_run, has_time});
        if (!search.found)
            return false;

        const bool rehearsed = witness->bits != hunt->bits;

        /* A failure that was found at the last moment is still worth making readable. */
        if (!rehearsed && search.deadline_ns < monotonic_ns() + LEAST_SHRINKING)
            search.deadline_ns = monotonic_ns() + LEAST_SHRINKING;
        hunt->phase = HUNT_SHRINKING;
        hunt->turns_found = witness->interleaving.length;
        shrink(
            witness,
            &(struct shrinking){
                hunt->info, hunt->fixed.threads, hunt->fixed.size, rehearsed, {has_time, &search}});
        if (!rehearsed || (has_time(&search) && perform(&search)))
            return true;
    } while (has_time(&search));
    return false;
}
