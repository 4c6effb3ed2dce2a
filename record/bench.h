/* What timed trials cost, one by one and set side by side. */
#ifndef RECORD_BENCH_H
#define RECORD_BENCH_H

#include "record/trial.h"

#include <stddef.h>

/* Each is -1 where it was not measured. */
struct costs {
    int64_t helped;           /* operations that helped another */
    int64_t descriptor_bytes; /* each thread's peak, summed */
    int64_t cycles;
    int64_t cache_misses;
};

struct bench_trial {
    uint64_t run; /* the same for all trials of one command */
    struct experiment experiment;
    struct host host;
    struct trial trial;
    struct costs costs;
};

/* What a trial that passed is judged by. */
enum metric {
    METRIC_THROUGHPUT, /* operations a second */
    METRIC_FOOTPRINT,  /* bytes of descriptors */
    METRIC_HELPED,     /* this and the rest are per operation */
    METRIC_CYCLES,
    METRIC_CACHE_MISSES,
    METRIC_COUNT
};

/* One variant at one thread count. */
struct measurement {
    struct experiment experiment;
    uint32_t bits;
    double *values[METRIC_COUNT]; /* rising; a trial that did not measure one is not in it */
    size_t counts[METRIC_COUNT];
    uint64_t failures;
    uint64_t errors;
};

/* The variants that one run set against each other: same workload, size, k and updates. */
struct comparison {
    uint64_t run;
    struct host host;
    uint32_t bits; /* of its first measurement */
    int64_t started_ms;
    struct measurement *measurements; /* in the order of their first trials; at least one */
    size_t count;
};

/* Start from all zeros. */
struct benchmarks {
    struct comparison *comparisons;
    size_t count;
};

/* False if memory ran out. */
bool benchmarks_add(struct benchmarks *benchmarks, const struct bench_trial *trial);
/* Drops each comparison from `first` on that has nothing which those before `first` lack. */
void benchmarks_drop_repeated(struct benchmarks *benchmarks, size_t first);
void benchmarks_free(struct benchmarks *benchmarks);

bool same_comparison(const struct experiment *one, const struct experiment *other);
bool same_variant(const struct experiment *one, const struct experiment *other);

/* NaN where no trial measured it. */
double measured_median(const struct measurement *measurement, enum metric metric);
double measured_least(const struct measurement *measurement, enum metric metric);
double measured_most(const struct measurement *measurement, enum metric metric);

/*
 * The measurement with those descriptors and the same thread count, and the same nodes if both have
 * any. NULL if there is none.
 */
const struct measurement *counterpart(const struct comparison *comparison,
                                      const struct measurement *measurement,
                                      const char *descriptors);
/* Its median over that counterpart's; NaN if either is missing. */
double measured_against(const struct comparison *comparison, const struct measurement *measurement,
                        const char *descriptors, enum metric metric);

/*
 * The descriptors of the floor that has as many CAS instructions as this variant. Empty for one
 * that has no single count.
 */
const char *floor_of(const struct experiment *experiment);
bool is_floor(const struct experiment *experiment);
/* Its throughput over that of its own floor; NaN if either is missing. */
double share_of_floor(const struct comparison *comparison, const struct measurement *measurement);

/*
 * Whether it was timed by release 0.1's method, in which the built-in k-CAS workloads prefetched
 * their words, and their floor had 3k + 1 CAS instructions. Such figures compare with no others.
 */
bool was_prefetched(const struct experiment *experiment);

#endif
