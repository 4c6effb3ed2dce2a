/*
 * Simulated threads, and the means by which a strategy moves them. One thread runs at a time, and
 * only for as long as it was told, so every run is sequentially consistent and can be repeated.
 * A thread waits either at a probe point, before the step that follows it, or between operations.
 */
#ifndef ENGINE_SIM_SCHEDULER_H
#define ENGINE_SIM_SCHEDULER_H

#include "engine/child/context.h"
#include "engine/sim/fiber.h"

struct sim_thread {
    struct reusectl_worker worker;
    struct fiber fiber;
    bool busy;          /* within an operation */
    uint64_t operation; /* its number in the run, from 1 */
    uint64_t steps;     /* that the operation has taken */
    uint64_t began;     /* by the history's clock */
    const struct reusectl_site *site;
    bool holding;  /* its next step checks `tag` */
    bool swapping; /* by a CAS */
    uint64_t tag;
};

/* What ends an advance early. Each counts down, and 0 is never. */
struct triggers {
    uint32_t holds;   /* stop at this many checks of a tag that is worth holding */
    uint32_t misses;  /* stop after this many writes that failed */
    uint32_t matches; /* stop after this many checks of others' tags that passed */
};

/* How far a thread may go. */
struct run_limit {
    uint64_t operations; /* to finish first */
    uint64_t steps;      /* then at most so many probe points, and no further than one operation */
    struct triggers triggers;
    bool seeded; /* each operation's choices come from `seed`, not from the worker's past */
    uint32_t seed;
    bool lapping; /* stop once it has issued `awaited` */
    uint64_t awaited;
};

enum stop { STOP_AS_TOLD, STOP_HOLDING, STOP_IN_CONFLICT, STOP_LAPPED, STOP_STUCK };

struct scheduler {
    const struct trial_context *run;
    struct sim_thread *threads;
    uint32_t count;
    struct sim_thread *current; /* NULL while the strategy runs */
    uint64_t steps;
    uint64_t operations; /* finished */
    uint64_t step_limit; /* steps in which an undisturbed operation must finish */
    uint64_t sequence_mask;
    bool tracing;
};

extern struct scheduler scheduler;

/* `events` are those that the run wants throughout. */
void scheduler_open(const struct trial_context *run, uint32_t events);
enum stop scheduler_advance(struct sim_thread *thread, const struct run_limit *limit);
/* Has every thread finish its operation, in fair turns. If they cannot, the trial is a hang. */
void scheduler_settle(void);
/* Returns the workers' checksum. */
uint64_t scheduler_close(void);

#endif
