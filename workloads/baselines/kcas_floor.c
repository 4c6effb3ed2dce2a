#define FLOOR_LOCKS_BY_DCSS true

#include "workloads/baselines/kcas_floor.h"

REUSECTL_WORKLOAD(kcas_floor) = {
    FLOOR_WORKLOAD,
    .summary = "the loads and the 3k CASes of the paper's k-CAS, and nothing else",
    .revision = 1,
    .descriptors = "floor",
};
