/* The adaptive sweep: which width deserves the next trial. */
#ifndef SWEEP_PLANNER_H
#define SWEEP_PLANNER_H

#include "record/summary.h"

/*
 * Picks one of `allowed` (bit b stands for b bits; not empty) from this run's trials so far.
 * `under_way`, by bits, counts trials that have started but are not yet in the summary; it may be
 * NULL. The same counts always give the same width.
 */
uint32_t planner_next_width(const struct summary *so_far, const uint32_t under_way[MAX_BITS + 1],
                            uint64_t allowed);

#endif
