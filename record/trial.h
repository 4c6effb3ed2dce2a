/* What was tried, where, and what came of it. Plain data: no pointers, safe to copy. */
#ifndef RECORD_TRIAL_H
#define RECORD_TRIAL_H

#include <stdbool.h>
#include <stdint.h>

/* A trial of code in which no counter was found has the width NO_BITS. */
enum { NO_BITS = 0, MIN_BITS = 2, MAX_BITS = 48, MAX_THREADS = 1024, MAX_K = 64 };
#define MAX_SIZE (UINT64_C(1) << 30)

enum { NAME_SIZE = 64, TEXT_SIZE = 256, PATH_SIZE = 4096, TRIAL_ID_SIZE = 40 };

/* Databases hold the numbers of these three enumerations: add to the end only. */
enum schedule { SCHEDULE_CHAOS, SCHEDULE_NATIVE, SCHEDULE_SIM, SCHEDULE_COUNT };

enum memory_model { MEMORY_SC, MEMORY_C11, MEMORY_COUNT };

enum outcome {
    OUTCOME_OK,
    OUTCOME_CHECKSUM,
    OUTCOME_STRUCTURE,
    OUTCOME_HISTORY,
    OUTCOME_HANG,
    OUTCOME_FAULT,
    OUTCOME_ERROR, /* the machine spoiled the trial: in no count of trials or failures */
    OUTCOME_RACE,
    OUTCOME_COUNT
};

/* Why a trial with OUTCOME_ERROR tested nothing. */
enum obstacle {
    OBSTACLE_MACHINE, /* it was spoiled */
    OBSTACLE_REFUSAL, /* the workload's setup() declined this configuration */
    OBSTACLE_MISTAKE, /* the workload breaks a rule of the interface, and would do so again */
    OBSTACLE_COUNT
};

/* Everything that bears on the failure probability, but for the width and the host. */
struct experiment {
    char workload[NAME_SIZE];
    char build[NAME_SIZE];       /* a built-in's revision, or the hash of a shared object */
    char path[PATH_SIZE];        /* of a shared object, for replays; it plays no part in pooling */
    char descriptors[NAME_SIZE]; /* "reuse", "debra", "hp", "rcu", "floor"; empty if it has none */
    char nodes[NAME_SIZE];       /* "debra", "rcu"; empty if it has none */
    enum schedule schedule;
    uint32_t method; /* revision of the schedule and the detectors */
    uint32_t threads;
    uint64_t duration_ns; /* length of a trial on real threads, else 0 */
    uint64_t operations;  /* length of a simulated trial, else 0 */
    uint64_t size;        /* 0: each trial draws one from its seed */
    uint32_t k;           /* 0 where the workload has none */
    int32_t updates;      /* percent; -1 where the workload has none */
    enum memory_model memory;
    char ignored_races[TEXT_SIZE]; /* "all", or places with commas between; empty for none */
    bool fixed_width; /* the code ignores --bits, so its trials make no curve; follows from `build`
                       */
};

struct host {
    char name[TEXT_SIZE];
    char cpu[TEXT_SIZE];
    uint32_t cores; /* CPUs in the inherited affinity mask */
    char kernel[TEXT_SIZE];
    char numa[NAME_SIZE]; /* "interleaved", or "refused" where the kernel denies NUMA calls */
    char program[NAME_SIZE];
    char allocator[TEXT_SIZE];
};

struct trial {
    char id[TRIAL_ID_SIZE]; /* given by the database */
    uint32_t bits;
    uint64_t seed;
    uint64_t size; /* the one that it ran with */
    enum outcome outcome;
    bool undecided; /* it is ok, but its history could not be judged */
    bool vacuous;   /* it is ok, but an adapter let nothing through; not stored */
    uint64_t races_ignored;
    char detail[TEXT_SIZE]; /* empty for ok; may hold a workload's own words */
    uint64_t operations;
    int64_t wraps;             /* over all counters; -1 where the workload reports no tags */
    uint64_t highest_sequence; /* how far the busiest counter got; it wraps at 2^bits */
    int64_t started_ms;        /* Unix time */
    uint64_t elapsed_ns;       /* for how long the workers ran */
};

const char *schedule_name(enum schedule schedule);
const char *schedule_summary(enum schedule schedule);
/* Ignores letter case. False for an unknown name. */
bool schedule_parse(const char *name, enum schedule *schedule);

const char *memory_model_name(enum memory_model memory);

const char *outcome_name(enum outcome outcome);
bool outcome_is_failure(enum outcome outcome);

/* In all that bears on a probability. */
bool same_experiment(const struct experiment *one, const struct experiment *other);

#endif
