#include "hunt/edits.h"

#include "record/hash.h"

#include <string.h>

static bool is_repeat(const struct turn *turn)
{
    return turn->kind == TURN_REPEAT || turn->kind == TURN_VARY;
}

static bool drop_turns(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    const uint32_t end =
        interleaving->length - position > amount ? position + amount : interleaving->length;

    memmove(&interleaving->turns[position], &interleaving->turns[end],
            (interleaving->length - end) * sizeof *interleaving->turns);
    interleaving->length -= end - position;
    return true;
}

bool drop_piece(struct witness *witness, uint32_t position, uint32_t amount)
{
    return position % amount == 0 && drop_turns(witness, position, amount);
}

bool drop_repeat(struct witness *witness, uint32_t position, uint32_t amount)
{
    const struct turn *const turn = &witness->interleaving.turns[position];

    (void)amount;
    return is_repeat(turn) && drop_turns(witness, position, 1 + (uint32_t)turn->steps);
}

/* Turns that only move the counter cannot just go, but the last lap can do their part. */
bool fold_into_lap(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;

    drop_turns(witness, position, amount);
    for (uint32_t index = interleaving->length; index-- > 0;) {
        struct turn *const turn = &interleaving->turns[index];

        if (is_repeat(turn) && turn->steps != 0) {
            turn->count += (amount + turn->steps - 1) / turn->steps;
            return true;
        }
    }
    return false;
}

/* A period of several pairs of calls may do as well as that many periods of one pair. */
bool shorten_period(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];
    const uint32_t length = (uint32_t)turn->steps;

    (void)amount;
    if (turn->kind != TURN_REPEAT || length <= 2 || length % 2 != 0)
        return false;
    turn->count *= length / 2;
    turn->steps = 2;
    return drop_turns(witness, position + 2, length - 2);
}

bool cut_end(struct witness *witness, uint32_t position, uint32_t amount)
{
    (void)position;
    if (amount >= witness->interleaving.length)
        return false;
    witness->interleaving.length -= amount;
    return true;
}

/*
 * Keeps the last few rounds, and more of them at each position. The same operations soon bring a
 * small structure into the same state, wherever it began.
 */
bool cut_start(struct witness *witness, uint32_t position, uint32_t amount)
{
    const struct interleaving *const interleaving = &witness->interleaving;
    uint32_t rounds = 1 + position + (1U << position / 3) / 2;
    uint32_t start = interleaving->length - 1;

    (void)amount;
    while (start > 0 && (interleaving->turns[start - 1].kind != TURN_SETTLE || --rounds > 0))
        start--;
    return start > 0 && drop_turns(witness, 0, start);
}

bool halve_operations(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];

    (void)amount;
    if (turn->kind != TURN_RUN || turn->count == 0 || (turn->count == 1 && turn->steps == 0))
        return false;
    turn->count /= 2;
    return true;
}

/* A lap that only prepared the state may do as well as `amount` operations. */
bool cut_lap(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];

    if (turn->kind != TURN_LAP)
        return false;
    *turn = (struct turn){TURN_RUN, turn->thread, .seed = turn->seed, .count = amount};
    return true;
}

/* Makes one turn of each stretch in which a thread goes on within the same operation. */
bool join_neighbours(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    const uint32_t length = interleaving->length;
    struct turn *last = interleaving->turns;

    (void)position, (void)amount;
    for (const struct turn *turn = last + 1; turn < interleaving->turns + length; turn++) {
        if (last->kind == TURN_RUN && turn->kind == TURN_RUN && last->thread == turn->thread &&
            last->steps != 0 && turn->count == 0)
            last->steps += turn->steps;
        else
            *++last = *turn;
    }
    interleaving->length = length != 0 ? (uint32_t)(last + 1 - interleaving->turns) : 0;
    return interleaving->length < length;
}

/* Gives a thread's next run to this one, which saves a switch. */
bool join_turns(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    struct turn *const turn = &interleaving->turns[position];
    uint32_t later = position + 1;

    while (later < interleaving->length && interleaving->turns[later].thread != turn->thread)
        later++;
    if (later == interleaving->length || turn->kind != TURN_RUN ||
        interleaving->turns[later].kind != TURN_RUN ||
        interleaving->turns[later].call != turn->call)
        return false;

    const struct turn *const next = &interleaving->turns[later];

    turn->steps = next->steps + (next->count == 0 ? turn->steps : 0);
    turn->count += next->count;
    return drop_turns(witness, later, amount);
}

/* Lets an operation that was cut short run to its end. */
bool finish_turn(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];

    (void)amount;
    if (turn->kind != TURN_RUN || turn->steps == 0)
        return false;
    turn->steps = 0;
    turn->count++;
    return true;
}

/* With `amount` 1, the threads after it move down. */
bool drop_thread(struct witness *witness, uint32_t thread, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    const uint32_t length = interleaving->length;

    interleaving->length = 0;
    for (uint32_t index = 0; index < length; index++) {
        struct turn turn = interleaving->turns[index];

        if (turn.kind != TURN_SETTLE && !is_repeat(&turn) &&
            (turn.thread == thread || (turn.kind != TURN_RUN && turn.holder == thread)))
            continue;
        turn.thread -= turn.thread > thread ? amount : 0;
        turn.holder -= turn.holder > thread ? amount : 0;
        interleaving->turns[interleaving->length++] = turn;
    }
    witness->experiment.threads -= amount;
    return amount ? witness->experiment.threads > 0 : interleaving->length < length;
}

/* `amount` is the least size that the workload takes. */
bool lower_size(struct witness *witness, uint32_t position, uint32_t amount)
{
    const uint64_t size = (uint64_t)amount + position;

    if (size >= witness->experiment.size)
        return false;
    witness->experiment.size = size;
    return true;
}

/* Of the turns that a repeat at this position takes for its period. Threads may be renumbered. */
static uint64_t period_hash(const struct interleaving *interleaving, uint32_t position)
{
    uint64_t hash = HASH_START;

    for (uint64_t index = position + 1;
         index <= position + interleaving->turns[position].steps && index < interleaving->length;
         index++) {
        const struct turn *const turn = &interleaving->turns[index];

        hash = hash_number(hash, (uint64_t)turn->seed << 32 | turn->kind << 16 | turn->call);
        hash = hash_number(hash_number(hash, turn->count), turn->steps);
    }
    return hash;
}

/* An edit within a period would be repeated millions of times, and is seldom worth that. */
bool keeps_periods(const struct interleaving *edited, const struct interleaving *original)
{
    for (uint32_t index = 0; index < edited->length; index++) {
        bool is_known = !is_repeat(&edited->turns[index]);

        for (uint32_t other = 0; !is_known && other < original->length; other++)
            is_known = is_repeat(&original->turns[other]) &&
                       period_hash(original, other) == period_hash(edited, index);
        if (!is_known)
            return false;
    }
    return true;
}
