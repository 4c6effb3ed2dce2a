/*
 * Holds a thread just before a check, and runs the others until the word has changed and holds the
 * checked value again. That is an ABA, and the detectors then show whether it does harm.
 *
 * It often does none: a lap by one thread leaves a structure in much the order that it had. Harm
 * takes the right depth, the right mix of operations, or another thread that is half done, before
 * the lap or after it. All of these are drawn anew for each attempt. Since a lap is slow and an
 * ending is quick, each lap stops a little short, and many endings are tried from a snapshot.
 */
#include "engine/child/verdict.h"
#include "engine/sim/judge.h"
#include "engine/sim/snapshot.h"
#include "engine/sim/strategy/approach.h"
#include "engine/sim/strategy/coverage.h"
#include "engine/sim/strategy/turns.h"
#include "engine/stall.h"
#include "engine/system.h"

enum {
    HOLD_TRIES = 12,
    EXPLORING_TURNS = 96,
    ROUNDS_FOR_LONG_ENDINGS = 32,
    LEAST_ENDINGS = 24,
    MOST_ENDINGS = 2048,
    LAP_OPERATIONS_PER_ENDING = 1024, /* so that the endings take about as long as the lap did */
    LONGEST_ENDING = 4096,            /* turns */
    FRUITLESS_TURNS = 12, /* in which the counter stands still, before the mix is changed */
    FRUITLESS_MIXES = 3,
    QUICKLY_WRAPPED_BITS = 4, /* a counter that has passed its goal may go round once more */
    WRAP_ODDS = 8,            /* of aiming at the counter's own wrap, and not at the held value */
};

/* One attempt: the thread that is held, and the lap that the others run meanwhile. */
struct hold {
    const struct sim_plan *plan;
    uint64_t *random;
    const struct sim_thread *held;
    uint32_t held_index;
    struct approach approach;
    bool is_near; /* the approach has left the counter a little short of its goal */
};

static void play_a_few(const struct mix *mix, uint32_t most, uint32_t except, uint64_t *random)
{
    for (uint32_t turns = reusectl_below(random, most + 1); turns > 0; turns--) {
        const uint32_t thread = except == NO_THREAD ? anyone(random) : anyone_but(except, random);

        play_some(mix, thread, (struct triggers){0}, random);
    }
}

/* A thread that is half done may have a lock, or a slot that the others must wait for. */
static void finish_others(uint32_t except, uint64_t *random)
{
    for (uint32_t thread = 0; thread < scheduler.count; thread++) {
        if (thread != except && scheduler.threads[thread].busy)
            play_operation((struct turn){TURN_RUN, thread, .seed = draw_seed(random)},
                           (struct triggers){0});
    }
}

/* Does one operation many times over, which fills or drains the structure to some depth. */
static void change_depth(enum shape_call call, uint64_t *random)
{
    static const uint32_t deepest_logs[] = {2, 3, 3, 5, 9};
    const uint32_t deepest_log = deepest_logs[reusectl_below(random, 5)];
    const uint64_t count = draw_widely(random, 0, deepest_log);
    struct turn turn = {TURN_RUN, anyone(random), .count = 1};

    turn.seed = draw_seed(random);
    turn.call = scheduler.run->shape ? call : CALL_ANY;
    for (uint64_t done = 0; done < count; done++) {
        const struct sim_thread *const thread = &scheduler.threads[turn.thread];

        play_operation(turn, (struct triggers){0});
        if (thread->busy)
            return;
        if (thread->declined)
            turn.thread = (turn.thread + 1) % scheduler.count;
        if (scheduler.run->shape)
            turn.seed = draw_seed(random);
    }
}

static void prepare(uint64_t *random)
{
    const struct mix mix = draw_mix(random);

    for (uint32_t changes = reusectl_below(random, 3); changes > 0; changes--)
        change_depth(changes == 1 && reusectl_below(random, 4) == 0 ? CALL_REMOVE : CALL_ADD,
                     random);
    play_a_few(&mix, 8, NO_THREAD, random);
}

