/*
 * Runs a test program again and again from a snapshot of its start. Each execution switches threads
 * in one of three ways: at random, by priority, or so that a word comes back under a held thread.
 */
#include "engine/child/verdict.h"
#include "engine/sim/judge.h"
#include "engine/sim/snapshot.h"
#include "engine/sim/strategy/coverage.h"
#include "engine/sim/strategy/period.h"
#include "engine/sim/strategy/turns.h"
#include "engine/stall.h"
#include "engine/system.h"

enum {
    MOST_TURNS = 8192, /* after which the threads finish in fair turns */
    MOST_PRIORITY_CHANGES = 4,
    GUESSED_LENGTH_LOG = 10,
    MOST_SPINS = 16,
    MOST_LAP_TURNS = 2048,
};

/* An execution takes fewer steps than 2 to this power, going by the last one. */
static uint32_t length_log = GUESSED_LENGTH_LOG;

static bool may_go_on(void)
{
    scheduler_pass_time();
    return !scheduler.exited && shared_result->log.interleaving.length < MOST_TURNS;
}

/* NO_THREAD if no thread but `except` can run. */
static uint32_t draw_runnable(uint32_t except, uint64_t *random)
{
    uint32_t chosen = NO_THREAD;

    for (uint32_t index = 0, runnable = 0; index < scheduler.count; index++) {
        if (index != except && scheduler_can_run(&scheduler.threads[index]) &&
            reusectl_below(random, ++runnable) == 0)
            chosen = index;
    }
    return chosen;
}

/* A thread that spins ends its turn, as one that yields does, or turns would grow for ever. */
static enum stop run(uint32_t thread, uint64_t steps, struct triggers triggers, uint64_t *random)
{
    triggers.spins = MOST_SPINS;
    return play_until((struct turn){TURN_RUN, thread, .steps = steps}, triggers, random);
}

/* Until the run has taken so many steps. */
static void play_at_random(uint64_t end, uint64_t *random)
{
    /* Most steps are plain accesses, and a switch at one of those matters only where they race. */
    const bool counts_atomics = reusectl_below(random, 4) != 0;
    const uint32_t longest_log =
        1 + reusectl_below(random, reusectl_below(random, 2) ? length_log : 2);

    for (uint32_t thread; may_go_on() && scheduler.steps < end &&
                          (thread = draw_runnable(NO_THREAD, random)) != NO_THREAD;) {
        const uint32_t length = (uint32_t)draw_widely(random, 0, longest_log);

        run(thread, counts_atomics ? scheduler.step_limit : length,
            (struct triggers){.atomics = counts_atomics ? (uint16_t)lesser(length, UINT16_MAX) : 0},
            random);
        if (scheduler.threads[thread].holding)
            coverage_note_reached(&scheduler.threads[thread]);
    }
}

/* PCT, as in search.c. A thread that yields drops to the bottom too, or it would spin for ever. */
static void play_by_priority(uint64_t *random)
{
    static int64_t priorities[MAX_THREADS];
    const uint64_t widest_gap =
        (UINT64_C(2) << length_log) / (2 + reusectl_below(random, MOST_PRIORITY_CHANGES));
    uint64_t change_at = scheduler.steps + 1 + reusectl_below(random, widest_gap);
    uint32_t ranked = 0;

    for (int64_t bottom = 0; may_go_on();) {
        uint32_t top = NO_THREAD;

        for (; ranked < scheduler.count; ranked++)
            priorities[ranked] = 1 + reusectl_below(random, INT32_MAX);
        for (uint32_t index = 0; index < scheduler.count; index++) {
            if (scheduler_can_run(&scheduler.threads[index]) &&
                (top == NO_THREAD || priorities[index] > priorities[top]))
                top = index;
        }
        if (top == NO_THREAD)
            return;
        if (run(top, change_at - scheduler.steps, (struct triggers){0}, random) != STOP_BLOCKED ||
            !scheduler.threads[top].blocked)
            priorities[top] = --bottom;
        if (scheduler.steps >= change_at)
            change_at = scheduler.steps + 1 + reusectl_below(random, widest_gap);
    }
}

/* Runs the others until the word that the held thread holds has come back, or they can go no
 * further. */
static void play_around(const struct sim_thread *held, uint64_t *random)
{
    const uint32_t longest_log =
        1 + reusectl_below(random, 2 * length_log < 16 ? 2 * length_log : 16);

    coverage_note_hold(held);
    for (uint32_t turns = 0, spins = 0, thread;
         turns < MOST_LAP_TURNS && spins < scheduler.count && may_go_on() &&
         (thread = draw_runnable(held->worker.index, random)) != NO_THREAD;
         turns++) {
        const uint64_t steps = draw_widely(random, longest_log / 2, longest_log);
        const uint64_t writes = scheduler.writes;
        const enum stop stop = run(thread, steps, (struct triggers){.holder = held}, random);

        /* Threads that only spin are waiting for the held thread. */
        spins = scheduler.writes != writes ? 0 : spins + (stop == STOP_IN_CONFLICT);
        if (stop != STOP_LAPPED)
            continue;
        coverage_note_recurrence(held);
        shared_result->log.laps++;
        /* The thread that brought it back may still have something to do, such as a wake-up. */
        if (reusectl_below(random, 2) == 0)
            run(thread, draw_widely(random, 0, 5), (struct triggers){0}, random);
        if (reusectl_below(random, 4) != 0)
            break;
    }
    if (may_go_on())
        run(held->worker.index, draw_widely(random, 0, 5), (struct triggers){0}, random);
}

static void play_aimed(uint64_t *random)
{
    const void *const site = reusectl_below(random, 4) ? coverage_choose_site(random) : NULL;
    const uint32_t longest_log = 1 + reusectl_below(random, length_log);

    play_at_random(draw_widely(random, 0, length_log) - 1, random);
    for (uint32_t thread;
         may_go_on() && (thread = draw_runnable(NO_THREAD, random)) != NO_THREAD;) {
        const struct triggers triggers = {.holds = 1, .site = site};

        if (run(thread, draw_widely(random, 0, longest_log), triggers, random) == STOP_HOLDING &&
            reusectl_below(random, 4) != 0) {
            play_around(&scheduler.threads[thread], random);
            break;
        }
    }
    play_at_random(UINT64_MAX, random);
}

static void execute(uint64_t *random)
{
    const uint32_t style = reusectl_below(random, 4);

    /* Threads race most if they start together, which they do if main() first runs until it waits.
     */
    if (reusectl_below(random, 2) == 0)
        run(0, scheduler.step_limit, (struct triggers){0}, random);
    if (style == 0)
        play_by_priority(random);
    else if (style == 1)
        play_aimed(random);
    else
        play_at_random(UINT64_MAX, random);
}

void strategy_program(const struct sim_plan *plan, uint64_t *random)
{
    static struct snapshot start;
    struct coverage *const coverage = &shared_result->log.coverage;
    uint64_t steps_left = plan->lap_limit;

    if (plan->strategy == STRATEGY_STALLS || plan->single_ending) {
        execute(random);
        return;
    }
    snapshot_save(&start);
    for (uint32_t round = 0;; round++) {
        execute(random);
        scheduler_settle();
        coverage_add_outcome(coverage, scheduler.program_outcome);
        coverage->endings++;
        if (round + 1 >= plan->rounds || scheduler.steps >= steps_left)
            return;
        sim_judge();
        steps_left -= scheduler.steps;
        for (length_log = 2; length_log < 30 && scheduler.steps >> length_log != 0;)
            length_log++;
        snapshot_restore(&start);
    }
}
