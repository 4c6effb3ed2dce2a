/* What each run of a hunt tries: its setting, its strategy and its length. */
#ifndef HUNT_PLANS_H
#define HUNT_PLANS_H

#include "hunt/hunt.h"

enum { MOST_DRAWN_THREADS = 7 };

void draw_experiment(const struct hunt *hunt, uint64_t *random, struct experiment *experiment);

/* Returns the width to run at, which for a rehearsal is less than the hunt's. */
uint32_t draw_plan(const struct hunt *hunt, uint64_t index, struct sim_plan *plan);

/* The operations that one lap of an annotated workload may take at that width. */
uint64_t lap_limit_at(const struct hunt *hunt, uint32_t bits);

#endif
