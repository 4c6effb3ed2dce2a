/*
 * Searches for a schedule that breaks a workload at one width. A seed fixes the order of the
 * search, and so the witness; the budget only says when to give up.
 */
#ifndef HUNT_HUNT_H
#define HUNT_HUNT_H

#include "hunt/attempt.h"

enum hunt_phase { HUNT_SEARCHING, HUNT_SHRINKING, HUNT_LAPPING };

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
    bool unshrunk;                         /* take the first failure as it is */
    uint64_t max_runs;                     /* 0 for no limit */
    void (*tick)(const struct hunt *hunt); /* optional, about ten times a second */
    void *context;

    /* Filled in by hunt_survey(). */
    uint64_t started_ns;
    double operations_per_sequence; /* 0 if the workload issued no tag */
    double wrap_seconds;            /* to run one counter all the way round; likewise */
    bool can_wrap;                  /* within the budget, or by skipping */

    /* Kept up to date by hunt_search(). */
    enum hunt_phase phase;
    uint64_t runs; /* at the hunt's width */
    uint64_t operations;
    uint64_t laps; /* times that a held tag came round again */
    uint64_t errors;
    char last_error[TEXT_SIZE];
    uint32_t turns_found; /* before shrinking */
};

/* Starts the clock, and measures how fast counters move. */
void hunt_survey(struct hunt *hunt);

/* True, with a shrunk witness, if some run failed at the hunt's width. */
bool hunt_search(struct hunt *hunt, struct witness *witness);

#endif
