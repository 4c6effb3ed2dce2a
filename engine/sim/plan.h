/* Who decides the switches of a simulated run, where that is not the trial's own seed. */
#ifndef ENGINE_SIM_PLAN_H
#define ENGINE_SIM_PLAN_H

#include "record/counter.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { INTERLEAVING_MAX_TURNS = 1 << 15 };

/*
 * A turn says how far a thread goes in operations first, and a lap says until when, not for how
 * long. So a turn still makes sense when those before it change, which shrinking relies on.
 */
enum turn_kind {
    TURN_RUN,    /* finish `count` operations, then go `steps` probe points into the next at most */
    TURN_LAP,    /* run until it issues the tag that `holder` holds, or for `count` operations */
    TURN_SKIP,   /* put the counter of the tag that `holder` holds `count` uses short of that tag;
                    only version 1 witnesses do */
    TURN_SETTLE, /* all threads finish the operations that they have begun */
    TURN_REPEAT, /* play the next `steps` turns `count` times, each time with the same seeds */
    TURN_VARY,   /* likewise, but with other seeds each time, so that it is never fast-forwarded */
    TURN_SKIP_TO_WRAP, /* put that counter `count` uses short of its wrap, which then really runs */
    TURN_KINDS
};

struct turn {
    uint32_t kind;
    uint32_t thread;
    uint32_t holder;
    uint32_t seed; /* of the operations that it begins */
    uint64_t count;
    uint64_t steps;
    uint32_t call; /* an enum shape_call, for the operations that it begins */
};

/* It is large, and mostly unused: copy it with interleaving_copy(). */
struct interleaving {
    uint32_t length;
    struct turn turns[INTERLEAVING_MAX_TURNS];
};

static inline void interleaving_copy(struct interleaving *to, const struct interleaving *from)
{
    to->length = from->length;
    memcpy(to->turns, from->turns, from->length * sizeof *from->turns);
}

enum strategy {
    STRATEGY_STALLS, /* an ordinary trial */
    STRATEGY_REPLAY,
    STRATEGY_RANDOM,
    STRATEGY_CONFLICTS,
    STRATEGY_PRIORITIES,
    STRATEGY_AIMED,
    STRATEGY_ENDINGS,
    STRATEGY_SURVEY,
};

struct order_changes;
struct trace_log;

struct sim_plan {
    enum strategy strategy;
    const struct interleaving *interleaving; /* to follow */
    uint32_t rounds;                         /* of a search */
    uint64_t lap_limit; /* operations that one lap may really run; for a replay, 0 is any number */
    const struct found_counters *counters; /* of a built workload, or NULL */
    uint32_t widest_attacked;              /* of those counters, in bits */
    const struct order_changes *orders;    /* memory orders to strengthen, or NULL */
    struct trace_log *trace_log;           /* where a traced run leaves its trace */
    bool single_ending;                    /* a search takes no snapshots */
    bool skip_ahead;
    bool whole_history; /* keep the calls of a long lap, as far as memory allows */
    bool fast_forward;  /* a TURN_REPEAT may be extrapolated, in place of being run in full */
    bool real_threads;  /* each simulated thread is a real one, paused where a turn ends */
    bool trace;         /* look for false matches */
};

#endif
