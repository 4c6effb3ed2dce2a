/* What a simulated run leaves for the parent. It is kept up to date, so a fault loses nothing. */
#ifndef ENGINE_SIM_LOG_H
#define ENGINE_SIM_LOG_H

#include "engine/sim/plan.h"
#include "record/coverage.h"
#include "record/trace.h"

enum { FOCUS_OPERATIONS = 8, LOG_MAX_EVENTS = 2048 };

/* A moment of a traced run. Both numbers count from 1; 0 is none. */
struct moment {
    uint64_t operation;
    uint64_t event;
};

/* A check that passed although the tag had been issued again in between. */
struct false_match {
    struct moment issued;
    struct moment taken;
    struct moment reissued;
    struct moment matched;
    struct moment damage; /* the write that the thread went on to make */
    uint32_t counter;
    uint64_t reuses;
};

/* Which few operations of a run are worth telling. */
struct trace_focus {
    uint64_t false_matches; /* at sites that can do harm */
    struct false_match culprit;
    uint64_t interrupted[FOCUS_OPERATIONS]; /* the latest first */
    uint64_t latest[FOCUS_OPERATIONS];      /* likewise, outside laps */
};

/* What STRATEGY_SURVEY found. */
struct counter_survey {
    struct found_counters counters;
    /* Of a field that moves steadily, but whose wrap was out of reach. 0 if there is none. */
    uint32_t open_bits;
    char open_place[TEXT_SIZE];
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
    struct trace_focus focus;
    uint32_t event_count;
    struct trace_event events[LOG_MAX_EVENTS];
    struct interleaving interleaving; /* the turns that a search made */
};

/* In the parent: whether all that is in range. It also ends the strings. */
bool sim_log_accept(struct sim_log *log, uint32_t threads);

bool interleaving_is_valid(const struct interleaving *interleaving, uint32_t threads);

#endif
