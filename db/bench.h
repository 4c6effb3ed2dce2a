/* Timed trials. They are kept apart from the others, and are in no curve of failures. */
#ifndef DB_BENCH_H
#define DB_BENCH_H

#include "db/db.h"
#include "record/bench.h"

struct merge;

bool db_add_bench_trial(struct db *db, const struct bench_trial *trial, struct problem *problem);

/*
 * Newest run first, without the comparisons that a later run has made again. The caller frees them,
 * whatever it returns.
 */
bool db_find_benchmarks(struct db *db, const struct filter *filter, struct benchmarks *benchmarks,
                        struct problem *problem);

/* Within a merge's transactions. */
void bench_trials_copy(struct merge *merge);

#endif
