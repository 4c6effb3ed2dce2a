#include "hunt/shrink.h"

#include "engine/interrupt.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH = 8, MOST_SWEEPS = 4, CUTS_OF_START = 36, SHORT_INTERLEAVING = 32 };

/* Changes the witness at a position, and leaves it smaller in some way. False if it cannot. */
typedef bool edit(struct witness *witness, uint32_t position, uint32_t amount);

/* Edits of the same witness, tried side by side. The first that fails wins. */
struct batch {
    const struct shrinking *shrinking;
    struct witness candidates[BATCH];
    struct sim_plan plans[BATCH];
    uint32_t positions[BATCH];
    uint32_t count;
    uint32_t asked;
    uint32_t judged;
    bool won;
};

static bool drop_turns(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;

    if (position % amount != 0)
        return false;

    const uint32_t end =
        interleaving->length - position > amount ? position + amount : interleaving->length;

    memmove(&interleaving->turns[position], &interleaving->turns[end],
            (interleaving->length - end) * sizeof *interleaving->turns);
    interleaving->length -= end - position;
    return true;
}

static bool cut_end(struct witness *witness, uint32_t position, uint32_t amount)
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
static bool cut_start(struct witness *witness, uint32_t position, uint32_t amount)
{
    const struct interleaving *const interleaving = &witness->interleaving;
    uint32_t rounds = 1 + position + (1U << position / 3) / 2;
    uint32_t start = interleaving->length - 1;

    (void)amount;
    while (start > 0 && (interleaving->turns[start - 1].kind != TURN_SETTLE || --rounds > 0))
        start--;
    return start > 0 && drop_turns(witness, 0, start);
}

static bool halve_operations(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];

    (void)amount;
    if (turn->kind != TURN_RUN || turn->count == 0 || (turn->count == 1 && turn->steps == 0))
        return false;
    turn->count /= 2;
    return true;
}

/* A lap that only set the scene may do as well as `amount` operations. */
static bool cut_lap(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct turn *const turn = &witness->interleaving.turns[position];

    if (turn->kind != TURN_LAP)
        return false;
    *turn = (struct turn){TURN_RUN, turn->thread, .seed = turn->seed, .count = amount};
    return true;
}

/* Gives a thread's next run to this one, which saves a switch. */
static bool join_turns(struct witness *witness, uint32_t position, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    struct turn *const turn = &interleaving->turns[position];
    uint32_t later = position + 1;

    while (later < interleaving->length && interleaving->turns[later].thread != turn->thread)
        later++;
    if (later == interleaving->length || turn->kind != TURN_RUN ||
        interleaving->turns[later].kind != TURN_RUN)
        return false;

    const struct turn *const next = &interleaving->turns[later];

    turn->steps = next->steps + (next->count == 0 ? turn->steps : 0);
    turn->count += next->count;
    return drop_turns(witness, later, amount);
}