/* Leaves some thread just before the check at `site`, or before any if that is NULL. */
static const struct sim_thread *hold_at(const void *site, uint64_t *random)
{
    for (uint32_t tries = 0; tries < HOLD_TRIES; tries++) {
        const struct mix mix = draw_mix(random);
        const uint32_t thread = anyone(random);
        struct turn turn = draw_operation(&mix, thread, random);
        const uint16_t holds =
            (uint16_t)(site && reusectl_below(random, 4) ? 1 : draw_widely(random, 0, 2));

        /* What it reads before the check may be torn, or out of date already. */
        if (reusectl_below(random, 2) == 0) {
            turn.count = 0;
            turn.steps = 1 + reusectl_below(random, operation_steps());
            if (play_logged(turn, (struct triggers){.holds = holds, .site = site}) == STOP_HOLDING)
                return &scheduler.threads[thread];
            play_some(&mix, anyone_but(thread, random), (struct triggers){0}, random);
            play_a_few(&mix, 2, thread, random);
        }
        if (play_operation(turn, (struct triggers){.holds = holds, .site = site}) == STOP_HOLDING)
            return &scheduler.threads[thread];
        if (tries % 4 == 3)
            finish_others(NO_THREAD, random);
    }
    return NULL;
}

static uint32_t draw_other(const struct hold *hold, uint32_t lapping_share)
{
    const struct period *const period = &hold->approach.period;

    if (hold->is_near && reusectl_below(hold->random, 4) < lapping_share)
        return period->turns[reusectl_below(hold->random, period->length)].thread;
    return anyone_but(hold->held_index, hold->random);
}

/* Runs the others until the held value is back, and returns whether it is. */
static bool bring_back(const struct hold *hold)
{
    uint64_t *const random = hold->random;
    const struct triggers triggers = {.holder = hold->held};
    const uint32_t lapping_share = reusectl_below(random, 4);
    uint64_t distance = hold->is_near ? approach_distance(&hold->approach) : 0;
    struct mix mix = draw_mix(random);

    for (uint32_t turns = 0, fruitless = 0;
         turns < LONGEST_ENDING && fruitless < FRUITLESS_TURNS * FRUITLESS_MIXES; turns++) {
        if (play_some(&mix, draw_other(hold, lapping_share), triggers, random) == STOP_LAPPED)
            return true;

        const uint64_t now = hold->is_near ? approach_distance(&hold->approach) : 0;

        if (now > distance && hold->approach.bits > QUICKLY_WRAPPED_BITS)
            break;
        fruitless = now < distance ? 0 : fruitless + 1;
        distance = now;
        if (fruitless % FRUITLESS_TURNS == FRUITLESS_TURNS - 1)
            mix = draw_mix(random);
    }
    return false;
}

static void play_ending(const struct hold *hold)
{
    uint64_t *const random = hold->random;
    const struct mix mix = draw_mix(random);

    if (bring_back(hold)) {
        coverage_note_recurrence(hold->held);
        shared_result->log.laps++;
        /* The word may keep its value while much else changes. */
        if (reusectl_below(random, 2) == 0)
            play_a_few(&mix, 3, hold->held_index, random);
    }
    play_some(&mix, hold->held_index, (struct triggers){0}, random);
    play_a_few(&mix, 6, NO_THREAD, random);
}

