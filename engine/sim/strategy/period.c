#include "engine/sim/strategy/period.h"

#include "engine/sim/lap/repeat.h"
#include "engine/sim/strategy/turns.h"

enum { MOST_ROLE_TRIES = 8 };

static uint32_t next_thread(uint32_t thread, uint32_t held)
{
    thread = (thread + 1) % scheduler.count;
    return thread == held ? (thread + 1) % scheduler.count : thread;
}

/* False if the thread is left within an operation. */
static bool play_whole(struct turn turn)
{
    const struct sim_thread *const thread = &scheduler.threads[turn.thread];

    if (thread->busy)
        play_operation(turn, (struct triggers){0});
    if (!thread->busy)
        play_operation(turn, (struct triggers){0});
    return !thread->busy;
}

/* A call may be one thread's role alone, so it goes to the first thread that does not decline it.
 */
static bool add_call(struct period *period, struct turn turn, uint32_t held)
{
    for (uint32_t tries = 0; tries < MOST_ROLE_TRIES && tries < scheduler.count; tries++) {
        if (!play_whole(turn))
            return false;
        if (!scheduler.threads[turn.thread].declined) {
            period->turns[period->length++] = turn;
            break;
        }
        turn.thread = next_thread(turn.thread, held);
    }
    return true;
}

static bool add_calls(struct period *period, struct turn turn, uint32_t count, uint32_t held)
{
    for (; count > 0; count--, turn.seed++) {
        if (!add_call(period, turn, held))
            return false;
    }
    return true;
}

/*
 * A few adds and as many removes of the same keys, in either order. Removes that find the structure
 * empty are tried again after the adds, or the period would only fill it.
 */
static bool try_calls(struct period *period, uint32_t thread, uint32_t held, uint64_t *random)
{
    const uint32_t pairs = reusectl_below(random, 2) ? 1 : 2 + reusectl_below(random, 2);
    const bool adds_first = reusectl_below(random, 3) != 0;
    const uint32_t seed = draw_seed(random);
    const struct turn add = {TURN_RUN, thread, .seed = seed, .count = 1, .call = CALL_ADD};
    struct turn remove = {TURN_RUN, thread, .seed = seed, .count = 1, .call = CALL_REMOVE};

    if (!adds_first && !add_calls(period, remove, pairs, held))
        return false;

    const uint32_t removed = period->length;

    remove.seed += removed;
    return add_calls(period, add, pairs, held) &&
           add_calls(period, remove, pairs - removed, held) && period->length != 0;
}

/* Nothing is known of what a seed does, but most structures settle once they are full or empty. */
static bool try_seeds(struct period *period, uint32_t thread, uint32_t other, uint64_t *random)
{
    const uint32_t length = 1 + reusectl_below(random, LONGEST_PERIOD);

    for (; period->length < length; period->length++) {
        struct turn *const turn = &period->turns[period->length];

        *turn = (struct turn){TURN_RUN, period->length % 2 ? other : thread, .count = 1};
        turn->seed = draw_seed(random);
        if (!play_whole(*turn))
            return false;
    }
    return true;
}

bool period_try(struct period *period, uint32_t held, uint32_t owner, uint64_t *random)
{
    const uint32_t thread = owner != NO_THREAD ? owner : next_thread(anyone(random), held);
    const bool alone = owner != NO_THREAD || reusectl_below(random, 3) != 0;

    period->length = 0;
    if (scheduler.run->shape)
        return try_calls(period, thread, held, random);
    return try_seeds(period, thread, alone ? thread : next_thread(anyone(random), held), random);
}

void period_begin(const struct period *period, enum turn_kind kind)
{
    struct turn *const logged = log_turn((struct turn){kind, .steps = period->length});

    for (uint32_t index = 0; index < period->length; index++)
        log_turn(period->turns[index]);
    repeat_begin(logged, logged);
}
