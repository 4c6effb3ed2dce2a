/* Weak descriptors, as workloads see them. Include workloads/descriptors.h, not this. */
#ifndef WORKLOADS_DESCRIPTORS_REUSED_H
#define WORKLOADS_DESCRIPTORS_REUSED_H

#include <reusectl/weak.h>

#define DESCRIPTORS_NAME "reuse"

enum { DESCRIPTOR_STEP = 2, DESCRIPTOR_TRAITS = 0 };

/* The simulator's snapshots restore the engine's memory, and not the C library's. */
static inline void pool_move_to_engine(struct reusectl_pool *pool)
{
    const size_t bytes = reusectl_pool_bytes(pool);
    unsigned char *const memory = memcpy(reusectl_reserve(bytes), pool->memory, bytes);

    free(pool->memory);
    pool->memory = memory;
}

/* Joined in order and up front, so that a tag's owner is the thread of that number. */
static inline void join_every_slot(const struct reusectl_pool *pool)
{
    uint32_t slot;

    while (reusectl_pool_join(pool, &slot) == REUSECTL_OK)
        continue;
}

static inline void pool_use_reclaimer(struct reusectl_pool *pool, struct reclaimer *reclaimer)
{
    (void)pool, (void)reclaimer;
}

static inline bool skip_in_pool(const struct reusectl_pool *pool, uint64_t tag)
{
    if (reusectl_tag_kind(tag) != pool->kind || reusectl_tag_owner(tag) >= pool->slots)
        return false;
    reusectl_pool_skip_to(pool, tag);
    return true;
}

static inline bool lies_in_pool(const void *where, const struct reusectl_pool *pool)
{
    return lies_within(where, pool->memory, reusectl_pool_bytes(pool));
}

/* The most that one worker's descriptors took up. `other` is its second pool, or NULL. */
static inline uint64_t footprint(const struct reusectl_pool *pool,
                                 const struct reusectl_pool *other)
{
    return pool->stride + (other ? other->stride : 0);
}

#endif
