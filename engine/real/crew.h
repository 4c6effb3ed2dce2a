/* The real threads of a trial. The thread that starts them is their watchdog. */
#ifndef ENGINE_REAL_CREW_H
#define ENGINE_REAL_CREW_H

#include "engine/child/near_miss.h"
#include "engine/child/trial.h"

#include <pthread.h>

/* A worker obeys between operations. Any order but the first also ends an injected stall. */
enum order { ORDER_RUN, ORDER_PAUSE, ORDER_LEAVE };

struct hand {
    _Alignas(128) struct reusectl_worker worker;
    struct crew *crew;
    pthread_t thread;
    clockid_t cpu_clock;
    _Atomic pid_t task;
    struct reusectl_probes *_Atomic probes; /* in its thread's own storage */
    struct near_miss_table *near_misses;
    _Atomic uint32_t obeyed; /* the last command at which it came to rest */
};

struct crew {
    const struct run *run;
    struct hand *hands;
    uint32_t count;
    _Atomic uint64_t elapsed_ns;
    /* 0 to run. Else an order, and above it a serial number that tells one pause from the next. */
    _Alignas(128) _Atomic uint32_t command;
    _Alignas(128) _Atomic uint32_t resting; /* hands that have obeyed the command */
    uint32_t commands_given;
};

/* Returns the workers' checksum once they have all left. A hang ends the child. */
uint64_t crew_run(struct run *run);

/* All hands must be at rest, unless they are running. */
void crew_order(struct crew *crew, enum order order);
bool hand_is_resting(const struct hand *hand);

#endif
