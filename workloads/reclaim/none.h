/* For a workload that has nothing to reclaim. */
#ifndef WORKLOADS_RECLAIM_NONE_H
#define WORKLOADS_RECLAIM_NONE_H

#include <reusectl/workload.h>

#define RECLAIMER_JOIN NULL
#define RECLAIMER_PART NULL

enum { RECLAIMER_TRAITS = 0 };

struct reclaimer {
    char unused;
};

static inline struct reclaimer *reclaimers_new(uint32_t count)
{
    return reusectl_reserve(count * sizeof(struct reclaimer));
}

REUSECTL_INLINE void reclaimer_enter(struct reclaimer *self)
{
    (void)self;
}

REUSECTL_INLINE void reclaimer_leave(struct reclaimer *self)
{
    (void)self;
}

#endif
