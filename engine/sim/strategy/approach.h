/* Runs a counter most of the way round, and stops it a little short of a goal. */
#ifndef ENGINE_SIM_STRATEGY_APPROACH_H
#define ENGINE_SIM_STRATEGY_APPROACH_H

#include "engine/sim/lap/fast_forward.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/strategy/period.h"

struct approach {
    uint32_t held;  /* the thread that takes no part, or NO_THREAD */
    uint32_t owner; /* the one thread that can advance the counter, or NO_THREAD */
    /* The counter: a field of this word or, if it has no address, that of the watched tag. */
    struct held_word word;
    uint32_t low_bit;
    uint32_t bits;
    bool counts_down;
    uint64_t goal;

    /* Filled in by approach_run(). */
    struct period period;
    uint64_t operations_run;
};

/*
 * Aims at the value that the thread holds. False if that word has no known counter that the plan
 * attacks.
 */
bool approach_aim(struct approach *approach, const struct sim_thread *holder,
                  const struct sim_plan *plan, uint64_t *random);

/* How far the counter has still to go. It is 0 at the goal, and large just past it. */
uint64_t approach_distance(const struct approach *approach);

enum approach_result {
    APPROACH_NEAR,
    APPROACH_FAILED,  /* the run may go on, wherever the counter is now */
    APPROACH_INVALID, /* the run must be taken back to before the call */
};

enum approach_result approach_run(struct approach *approach, uint64_t margin,
                                  const struct sim_plan *plan, uint64_t *random);

/* Records why fast-forward declined, if it did. */
void note_decline(enum fast_forward_result result);

#endif
