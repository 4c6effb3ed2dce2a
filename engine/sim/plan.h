/* Who decides the switches of a simulated run, where that is not the trial's own seed. */
#ifndef ENGINE_SIM_PLAN_H
#define ENGINE_SIM_PLAN_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { SCRIPT_MAX_MOVES = 1 << 15 };

/*
 * A move says how far a thread goes in operations first, and a lap says until when, not for how
 * long. So a move still makes sense when those before it change, which shrinking relies on.
 */
enum move_kind {
    MOVE_RUN,    /* finish `count` operations, then go `steps` probe points into the next at most */
    MOVE_LAP,    /* run until it issues the tag that `holder` holds, or for `count` operations */
    MOVE_SKIP,   /* put the counter of the tag that `holder` holds `count` uses short of it */
    MOVE_SETTLE, /* all threads finish the operations that they have begun */
    MOVE_KINDS
};

struct move {
    uint32_t kind;
    uint32_t thread;
    uint32_t holder;
    uint32_t seed; /* of the operations that it begins */
    uint64_t count;
    uint64_t steps;
};

/* It is large, and mostly unused: copy it with script_copy(). */
struct script {
    uint32_t length;
    struct move moves[SCRIPT_MAX_MOVES];
};

static inline void script_copy(struct script *to, const struct script *from)
{
    to->length = from->length;
    memcpy(to->moves, from->moves, from->length * sizeof *from->moves);
}

enum director {
    DIRECTOR_STALLS, /* an ordinary trial */
    DIRECTOR_SCRIPT,
    DIRECTOR_RANDOM,
    DIRECTOR_CONFLICTS,
    DIRECTOR_PRIORITIES,
    DIRECTOR_AIMED,
};

struct leads;

struct sim_plan {
    enum director director;
    const struct script *script; /* to follow */
    uint32_t rounds;             /* of a search */
    uint64_t lap_limit;          /* operations that an aimed search may spend on one lap */
    bool skip_ahead;
    bool trace;                /* look for false matches, and leave leads in the log */
    const struct leads *leads; /* of a traced run of the same plan: tell its story */
};

#endif