/* Lets an operation that was cut short run to its end. */
static bool finish_turn(struct witness *witness, uint32_t position, uint32_t amount)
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
static bool drop_thread(struct witness *witness, uint32_t thread, uint32_t amount)
{
    struct interleaving *const interleaving = &witness->interleaving;
    const uint32_t length = interleaving->length;

    interleaving->length = 0;
    for (uint32_t index = 0; index < length; index++) {
        struct turn turn = interleaving->turns[index];

        if (turn.kind != TURN_SETTLE &&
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
static bool lower_size(struct witness *witness, uint32_t position, uint32_t amount)
{
    const uint64_t size = (uint64_t)amount + position;

    if (size >= witness->experiment.size)
        return false;
    witness->experiment.size = size;
    return true;
}

static uint32_t positions_of(const struct witness *witness, edit *change)
{
    if (change == cut_end)
        return 1;
    if (change == cut_start)
        return witness->interleaving.length > 0 ? CUTS_OF_START : 0;
    if (change == lower_size)
        return BATCH;
    return change == drop_thread ? witness->experiment.threads : witness->interleaving.length;
}

static bool next_candidate(void *context, struct trial_request *request)
{
    struct batch *const batch = context;

    if (batch->asked == batch->count)
        return false;
    *request = request_for(batch->shrinking->info, &batch->candidates[batch->asked],
                           &batch->plans[batch->asked]);
    batch->asked++;
    return true;
}

static bool judge_candidate(void *context, const struct trial_request *request,
                            const struct trial_result *result)
{
    struct batch *const batch = context;
    const enum outcome outcome = result->trial.outcome;

    (void)request;
    batch->candidates[batch->judged++].ending = attempt_of(result).ending;
    batch->won = result->log && outcome_is_failure(outcome) &&
                 !(outcome == OUTCOME_HISTORY && batch->shrinking->shun_history);
    return !batch->won;
}

static bool may_continue(const struct shrinking *shrinking)
{
    return !interrupt_pending() && shrinking->cancel.may_continue(shrinking->cancel.context);
}

static bool go_on(void *context)
{
    return may_continue(((const struct batch *)context)->shrinking);
}

/* Tries one kind of edit at every position. Returns whether any stayed. */
static bool pass(struct witness *witness, struct batch *batch, edit *change, uint32_t amount)
{
    bool shrunk = false;

    for (uint32_t position = 0;
         position < positions_of(witness, change) && may_continue(batch->shrinking);) {
        batch->count = batch->asked = batch->judged = 0;
        batch->won = false;
        for (; position < positions_of(witness, change) && batch->count < BATCH; position++) {
            witness_copy(&batch->candidates[batch->count], witness);
            batch->positions[batch->count] = position;
            batch->count += change(&batch->candidates[batch->count], position, amount);
        }
        engine_run(&(struct trial_source){batch, next_candidate, judge_candidate, go_on});
        if (batch->won) {
            witness_copy(witness, &batch->candidates[batch->judged - 1]);
            position = batch->positions[batch->judged - 1];
            shrunk = true;
        }
    }
    return shrunk;
}

/* Most of a search's interleaving did nothing, so large pieces go first. */
static bool drop_pieces(struct witness *witness, struct batch *batch)
{
    bool shrunk = false;

    for (uint32_t piece = INTERLEAVING_MAX_TURNS / 2; piece > 0; piece /= 2) {
        if (piece <= witness->interleaving.length)
            shrunk |= pass(witness, batch, drop_turns, piece);
    }
    return shrunk;
}

void shrink(struct witness *witness, const struct shrinking *shrinking)
{
    const uint64_t least = shrinking->info->min_size;
    const uint32_t k = witness->experiment.k;
    struct batch *const batch = malloc(sizeof *batch);
    bool shrunk = true;

    /* The witness is right as it is, only longer. */
    if (!batch)
        return;
    batch->shrinking = shrinking;
    for (uint32_t amount = INTERLEAVING_MAX_TURNS / 2; amount >= SHORT_INTERLEAVING; amount /= 2)
        pass(witness, batch, cut_end, amount);
    pass(witness, batch, cut_start, 0);
    for (uint32_t sweep = 0; shrunk && sweep < MOST_SWEEPS; sweep++) {
        shrunk = drop_pieces(witness, batch);
        shrunk |= pass(witness, batch, drop_thread, !shrinking->keep_threads);
        for (uint32_t operations = 1; operations <= 3; operations++)
            shrunk |= pass(witness, batch, cut_lap, operations);
        shrunk |= pass(witness, batch, join_turns, 1);
        shrunk |= pass(witness, batch, finish_turn, 0);
        shrunk |= pass(witness, batch, halve_operations, 0);
        if (!shrinking->keep_size)
            shrunk |= pass(witness, batch, lower_size, k > least ? k : (uint32_t)least);
    }
    free(batch);
}
