/*
 * The engine runs trials and decides what became of each.
 *
 * A trial is expected to corrupt its own memory, so each runs in a child process, and the parent
 * checks all that it reads from there. The child normally judges itself and leaves a verdict in
 * shared memory. The parent judges a child that died without one, and ends one that has stopped
 * giving heartbeats. Simulated trials run side by side, one to a core, while a trial on real
 * threads has the machine to itself. Results are delivered in the order of the requests, so a
 * seeded run does not depend on the number of cores.
 *
 * The caller must be single-threaded, since the engine forks.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/request.h"
#include "engine/system.h"
#include "record/bench.h"
#include "record/census.h"

struct sim_log;

/* Valid until the callback that receives it returns. */
struct trial_result {
    struct trial trial;
    enum obstacle obstacle; /* if the outcome is OUTCOME_ERROR */
    struct costs costs;
    uint64_t cpu_ns;             /* that the real worker threads used in a pass; else 0 */
    const struct census *census; /* of this trial, if it was asked for and passed; else NULL */
    const struct sim_log *log;   /* of a simulated trial; else NULL */
};

struct trial_source {
    void *context;
    /*
     * Fills in a zeroed request, or returns false if there is none now. Simulated trials overlap,
     * so it may be called before earlier ones have finished, and again after it returned false.
     * The run ends when it returns false and nothing is under way.
     */
    bool (*next)(void *context, struct trial_request *request);
    /* Called in the order of the requests. False ends the run and drops the trials under way. */
    bool (*finished)(void *context, const struct trial_request *request,
                     const struct trial_result *result);
    /* Optional, about ten times a second. False ends the run likewise. */
    bool (*tick)(void *context);
};

/*
 * Returns when the source is done or a signal interrupts, with every child reaped. A trial that
 * the machine spoils, or refuses to start, is delivered with OUTCOME_ERROR.
 */
void engine_run(const struct trial_source *source);

/* The child is still writing the log, unchecked: read only its counts, and only to show progress.
 */
typedef void log_watcher(void *context, const struct trial_request *request,
                         const volatile struct sim_log *log);

/* As engine_run(), and before each tick `watch` is shown each simulated trial that is running. */
void engine_run_watched(const struct trial_source *source, log_watcher *watch);

void host_describe(struct host *host);

#endif
