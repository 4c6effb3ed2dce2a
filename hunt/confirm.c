#include "hunt/confirm.h"

#include "engine/interrupt.h"
#include "hunt/plans.h"
#include "hunt/render/trace.h"
#include "hunt/shrink.h"

#include <stdlib.h>

/* A failure that was found at the last moment is still worth making readable. */
#define SHRINKING_GRACE SECOND
#define TRACING_GRACE (3 * SECOND)
/* A run that takes this long, as one with a spinning check() does, is too slow to shrink. */
#define SLOW_RUN (4 * SECOND)
/* A guess on the low side, for a workload in which no counter was timed. */
#define FASTEST_OPERATION_SECONDS 1e-8

enum {
    QUICK_LAP = 1 << 21,       /* operations that are run in full even under --skip-ahead */
    FAR_INTO_SURVEY = 1 << 14, /* operations */
};

struct deadline {
    struct hunt *hunt;
    uint64_t ns;
};

uint64_t hunt_deadline_ns(const struct hunt *hunt)
{
    return hunt->started_ns + lesser(hunt->budget_ns, INT64_MAX);
}

static bool has_time(void *context)
{
    const struct deadline *const deadline = context;

    if (deadline->hunt->tick)
        deadline->hunt->tick(deadline->hunt);
    return monotonic_ns() < deadline->ns && !interrupt_pending();
}

void hunt_count_run(struct hunt *hunt, const struct attempt *attempt)
{
    if (attempt->trial.outcome == OUTCOME_ERROR) {
        hunt->errors++;
        snprintf(hunt->last_error, sizeof hunt->last_error, "%s", attempt->trial.detail);
    } else if (attempt->trial.bits == hunt->bits) {
        hunt->runs++;
        hunt->operations += attempt->trial.operations - attempt->skipped_operations;
        hunt->laps += attempt->laps;
        hunt->undecided += attempt->trial.undecided;
        hunt->vacuous += attempt->trial.vacuous;
        hunt->races_ignored += attempt->trial.races_ignored;
    }
}

/* Repeats `attempt` in a fresh process, without a trace. False if there was no time. */
static bool run_again(struct hunt *hunt, const struct witness *witness, struct attempt *attempt)
{
    struct deadline deadline = {hunt, hunt_deadline_ns(hunt) + SHRINKING_GRACE};
    struct sim_plan plan;
    const struct trial_request request = request_for(hunt->info, witness, &plan);

    plan.fast_forward = attempt->skipped_operations != 0;
    plan.orders = hunt->orders;
    return attempt_one(&request, &(struct cancel_check){has_time, &deadline}, attempt, NULL);
}

static void shrink_in_time(struct hunt *hunt, struct witness *witness, struct attempt *latest)
{
    struct deadline deadline = {hunt, hunt_deadline_ns(hunt) + SHRINKING_GRACE};

    hunt->phase = HUNT_SHRINKING;
    shrink(witness, latest,
           &(struct shrinking){hunt->info,
                               hunt->fixed.threads || hunt->info->is_program,
                               hunt->fixed.size,
                               !hunt->real_laps_only && latest->skips == 0,
                               hunt->orders,
                               {has_time, &deadline}});
}

/* For a run that failed, and whose trace there is no time to record. */
static void leave_untraced(const struct hunt *hunt, struct witness *witness,
                           const struct trial *trial)
{
    struct sim_plan plan;
    const struct trial_request request = request_for(hunt->info, witness, &plan);

    trace_begin(&witness->trace, &request);
    trace_conclude(&witness->trace, trial);
    witness->trace.counters = witness->counters;
    if (hunt->info->ignores_bits)
        witness->trace.bits =
            witness->counters.count != 0 ? witness->counters.items[0].bits : NO_BITS;
    witness->trace.confirmed = witness->confirmed;
    snprintf(
        witness->trace.note, sizeof witness->trace.note,
        "The trace could not be recorded within the budget. A replay of the witness shows it.");
}

