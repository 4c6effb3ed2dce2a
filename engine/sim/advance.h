/* The one advance that is under way, as scheduler.c and triggers.c share it. */
#ifndef ENGINE_SIM_ADVANCE_H
#define ENGINE_SIM_ADVANCE_H

#include "engine/sim/scheduler.h"

/* Nothing in it outlives one call of scheduler_advance(), so it is no part of a snapshot. */
struct advance {
    struct run_limit limit;
    enum stop stop;
    int64_t counted_from; /* the countdown when steps were last counted */
    uint64_t key;         /* for the seed of the next operation, or its place in the cycle */
    bool has_changed;     /* the word or tag of triggers.holder has had another value */
    struct held_word overwritten; /* by the last access, if that was a plain write */
    uint32_t spins;               /* checks since the thread last changed an atomic word */
};

extern struct advance advance;

static inline void count_steps(struct sim_thread *thread)
{
    const uint64_t taken = (uint64_t)(advance.counted_from - reusectl_probes.countdown);

    thread->steps += taken;
    scheduler.steps += taken;
    advance.counted_from = reusectl_probes.countdown;
}

static inline void allow_steps(void)
{
    const uint64_t steps = advance.limit.operations ? scheduler.step_limit : advance.limit.steps;

    advance.counted_from = reusectl_probes.countdown = (int64_t)steps - 1;
}

/* Ends the advance, which returns `stop`. This call returns when the thread is next advanced. */
void pause_thread(struct sim_thread *thread, enum stop stop);

/* Whether what triggers.holder holds has had another value, and now has its own again. */
bool held_value_is_back(void);

static inline bool awaited_value_is_back(void)
{
    return advance.limit.triggers.holder && held_value_is_back();
}

/* Where annotations and the compiler's hooks enter the simulator. */
void on_annotation(enum reusectl_event event, const struct reusectl_site *site,
                   const volatile void *where, uint64_t first, uint64_t second);
extern const struct access_listener on_access;

#endif
