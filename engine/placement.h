/* Where threads and memory go: a socket at a time, cores before hyperthreads, pages interleaved. */
#ifndef ENGINE_PLACEMENT_H
#define ENGINE_PLACEMENT_H

#include "engine/system.h"

#include <pthread.h>

struct cpu {
    int32_t number;
    int32_t socket;
    int32_t node;
    int32_t core;
    int32_t sibling; /* how many allowed CPUs of the same core come before it */
};

/* Thread i runs on cpus[i % count]. */
struct placement {
    uint32_t count;
    struct cpu cpus[MAX_CPUS];
};

/* The CPUs of the inherited affinity mask. The count is 0 if the kernel will not say. */
void placement_find(struct placement *placement);
void placement_order(struct placement *placement);
/* Where pinning is refused, the thread keeps the inherited mask. */
void placement_pin(const struct placement *placement, uint32_t index, pthread_t thread);

bool numa_is_allowed(void);
/* For all later allocations of this process. */
void numa_interleave(void);

#endif
