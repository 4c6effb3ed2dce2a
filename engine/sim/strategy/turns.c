#include "engine/sim/strategy/turns.h"

#include "engine/child/verdict.h"
#include "engine/system.h"

enum {
    /* Seeds are short, so that a witness is easy to read. Stale loads take more variety. */
    SEEDS = 1000,
    SEEDS_UNDER_C11 = 1000000,
    LEAST_OPERATION_LIMIT = 256,
    LONGEST_TYPICAL_OPERATION = 4096, /* a mean above this comes from waiting, not from work */
    MOST_SPINS = 32,
};

bool has_room_for(uint32_t turns)
{
    return shared_result->log.interleaving.length + turns <= INTERLEAVING_MAX_TURNS;
}

struct turn *log_turn(struct turn turn)
{
    struct interleaving *const interleaving = &shared_result->log.interleaving;

    if (!has_room_for(1))
        verdict_give(OUTCOME_ERROR, "the search took more than %d turns", INTERLEAVING_MAX_TURNS);
    interleaving->turns[interleaving->length] = turn;
    return &interleaving->turns[interleaving->length++];
}

uint32_t draw_seed(uint64_t *random)
{
    const bool is_weak = scheduler.run->request->experiment->memory == MEMORY_C11;

    return reusectl_below(random, is_weak ? SEEDS_UNDER_C11 : SEEDS);
}

/* The turn is logged before it is played, because a failure within it ends the process. */
enum stop play_logged(struct turn turn, struct triggers triggers)
{
    struct turn *const logged = log_turn(turn);
    const struct sim_thread *const thread = &scheduler.threads[turn.thread];
    const uint64_t operations = scheduler.operations;
    const uint64_t steps = thread->busy ? thread->steps : 0;

    /* A thread that spins is waiting for another, and further steps of it would show nothing. */
    if (triggers.spins == 0)
        triggers.spins = MOST_SPINS;

    const enum stop stop = play_turn(logged, triggers);
    const uint64_t finished = scheduler.operations - operations;

    if (turn.kind == TURN_RUN && stop != STOP_STUCK && stop != STOP_BLOCKED) {
        logged->count = finished;
        logged->steps = thread->busy ? thread->steps - (finished == 0 ? steps : 0) : 0;
    }
    return stop;
}

enum stop play_until(struct turn turn, struct triggers triggers, uint64_t *random)
{
    turn.seed = draw_seed(random);
    return play_logged(turn, triggers);
}

enum stop play(struct turn turn, uint64_t *random)
{
    return play_until(turn, (struct triggers){0}, random);
}

enum stop play_operation(struct turn turn, struct triggers triggers)
{
    turn.count = 0;
    turn.steps = LEAST_OPERATION_LIMIT + 8 * operation_steps();
    return play_logged(turn, triggers);
}

uint64_t operation_steps(void)
{
    return lesser((scheduler.steps + TYPICAL_STEPS) / (scheduler.operations + 1) + 1,
                  LONGEST_TYPICAL_OPERATION);
}

uint64_t draw_partway(uint64_t *random)
{
    return 1 + reusectl_below(random, operation_steps() * 3 / 2);
}

uint32_t anyone(uint64_t *random)
{
    return reusectl_below(random, scheduler.count);
}

uint32_t anyone_but(uint32_t thread, uint64_t *random)
{
    return (thread + 1 + reusectl_below(random, scheduler.count - 1)) % scheduler.count;
}

struct mix draw_mix(uint64_t *random)
{
    static const uint32_t sixteenths[] = {8, 8, 8, 5, 11, 2, 14, 0};
    struct mix mix = {.sixteenths = sixteenths[reusectl_below(random, 8)]};

    mix.seeds[0] = draw_seed(random);
    mix.seeds[1] = draw_seed(random);
    mix.fresh_seeds = reusectl_below(random, 3) == 0;
    return mix;
}

struct turn draw_operation(const struct mix *mix, uint32_t thread, uint64_t *random)
{
    const struct shape *const shape = scheduler.run->shape;
    const bool first = reusectl_below(random, 16) < mix->sixteenths;
    struct turn turn = {TURN_RUN, thread, .seed = draw_seed(random), .count = 1};

    if (shape && shape->has_keys && reusectl_below(random, 4) == 0)
        turn.call = CALL_LOOK;
    else if (shape)
        turn.call = first ? CALL_ADD : CALL_REMOVE;
    else if (!mix->fresh_seeds)
        turn.seed = mix->seeds[!first];
    return turn;
}

enum stop play_some(const struct mix *mix, uint32_t thread, struct triggers triggers,
                    uint64_t *random)
{
    struct turn turn = draw_operation(mix, thread, random);

    if (reusectl_below(random, 3) != 0)
        return play_operation(turn, triggers);
    turn.count = 0;
    turn.steps = draw_partway(random);
    return play_logged(turn, triggers);
}
