/*
 * A hunt searches for an interleaving that breaks a workload.
 *
 * It first surveys the workload's counters, to learn whether a wrap is within reach. It then starts
 * simulated runs, each with a strategy and a small setting from hunt/plans.c, until one fails. The
 * failure is shrunk, and run once more to record its trace. A failure that the survey met counts
 * too, if the first runs of the search find none.
 *
 * A full lap of a wide counter is slow, so the search takes one of two short cuts. An annotated
 * workload is rehearsed at a narrow width, and a built one is fast-forwarded. What fails by a short
 * cut is then confirmed, by running every operation at the real width.
 *
 * What must hold:
 * - The result is HUNT_FAILED only if every operation of a failing run really ran, unless the user
 *   asked to skip ahead. A failure that could not be confirmed is HUNT_INCONCLUSIVE, never nothing.
 * - A seed fixes the order of the search, and so the witness. The budget only says when to give up,
 *   and is kept to within a few seconds.
 */
#ifndef HUNT_HUNT_H
#define HUNT_HUNT_H

#include "engine/sim/log.h"
#include "hunt/attempt.h"
#include "hunt/counters.h"

enum hunt_phase { HUNT_SEARCHING, HUNT_SHRINKING, HUNT_CONFIRMING };
enum hunt_result { HUNT_NOTHING, HUNT_FAILED, HUNT_INCONCLUSIVE, HUNT_REFUSED };

struct hunt {
    const struct workload_info *info;
    struct experiment experiment;
    struct {
        bool threads, size, k, updates;
    } fixed; /* what the user chose; the hunt varies the rest */
    uint32_t bits;
    uint64_t seed;
    uint64_t budget_ns;
    bool skip_ahead;
    const struct order_changes *orders;    /* memory orders to strengthen in every run, or NULL */
    bool unshrunk;                         /* take the first failure as it is, with no trace */
    uint64_t max_runs;                     /* 0 for no limit */
    void (*tick)(const struct hunt *hunt); /* optional, about ten times a second */
    void *context;

    /* Filled in by hunt_survey(). The numbers are an annotated workload's. */
    uint64_t started_ns;
    struct counter_survey survey;
    struct survey_failure survey_failure;
    double operations_per_sequence; /* 0 if the workload issued no tag */
    double wrap_seconds;            /* to run one counter all the way round; likewise */
    double plain_rate;              /* operations a second of a built workload's plain form */
    bool can_wrap;                  /* within the budget, or by a short cut */

    /* Kept up to date by hunt_search(). */
    enum hunt_phase phase;
    enum hunt_result result;
    struct problem problem; /* for HUNT_REFUSED */
    uint64_t runs;          /* at the hunt's width */
    uint64_t operations;    /* that really ran */
    uint64_t laps;          /* times that a held value came back */
    uint64_t undecided;
    uint64_t vacuous; /* runs in which an adapter let nothing through */
    uint64_t races_ignored;
    uint64_t errors;
    char last_error[TEXT_SIZE];
    struct coverage coverage;
    uint64_t refuted;     /* failures by a short cut that passed when they were run in full */
    uint32_t turns_found; /* before shrinking */
    bool single_ending;   /* set once a snapshot has proved not to restore this workload */
    bool real_laps_only;  /* set once fast-forward has proved wrong about it */
};

/*
 * The widest counter that a lap is tried for. MAX_BITS is the width that sound code is run at, and
 * its lap takes months, so only a user who asked to skip ahead is shown what that would break.
 */
static inline uint32_t hunt_widest_attacked(const struct hunt *hunt)
{
    return hunt->skip_ahead ? MAX_BITS : MAX_BITS - 1;
}

/* Whether a built workload has a counter in reach, and yet no lap of any was completed. */
static inline bool hunt_made_no_lap(const struct hunt *hunt)
{
    return hunt->info->instrumented && hunt->can_wrap &&
           hunt->coverage.laps_run + hunt->coverage.laps_fast_forwarded == 0;
}

/* Starts the clock, and finds the counters and how fast they move. */
void hunt_survey(struct hunt *hunt);
/* Surveys a built workload again, letting each period run for so many operations. */
void hunt_survey_counters(struct hunt *hunt, uint64_t operations);

/* Sets plain_rate, and each counter's time from it. */
void hunt_set_plain_rate(struct hunt *hunt, double rate);

/* True, with a shrunk and traced witness, for HUNT_FAILED and HUNT_INCONCLUSIVE. */
bool hunt_search(struct hunt *hunt, struct witness *witness);

#endif
