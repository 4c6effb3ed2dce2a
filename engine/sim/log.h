/* What a simulated run leaves for the parent. It is kept up to date, so a fault loses nothing. */
#ifndef ENGINE_SIM_LOG_H
#define ENGINE_SIM_LOG_H

#include "engine/sim/plan.h"
#include "record/counter.h"
#include "record/coverage.h"

/* What STRATEGY_SURVEY found. */
struct counter_survey {
    struct found_counters counters;
    /* Of a field that moves steadily, but whose wrap was out of reach. 0 if there is none. */
    uint32_t open_bits;
    char open_place[TEXT_SIZE];
    bool cut_short; /* the parent gave it up, or every run of it failed */
};

struct sim_log {
    uint32_t threads; /* that there were; a program decides that itself */
    uint64_t steps;   /* probe points passed */
    uint64_t digest;  /* of the steps taken by each turn */
    uint64_t laps;    /* that came round to the awaited tag */
    uint64_t skips;
    uint64_t skipped_operations; /* those that fast-forward did not run */
    uint64_t skipped_in_lap;     /* the same within the lap under way; the parent adds it in */
    uint64_t undone_operations;  /* those that really ran, and that a restore then took back */
    uint64_t restores;
    uint32_t attacked_counter; /* the latest, as an index into the plan's */
    /* Periods of the lap that is being run in full, for a progress bar. */
    _Atomic uint64_t lap_done;
    _Atomic uint64_t lap_total;
    struct coverage coverage;
    struct counter_survey survey;
    uint64_t false_matches;           /* of a traced run, at sites that can do harm */
    struct interleaving interleaving; /* the turns that a search made */
};

/* In the parent: whether all that is in range. It also ends the strings. */
bool sim_log_accept(struct sim_log *log, uint32_t threads);

bool interleaving_is_valid(const struct interleaving *interleaving, uint32_t threads);

#endif
