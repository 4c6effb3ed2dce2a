/* What the workloads on weak descriptors have in common. A worker's slot is its index. */
#ifndef WORKLOADS_DESCRIPTORS_H
#define WORKLOADS_DESCRIPTORS_H

#include <reusectl/workload.h>

#include <reusectl/weak.h>

#include <stdio.h>

enum { DESCRIPTOR_STEP = 2 };

/* Joined in order and up front, so that a tag's owner is the thread of that number. */
static inline void join_every_slot(const struct reusectl_pool *pool)
{
    uint32_t slot;

    while (reusectl_pool_join(pool, &slot) == REUSECTL_OK)
        continue;
}

static inline bool skip_in_pool(const struct reusectl_pool *pool, uint64_t tag)
{
    if (reusectl_tag_kind(tag) != pool->kind || reusectl_tag_owner(tag) >= pool->slots)
        return false;
    reusectl_pool_skip_to(pool, tag);
    return true;
}

static inline bool lies_within(const void *where, const void *start, size_t bytes)
{
    return (uintptr_t)where - (uintptr_t)start < bytes;
}

static inline bool lies_in_pool(const void *where, const struct reusectl_pool *pool)
{
    return lies_within(where, pool->memory, reusectl_pool_bytes(pool));
}

#endif
