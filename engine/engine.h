/* Runs trials, each in a child process. The caller must be single-threaded. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/subject.h"
#include "record/bench.h"
#include "record/census.h"

struct sim_plan;
struct sim_log;

/* The subject and the experiment must outlive the trial. */
struct trial_request {
    const struct subject *subject;
    const struct experiment *experiment;
    uint32_t bits;
    uint64_t seed;
    bool count_near_misses;
    bool count_hardware_events;
    const struct sim_plan *plan; /* hunts and replays only; see engine/sim/plan.h */
};

/* Valid until the callback that receives it returns. */
struct trial_result {
    struct trial trial;
    struct costs costs;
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

/* The seed of the index-th trial of a width: the same in any shard and in any order. */
uint64_t trial_seed(uint64_t root, uint32_t bits, uint64_t index);

/* The experiment's size, or else the one that this seed draws. */
uint64_t trial_size(const struct trial_request *request);

/* Runs a trial in this process, for a debugger. It ends in `ended`, which must not return. */
_Noreturn void engine_run_here(const struct trial_request *request,
                               void (*ended)(const struct trial *trial));

void host_describe(struct host *host);

/* CLOCK_MONOTONIC. */
uint64_t monotonic_ns(void);

#endif
