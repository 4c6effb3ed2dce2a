/*
 * The memory that a child shares with its parent. The child is expected to corrupt itself, so the
 * parent checks all that it reads here.
 */
#ifndef ENGINE_CHILD_SHARED_RESULT_H
#define ENGINE_CHILD_SHARED_RESULT_H

#include "engine/sim/log.h"
#include "engine/workload_info.h"
#include "record/bench.h"
#include "record/census.h"

#include <stdatomic.h>

enum phase { PHASE_LOADING, PHASE_SETUP, PHASE_RUNNING, PHASE_CHECKING };
enum verdict_state { VERDICT_NONE, VERDICT_CLAIMED, VERDICT_GIVEN };

/* A signal handler cannot format, so it leaves the parts. */
struct fault {
    int32_t signal; /* 0 if there was none */
    bool exited;    /* the workload called exit() */
    int32_t exit_status;
    int32_t thread; /* -1 if it was no worker */
    bool has_address;
    uint64_t address;
    char site[NAME_SIZE];
};

struct shared_result {
    _Atomic uint32_t phase;
    _Atomic uint64_t heartbeat; /* moves while the child is able to judge itself */
    _Atomic uint32_t verdict_state;
    uint32_t outcome;
    uint32_t obstacle;
    char detail[TEXT_SIZE];
    struct fault fault;
    bool undecided; /* some history could not be judged */
    bool vacuous;   /* an adapter refused so many calls that there was nothing to judge */
    uint64_t races_ignored;

    uint64_t operations;
    uint64_t wraps;
    uint64_t highest_sequence;
    uint64_t elapsed_ns;
    uint64_t cpu_ns;
    uint64_t slowest_ns; /* see hang_limit_learn() */
    struct costs costs;
    bool has_census;
    struct census census;
    struct workload_info info; /* of an inspected object */
    struct sim_log log;
};

#endif
