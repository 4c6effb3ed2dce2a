/* Cycles and cache misses in user space, where the kernel gives them. */
#ifndef ENGINE_REAL_HARDWARE_H
#define ENGINE_REAL_HARDWARE_H

#include "record/bench.h"

#include <stdbool.h>

struct hardware_counters {
    int cycles; /* descriptors; -1 if not available */
    int cache_misses;
};

/* They cover the threads that are started afterwards. */
struct hardware_counters hardware_open(bool wanted);
void hardware_start(const struct hardware_counters *counters);
void hardware_stop(const struct hardware_counters *counters, struct costs *costs);

#endif
