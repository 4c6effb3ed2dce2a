#include "hunt/witness/replay.h"

#include <string.h>

/* No workload is expected to spend more operations than this on one use of a counter. */
enum { MOST_OPERATIONS_PER_USE = 1 << 10 };

static bool refuse_changed(const struct workload_info *info, struct problem *problem)
{
    return problem_set(problem, EX_DATAERR,
                       "the run no longer goes as it was recorded: the workload %s has changed "
                       "since, or does not repeat itself",
                       info->name);
}

static bool is_skip(const struct turn *turn)
{
    return turn->kind == TURN_SKIP || turn->kind == TURN_SKIP_TO_WRAP;
}

/* Has each lap that a skip-ahead turn shortened go all the way. Returns whether there was one. */
static bool remove_skips(struct witness *witness)
{
    struct interleaving *const interleaving = &witness->interleaving;
    const uint32_t length = interleaving->length;
    bool after_skip = false;

    interleaving->length = 0;
    for (uint32_t index = 0; index < length; index++) {
        struct turn turn = interleaving->turns[index];

        if (is_skip(&turn)) {
            after_skip = true;
            continue;
        }
        if (turn.kind == TURN_LAP && after_skip)
            turn.count = (uint64_t)MOST_OPERATIONS_PER_USE << witness->bits;
        interleaving->turns[interleaving->length++] = turn;
    }
    return interleaving->length != length;
}

static void note_altered(struct trace *trace, enum outcome recorded)
{
    snprintf(trace->note, sizeof trace->note,
             "This is not the run that was recorded, since --memory or --ignore-races differs. "
             "That one's outcome is %s.%s",
             outcome_name(recorded),
             outcome_is_failure(trace->outcome) ? ""
                                                : " This one interleaving says nothing of others.");
}

static void refute(struct replay *replay, struct trace *trace, enum outcome extrapolated,
                   bool by_callback)
{
    char ending[2 * TEXT_SIZE] = "passed";

    replay->inconclusive = outcome_is_failure(trace->outcome);
    if (replay->inconclusive)
        snprintf(ending, sizeof ending, "went another way, and ended as %s (%s)",
                 outcome_name(trace->outcome), trace->detail);
    snprintf(trace->note, sizeof trace->note,
             "The full run differs from the extrapolation, so the witness's %s failure is not "
             "confirmed. With every operation run, it %s. %s",
             outcome_name(extrapolated), ending,
             by_callback
                 ? "The operations that skip_ahead() left out change more than the counter; "
                   "a hunt without --skip-ahead may still find a failure."
                 : "The code must act on a count that the extrapolation passed over.");
    trace->outcome = OUTCOME_OK;
    trace->detail[0] = trace->cause[0] = trace->explanation[0] = trace->hint[0] = '\0';
    trace->blocks[0] = trace->output[0] = '\0';
    trace->event_count = trace->events_left_out = 0;
    trace->reuses = 0;
    trace->confirmed = false;
}

static void note_confirmed(struct trace *trace)
{
    const size_t length = strlen(trace->explanation);

    snprintf(trace->explanation + length, sizeof trace->explanation - length,
             "%sThis is confirmed: every operation has now been run, and the failure is the one "
             "that was extrapolated.",
             length != 0 ? " " : "");
}

bool replay_witness(struct replay *replay, struct witness *witness,
                    const struct workload_info *info, struct problem *problem)
{
    const bool confirming = replay->confirm && !witness->confirmed;
    const bool lengthened = confirming && remove_skips(witness);
    const struct trace saved = witness->trace;
    struct attempt attempt;

    replay->options.fast_forward = !witness->confirmed && !replay->confirm;
    /* The saved hint is for the recorded run. */
    if (replay->altered)
        witness->trace.hint[0] = '\0';
    if (!trace_witness_with(witness, info, &replay->options, &attempt, problem))
        return false;

    /* A lap that was skipped by callback took no steps, so only the outcome can be compared. */
    const bool same = lengthened ? attempt.ending.outcome == witness->ending.outcome
                                 : same_ending(&attempt.ending, &witness->ending);

    if (replay->altered) {
        note_altered(&witness->trace, witness->ending.outcome);
    } else if (confirming && same) {
        note_confirmed(&witness->trace);
    } else if (confirming) {
        refute(replay, &witness->trace, witness->ending.outcome, lengthened);
    } else if (!same) {
        witness->trace = saved;
        return refuse_changed(info, problem);
    }
    return true;
}

void replay_begin_here(const struct replay *replay, struct witness *witness,
                       const struct trial_request *request, struct sim_plan *plan)
{
    struct trace *const trace = &witness->trace;

    if (replay->confirm)
        remove_skips(witness);
    plan->fast_forward = !witness->confirmed && !replay->confirm;
    plan->real_threads = replay->options.real_threads;
    trace_begin_witness(trace, witness, request);
    trace->real_threads = plan->real_threads;
    trace->confirmed = !plan->fast_forward;
    for (uint32_t index = 0; index < witness->interleaving.length; index++)
        trace->skip_ahead |= is_skip(&witness->interleaving.turns[index]);
}

void replay_note_inexact(struct trace *trace, const struct trial *stored)
{
    snprintf(trace->note, sizeof trace->note,
             "This replay is not exact: real threads ran again with the same parameters and seed, "
             "and their timing differs. The stored outcome is %s%s%s. For a run that repeats, with "
             "a trace, use hunt or --schedule sim.",
             stored->outcome == OUTCOME_ERROR ? "a spoiled trial" : outcome_name(stored->outcome),
             stored->detail[0] != '\0' ? ": " : "", stored->detail);
}

bool replay_trial(const struct replay *replay, struct trace *trace,
                  const struct trial_request *request, const struct trial *stored,
                  struct problem *problem)
{
    struct attempt attempt;

    if (request->experiment->schedule != SCHEDULE_SIM) {
        if (!trace_outcome(trace, request, problem))
            return false;
        replay_note_inexact(trace, stored);
        return true;
    }
    if (!trace_record(trace, request, &attempt, problem))
        return false;
    if (replay->altered)
        note_altered(trace, stored->outcome);
    return replay->altered || stored->outcome == OUTCOME_ERROR ||
           (attempt.trial.outcome == stored->outcome &&
            attempt.trial.operations == stored->operations) ||
           refuse_changed(request->info, problem);
}