enum traced { TRACED, UNFINISHED, REFUSED };

static enum traced run_traced(struct hunt *hunt, struct witness *witness, bool fast_forward,
                              uint64_t grace_ns, struct attempt *attempt)
{
    struct deadline deadline = {hunt, hunt_deadline_ns(hunt) + grace_ns};

    if (trace_witness(witness, hunt->info, fast_forward,
                      &(struct cancel_check){has_time, &deadline}, attempt, &hunt->problem))
        return TRACED;
    /* A long lap may need more memory than there is, and the failure is then no less likely. */
    if (hunt->problem.status == EX_OSERR) {
        hunt->errors++;
        snprintf(hunt->last_error, sizeof hunt->last_error, "%s", hunt->problem.message);
    }
    return hunt->problem.status == EX_TEMPFAIL || hunt->problem.status == EX_OSERR ? UNFINISHED
                                                                                   : REFUSED;
}

/* Records the trace of a witness as it was found. `known` is a run of it that has been made. */
static enum confirmation trace_as_found(struct hunt *hunt, struct witness *witness,
                                        const struct attempt *known, enum confirmation result)
{
    struct attempt attempt;

    witness->confirmed = known->skips == 0 && known->skipped_operations == 0;

    const enum traced traced =
        run_traced(hunt, witness, known->skipped_operations != 0, TRACING_GRACE, &attempt);

    if (traced == UNFINISHED)
        leave_untraced(hunt, witness, &known->trial);
    else if (traced == REFUSED || (!same_ending(&attempt.ending, &witness->ending) &&
                                   !trace_refuse_unrepeatable(&witness->trace, &hunt->problem)))
        return CANNOT_CONTINUE;
    return result;
}

/* Runs every operation of `full`, and makes it the witness if that fails. */
static enum confirmation run_in_full(struct hunt *hunt, struct witness *full, uint64_t grace_ns)
{
    struct attempt attempt;

    hunt->phase = HUNT_CONFIRMING;

    const enum traced traced = run_traced(hunt, full, false, grace_ns, &attempt);

    if (traced != TRACED)
        return traced == UNFINISHED ? TOO_SLOW : CANNOT_CONTINUE;
    hunt_count_run(hunt, &attempt);
    if (!outcome_is_failure(attempt.ending.outcome)) {
        hunt->refuted += !attempt.trial.undecided;
        return attempt.trial.undecided && hunt->info->instrumented ? TOO_SLOW : PASSED_IN_FULL;
    }
    full->ending = attempt.ending;
    full->confirmed = full->trace.confirmed = true;
    return CONFIRMED;
}

static bool fits_in_budget(const struct hunt *hunt, double seconds)
{
    return (double)monotonic_ns() + seconds * 1e9 < (double)hunt_deadline_ns(hunt);
}

static enum confirmation confirm_rehearsal(struct hunt *hunt, struct witness *narrow,
                                           const struct attempt *known)
{
    struct witness *const wide = malloc(sizeof *wide);
    enum confirmation result = TOO_SLOW;

    if (wide && fits_in_budget(hunt, hunt->wrap_seconds / 2)) {
        struct interleaving *const interleaving = &wide->interleaving;

        witness_copy(wide, narrow);
        wide->bits = hunt->bits;
        for (uint32_t index = 0; index < interleaving->length; index++) {
            if (interleaving->turns[index].kind == TURN_LAP)
                interleaving->turns[index].count = lap_limit_at(hunt, hunt->bits);
        }
        result = run_in_full(hunt, wide, 0);
    }
    if (result == CONFIRMED) {
        witness_copy(narrow, wide);
        narrow->trace = wide->trace;
    }
    free(wide);
    if (result == CONFIRMED || result == CANNOT_CONTINUE)
        return result;
    return trace_as_found(hunt, narrow, known, result);
}

