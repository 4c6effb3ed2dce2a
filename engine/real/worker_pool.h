/* The real threads of a trial. The thread that starts them is their watchdog. */
#ifndef ENGINE_REAL_WORKER_POOL_H
#define ENGINE_REAL_WORKER_POOL_H

#include "engine/child/context.h"
#include "engine/child/near_miss.h"

#include <pthread.h>

/* A worker obeys between operations. Any request but the first also ends an injected stall. */
enum pool_request { REQUEST_RUN, REQUEST_PAUSE, REQUEST_LEAVE, REQUEST_OPERATE_ONCE };

struct worker_thread {
    _Alignas(128) struct reusectl_worker worker;
    struct worker_pool *pool;
    pthread_t handle;
    clockid_t cpu_clock;
    _Atomic pid_t task;
    struct reusectl_probes *_Atomic probes; /* in its thread's own storage */
    struct near_miss_table *near_misses;
    _Atomic uint32_t obeyed;      /* the last command at which it came to rest */
    void (*call)(void *argument); /* see pool_call() */
    void *call_argument;
};

struct worker_pool {
    const struct trial_context *run;
    struct worker_thread *threads;
    uint32_t count;
    pthread_key_t exit_key; /* its destructor notices a worker thread that ends */
    _Atomic uint64_t elapsed_ns;
    /* 0 to run. Else a request, and above it a serial number that tells one pause from the next. */
    _Alignas(128) _Atomic uint32_t command;
    _Alignas(128) _Atomic uint32_t resting; /* workers that have obeyed the command */
    uint32_t commands_given;
};

/* Returns the workers' checksum once they have all left. A hang ends the child. */
uint64_t pool_run(struct trial_context *run);

/*
 * After pool_run(): runs a function in that worker's own thread, while the others rest. If it never
 * returns, the trial is a hang.
 */
void pool_call(uint32_t worker, void (*body)(void *argument), void *argument);

/* Any earlier request to pause must have been obeyed by all. */
void pool_request(struct worker_pool *pool, enum pool_request request);
bool worker_is_resting(const struct worker_thread *thread);

#endif
