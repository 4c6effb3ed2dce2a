#define FLOOR_LOCKS_BY_DCSS false

#include "workloads/baselines/kcas_floor.h"

REUSECTL_WORKLOAD(kcas_fast_floor) = {
    FLOOR_WORKLOAD,
    .summary = "the loads and the 2k + 1 CASes of the fast path, and nothing else",
    .revision = 1,
    .descriptors = "fast-floor",
};