static enum confirmation confirm_extrapolation(struct hunt *hunt, struct witness *witness,
                                               const struct attempt *known)
{
    const struct found_counter *const counter = &witness->counters.items[0];
    const bool is_quick = known->trial.operations <= QUICK_LAP;
    const double seconds = witness->counters.count == 0
                               ? (double)known->trial.operations * FASTEST_OPERATION_SECONDS
                               : (double)known->trial.operations * counter->wrap_seconds /
                                     counter->operations_per_wrap;
    enum confirmation result = TOO_SLOW;

    if (is_quick || (!hunt->skip_ahead && fits_in_budget(hunt, seconds)))
        result = run_in_full(hunt, witness, is_quick ? TRACING_GRACE : 0);
    if (result == PASSED_IN_FULL) {
        hunt->real_laps_only = true;
        return NOT_REPEATED;
    }
    if (result != TOO_SLOW)
        return result;
    return trace_as_found(hunt, witness, known, hunt->skip_ahead ? CONFIRMED : TOO_SLOW);
}

/*
 * Shrinking fast-forwards even a lap that the search ran in full, since it runs hundreds. If what
 * comes of that does not fail in full, the witness goes back to what it was.
 */
static enum confirmation shrink_real_failure(struct hunt *hunt, struct witness *witness,
                                             const struct attempt *found)
{
    struct witness *const original = malloc(sizeof *original);
    struct attempt latest = *found;

    if (!original)
        return trace_as_found(hunt, witness, found, CONFIRMED);
    witness_copy(original, witness);
    shrink_in_time(hunt, witness, &latest);

    const bool is_done =
        latest.skipped_operations != 0 && run_in_full(hunt, witness, TRACING_GRACE) == CONFIRMED;

    if (!is_done && latest.skipped_operations != 0) {
        witness_copy(witness, original);
        latest = *found;
    }
    free(original);
    return is_done ? CONFIRMED : trace_as_found(hunt, witness, &latest, CONFIRMED);
}

/* A failure after a restore counts only in a fresh process, and the trace is the last chance of
 * one. */
static enum confirmation leave_unrepeated(struct hunt *hunt, struct witness *witness,
                                          const struct attempt *found)
{
    struct attempt attempt;

    if (hunt->unshrunk)
        return TOO_SLOW;
    if (run_traced(hunt, witness, found->skipped_operations != 0, TRACING_GRACE, &attempt) !=
            TRACED ||
        !same_ending(&attempt.ending, &witness->ending))
        leave_untraced(hunt, witness, &found->trial);
    return witness->confirmed ? CONFIRMED : TOO_SLOW;
}

enum confirmation confirm_failure(struct hunt *hunt, struct witness *witness, struct attempt found,
                                  struct origin origin)
{
    hunt->turns_found = witness->interleaving.length;
    if (origin.from_snapshot) {
        struct attempt again = found;

        if (!run_again(hunt, witness, &again) || again.trial.outcome == OUTCOME_ERROR)
            return leave_unrepeated(hunt, witness, &found);
        if (!outcome_is_failure(again.ending.outcome)) {
            hunt->refuted++;
            hunt->single_ending = true;
            return NOT_REPEATED;
        }
        found = again;
        witness->ending = found.ending;
    }
    if (hunt->unshrunk)
        return CONFIRMED;

    /* What a survey meets far into a period depends on the count, which every edit would change. */
    const bool shrinks = found.wall_ns < SLOW_RUN &&
                         !(origin.from_survey && found.trial.operations > FAR_INTO_SURVEY);

    if (shrinks && found.skipped_operations == 0 && witness->bits == hunt->bits)
        return shrink_real_failure(hunt, witness, &found);
    if (shrinks)
        shrink_in_time(hunt, witness, &found);
    if (witness->bits != hunt->bits)
        return confirm_rehearsal(hunt, witness, &found);
    if (found.skipped_operations != 0)
        return confirm_extrapolation(hunt, witness, &found);
    return trace_as_found(hunt, witness, &found, CONFIRMED);
}