/* Returns false if the attempt must be given up. */
static bool run_lap(struct hold *hold)
{
    uint64_t *const random = hold->random;
    struct approach *const approach = &hold->approach;
    /* A long ending can drain a large structure, but it makes a long witness, so short ones go
     * first. */
    const bool is_long =
        hold->plan->rounds >= ROUNDS_FOR_LONG_ENDINGS && reusectl_below(random, 6) == 0;
    const uint64_t margin = draw_widely(random, 1, is_long ? 9 : 4);

    hold->is_near = false;
    if (!approach_aim(approach, hold->held, hold->plan, random))
        return true;
    /* Code can go wrong at the wrap itself, or where a signed counter turns negative. */
    if (reusectl_below(random, WRAP_ODDS) == 0) {
        const bool is_signed = reusectl_below(random, 2) && !hold->plan->skip_ahead;

        approach->goal = is_signed ? UINT64_C(1) << (approach->bits - 1) : 0;
    }

    const enum approach_result result = approach_run(approach, margin, hold->plan, random);

    hold->is_near = result == APPROACH_NEAR;
    return result != APPROACH_INVALID;
}

/* Returns how many endings are worth trying from where it leaves the run. */
static uint64_t hold_and_lap(struct hold *hold)
{
    uint64_t *const random = hold->random;
    const struct mix mix = draw_mix(random);

    prepare(random);
    hold->held = hold_at(reusectl_below(random, 8) ? coverage_choose_site(random) : NULL, random);
    if (!hold->held)
        return 0;
    hold->held_index = hold->held->worker.index;
    coverage_note_hold(hold->held);
    scheduler.watching = true;
    scheduler.watched_tag = hold->held->tag;
    play_a_few(&mix, 3, hold->held_index, random);
    if (reusectl_below(random, 3) != 0)
        finish_others(hold->held_index, random);
    hold->approach.operations_run = 0;
    hold->is_near = false;
    /* A pointer needs no lap to come back, even in a word that has a counter too. */
    if (hold->plan->lap_limit != 0 && reusectl_below(random, 4) != 0 && !run_lap(hold))
        return 0;
    /* A thread that got stuck may have let the held thread go. */
    if (!hold->held->busy)
        return 0;
    return lesser(LEAST_ENDINGS + hold->approach.operations_run / LAP_OPERATIONS_PER_ENDING,
                  MOST_ENDINGS);
}

/* Stops at every check for a while, to learn which there are. */
static void explore(uint64_t *random)
{
    struct mix mix;

    for (uint32_t turns = 0; turns < EXPLORING_TURNS; turns++) {
        const uint32_t thread = anyone(random);

        if (turns % 16 == 0)
            mix = draw_mix(random);
        if (play_some(&mix, thread, (struct triggers){.holds = 1}, random) == STOP_HOLDING)
            coverage_note_reached(&scheduler.threads[thread]);
    }
}

/* A run of long laps ends early, so that the hunt can go on to other settings. */
static bool has_work_left(const struct sim_plan *plan)
{
    return plan->lap_limit == 0 || shared_result->log.undone_operations < plan->lap_limit;
}

void strategy_endings(const struct sim_plan *plan, uint64_t *random)
{
    static struct snapshot start;
    static struct snapshot after_lap;
    struct hold hold = {.plan = plan, .random = random};

    if (scheduler.count < 2)
        return;
    if (plan->single_ending || !snapshots_are_possible()) {
        if (hold_and_lap(&hold) != 0)
            play_ending(&hold);
        return;
    }
    snapshot_save(&start);
    explore(random);
    for (uint32_t round = 0; round < plan->rounds && has_work_left(plan); round++) {
        snapshot_restore(&start);

        const uint64_t endings = hold_and_lap(&hold);
        /* Each ending drains the structure, which a lap of puts alone has left very full. */
        const uint64_t most_undone =
            shared_result->log.undone_operations + endings * LONGEST_ENDING;

        if (endings != 0)
            snapshot_save(&after_lap);
        for (uint64_t ending = 0;
             ending < endings && shared_result->log.undone_operations < most_undone; ending++) {
            if (ending != 0)
                snapshot_restore(&after_lap);
            play_ending(&hold);
            sim_judge();
            shared_result->log.coverage.endings++;
        }
    }
    snapshot_restore(&start);
}
