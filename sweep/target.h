/* What a sweep runs: workloads, each with the experiment that the flags describe. */
#ifndef SWEEP_TARGET_H
#define SWEEP_TARGET_H

#include "engine/workload_info.h"

#include <stddef.h>

struct target {
    struct workload_info info;
    struct experiment experiment;
};

struct targets {
    struct target *items;
    size_t count;
};

#endif
