/*
 * Measures how fast a workload's counters can move.
 *
 * While one thread is stalled, another may have the structure to itself, and it then runs many
 * times faster than under contention. So the rate is taken from short native trials of one thread,
 * in the form that has no stalls and no hooks. Too low a rate would make a width look safer than it
 * is. So the best trial counts, and its time is the CPU's, which a busy machine does not stretch.
 */
#ifndef SWEEP_TOP_RATE_H
#define SWEEP_TOP_RATE_H

#include "record/census.h"
#include "sweep/target.h"

/*
 * Fills in the census's top rate, and for a built workload its counters, from those that were
 * found. A rate stays 0 if no trial passed or no counter moved. It tries fewer trials once
 * `budget_ns` is used up.
 */
void measure_top_rates(const struct target *target, const struct found_counters *found,
                       uint64_t seed, uint64_t budget_ns, struct census *census);

#endif
