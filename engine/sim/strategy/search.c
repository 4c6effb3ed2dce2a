/*
 * The strategies that play one long run in short rounds. Each round ends with all threads at rest,
 * so that the shrinker can drop the rounds that did nothing.
 */
#include "engine/sim/strategy/coverage.h"
#include "engine/sim/strategy/strategy.h"
#include "engine/sim/strategy/turns.h"
#include "engine/stall.h"

enum {
    ROUND_TURNS = 128, /* no round makes more */
    MOST_RANKED = 8,   /* threads in one round of priorities */
    MOST_DEPTH = 8,
    MOST_MATCHES = 4,
    HOLD_TRIES = 12,
    SKIP_MARGIN = 4, /* uses that are still run before the wrap */
};

static enum stop run(uint32_t thread, uint64_t operations, uint64_t steps, uint64_t *random)
{
    return play((struct turn){TURN_RUN, thread, .count = operations, .steps = steps}, random);
}

static void run_partway(uint32_t thread, uint64_t *random)
{
    run(thread, 0, draw_partway(random), random);
}

static void play_at_random(uint32_t turns, uint64_t *random)
{
    for (; turns > 0; turns--) {
        const uint32_t thread = anyone(random);
        const uint32_t style = reusectl_below(random, 4);

        if (style == 0)
            run(thread, 1 + reusectl_below(random, 2), 0, random);
        else if (style == 1)
            run(thread, 0, draw_widely(random, 0, 2), random);
        else
            run_partway(thread, random);
    }
}

/*
 * Switches just after a write has failed, or a check of another's tag has passed. The thread is
 * then about to act on what it saw, and the others get the chance to make that untrue.
 */
static void play_at_conflicts(uint32_t turns, uint64_t *random)
{
    for (uint32_t thread = anyone(random); turns > 0; turns--) {
        const bool partway = reusectl_below(random, 2) == 0;
        struct turn turn = {TURN_RUN, .thread = thread};
        struct triggers triggers = {0};

        turn.count = partway ? reusectl_below(random, 2) : 1 + reusectl_below(random, 3);
        turn.steps = partway ? 1 + reusectl_below(random, operation_steps()) : 0;
        if (reusectl_below(random, 2) == 0)
            triggers.misses = 1;
        else
            triggers.matches = (uint16_t)(1 + reusectl_below(random, MOST_MATCHES));
        play_until(turn, triggers, random);
        thread = anyone_but(thread, random);
    }
}

/*
 * PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010): the thread with the highest
 * priority runs, and at a few random steps the running thread drops below all others.
 */
static void play_by_priority(uint64_t *random)
{
    const uint32_t ranking_count = scheduler.count < MOST_RANKED ? scheduler.count : MOST_RANKED;
    const uint32_t first = anyone(random);
    struct role {
        uint32_t thread;
        uint32_t operations;
    } ranking[MOST_RANKED] = {{0}}; /* by falling priority */
    uint64_t length = 0;

    for (uint32_t index = 0; index < ranking_count; index++) {
        const uint32_t other = reusectl_below(random, index + 1);

        ranking[index] = ranking[other];
        ranking[other] =
            (struct role){(first + index) % scheduler.count, 1 + reusectl_below(random, 3)};
        length += ranking[other].operations * operation_steps();
    }

    uint32_t changes = 1 + reusectl_below(random, MOST_DEPTH);
    const uint64_t widest_gap = 2 * length / (changes + 1) + 1;
    uint64_t change_at = scheduler.steps + 1 + reusectl_below(random, widest_gap);

    /* A thread that blocks or yields gives way too, so a round needs a bound of its own. */
    for (uint32_t left = ranking_count, turns = 0; left > 0 && turns < ROUND_TURNS - 1; turns++) {
        struct role top = ranking[0];
        const uint64_t finished = scheduler.operations;

        const enum stop stop =
            run(top.thread, changes == 0, changes == 0 ? 0 : change_at - scheduler.steps, random);

        top.operations -= scheduler.operations != finished;

        const bool is_change = changes > 0 && scheduler.steps >= change_at;
        const bool demoted = is_change || stop == STOP_BLOCKED;

        if (is_change) {
            changes--;
            change_at = scheduler.steps + 1 + reusectl_below(random, widest_gap);
        }
        if (demoted || top.operations == 0) {
            for (uint32_t index = 1; index < left; index++)
                ranking[index - 1] = ranking[index];
        }
        ranking[demoted || top.operations == 0 ? left - 1 : 0] = top;
        left -= top.operations == 0;
    }
}

/* Leaves some thread just before its check of another's tag. NULL if none got to one. */
static const struct sim_thread *hold_someone(uint64_t *random)
{
    for (uint32_t tries = 0; tries < HOLD_TRIES; tries++) {
        play_at_random(1 + reusectl_below(random, 2), random);

        const struct turn turn = {TURN_RUN, anyone(random), .count = 2};
        /* In a long operation, the checks that guard a write come late. */
        const uint32_t latest_log = operation_steps() < 2 * TYPICAL_STEPS ? 3 : 6;
        const struct triggers triggers = {.holds = (uint16_t)draw_widely(random, 0, latest_log)};

        if (play_until(turn, triggers, random) == STOP_HOLDING)
            return &scheduler.threads[turn.thread];
    }
    return NULL;
}

/* Holds a thread until the tag that it read is issued again, and then interleaves the two. */
static void play_aimed(const struct sim_plan *plan, uint64_t *random)
{
    const struct sim_thread *const held = scheduler.count > 1 ? hold_someone(random) : NULL;

    if (!held)
        return;

    const uint32_t holder = held->worker.index;
    const uint32_t owner = reusectl_tag_kind(held->tag) == REUSECTL_SHARED_KIND
                               ? anyone_but(holder, random)
                               : reusectl_tag_owner(held->tag);

    if (owner >= scheduler.count)
        return;
    coverage_note_hold(held);
    if (plan->skip_ahead) {
        run(owner, 1, 0, random);
        play((struct turn){TURN_SKIP_TO_WRAP, owner, holder, .count = SKIP_MARGIN}, random);
    }
    if (play((struct turn){TURN_LAP, owner, holder, .count = plan->lap_limit}, random) !=
        STOP_LAPPED)
        return;
    coverage_note_recurrence(held);
    for (uint32_t turns = 1 + reusectl_below(random, 2); turns > 0; turns--) {
        if (scheduler.threads[owner].busy)
            run(owner, 0, 1 + reusectl_below(random, operation_steps() / 2 + 1), random);
        if (turns > 1)
            run_partway(holder, random);
    }
    run(holder, 1, 0, random);
    play_at_random(reusectl_below(random, 4), random);
}

void strategy_search(const struct sim_plan *plan, uint64_t *random)
{
    for (uint32_t round = 0; round < plan->rounds; round++) {
        if (!has_room_for(ROUND_TURNS))
            break;
        if (plan->strategy == STRATEGY_AIMED)
            play_aimed(plan, random);
        else if (plan->strategy == STRATEGY_CONFLICTS)
            play_at_conflicts((uint32_t)draw_widely(random, 4, 6), random);
        else if (plan->strategy == STRATEGY_PRIORITIES)
            play_by_priority(random);
        else
            play_at_random((uint32_t)draw_widely(random, 3, 6), random);
        play((struct turn){.kind = TURN_SETTLE}, random);
    }
}
