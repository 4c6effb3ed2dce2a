#include "hunt/shrink.h"

#include "engine/interrupt.h"
#include "engine/sim/log.h"
#include "hunt/edits.h"

#include <stdlib.h>

enum {
    BATCH = 8,
    MOST_SWEEPS = 4,
    MOST_RUNS = 3000, /* a witness that resists so many edits is left as it is */
    CUTS_OF_START = 36,
    LONGEST_FOLD = 4,
    SHORT_INTERLEAVING = 32,
    LONGEST_REAL_LAP = 1 << 20, /* an edit may leave a lap that cannot be fast-forwarded */
};

/* Edits of the same witness, tried side by side. The first that fails wins. */
struct batch {
    const struct shrinking *shrinking;
    struct attempt *latest;
    struct witness candidates[BATCH];
    struct sim_plan plans[BATCH];
    uint32_t positions[BATCH];
    uint32_t count;
    uint32_t asked;
    uint32_t judged;
    uint32_t runs; /* in all batches */
    bool won;
};

static uint32_t positions_of(const struct witness *witness, edit *change)
{
    if (change == cut_end || change == join_neighbours)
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
    batch->plans[batch->asked].orders = batch->shrinking->orders;
    batch->plans[batch->asked].fast_forward = batch->shrinking->fast_forward;
    batch->plans[batch->asked].lap_limit = batch->shrinking->fast_forward ? LONGEST_REAL_LAP : 0;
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
    /*
     * A run whose lap was cut short is not the one that the witness describes. A hang is slow to
     * judge and says the least, so no other failure is given up for one.
     */
    batch->won = result->log && result->log->coverage.laps_out_of_reach == 0 &&
                 outcome_is_failure(outcome) &&
                 (outcome != OUTCOME_HANG || batch->latest->trial.outcome == OUTCOME_HANG);
    if (batch->won)
        *batch->latest = attempt_of(result);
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

    for (uint32_t position = 0; position < positions_of(witness, change) &&
                                batch->runs < MOST_RUNS && may_continue(batch->shrinking);) {
        batch->count = batch->asked = batch->judged = 0;
        batch->won = false;
        for (; position < positions_of(witness, change) && batch->count < BATCH; position++) {
            struct witness *const candidate = &batch->candidates[batch->count];

            witness_copy(candidate, witness);
            batch->positions[batch->count] = position;
            batch->count += change(candidate, position, amount) &&
                            (change == shorten_period ||
                             keeps_periods(&candidate->interleaving, &witness->interleaving));
        }
        engine_run(&(struct trial_source){batch, next_candidate, judge_candidate, go_on});
        batch->runs += batch->judged;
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
            shrunk |= pass(witness, batch, drop_piece, piece);
    }
    return shrunk;
}

void shrink(struct witness *witness, struct attempt *latest, const struct shrinking *shrinking)
{
    const uint64_t least = shrinking->info->min_size;
    const uint32_t k = witness->experiment.k;
    struct batch *const batch = malloc(sizeof *batch);
    bool shrunk = true;

    /* The witness is right as it is, only longer. */
    if (!batch)
        return;
    batch->shrinking = shrinking;
    batch->latest = latest;
    batch->runs = 0;
    pass(witness, batch, join_neighbours, 0);
    for (uint32_t amount = INTERLEAVING_MAX_TURNS / 2; amount >= SHORT_INTERLEAVING; amount /= 2)
        pass(witness, batch, cut_end, amount);
    pass(witness, batch, cut_start, 0);
    for (uint32_t sweep = 0; shrunk && sweep < MOST_SWEEPS; sweep++) {
        shrunk = pass(witness, batch, drop_repeat, 0);
        shrunk |= pass(witness, batch, shorten_period, 0);
        shrunk |= drop_pieces(witness, batch);
        for (uint32_t turns = LONGEST_FOLD; turns > 0; turns /= 2)
            shrunk |= pass(witness, batch, fold_into_lap, turns);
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
