/*
 * Where weak descriptors live: a pool has one slot for each thread, and each slot one descriptor on
 * cache lines of its own. <reusectl/weak.h> includes this, and gives the contract.
 */
#ifndef REUSECTL_POOL_H
#define REUSECTL_POOL_H

#include <reusectl/status.h>
#include <reusectl/word.h>

#include <stdlib.h>

/* The flexible array is an extension in C++. */
__extension__ struct reusectl_descriptor {
    reusectl_word mutables;           /* the sequence number, above 16 bits of mutable fields */
    REUSECTL_ATOMIC(uint32_t) length; /* immutables in use */
    REUSECTL_ATOMIC(bool) joined;
    reusectl_word immutables[];
};

struct reusectl_pool {
    unsigned char *memory;
    size_t stride;
    uint64_t sequence_mask; /* in place, above the mutable fields */
    uint32_t kind;
    uint32_t slots;
    uint32_t capacity; /* immutables in a descriptor */
};

REUSECTL_INLINE struct reusectl_descriptor *
reusectl_slot_descriptor(const struct reusectl_pool *pool, uint32_t slot)
{
    return (struct reusectl_descriptor *)(void *)(pool->memory + pool->stride * slot);
}

REUSECTL_INLINE struct reusectl_descriptor *reusectl_descriptor_of(const struct reusectl_pool *pool,
                                                                   uint64_t tag)
{
    return reusectl_slot_descriptor(pool, reusectl_tag_owner(tag));
}

/* Pools whose tags can meet in one word need different kinds, from 1 to 3. */
static inline enum reusectl_status reusectl_pool_init(struct reusectl_pool *pool, uint32_t kind,
                                                      uint32_t slots, uint32_t capacity,
                                                      uint32_t bits)
{
    const size_t bytes = sizeof(struct reusectl_descriptor) + (size_t)capacity * sizeof(uint64_t);

    memset(pool, 0, sizeof *pool);
    if (slots > REUSECTL_MAX_OWNERS)
        return REUSECTL_TOO_MANY_THREADS;
    if (kind == 0 || kind > REUSECTL_KIND_MASK || slots == 0 || capacity > UINT16_MAX ||
        bits < REUSECTL_MIN_BITS || bits > REUSECTL_MAX_BITS)
        return REUSECTL_BAD_ARGUMENT;
    pool->stride = (bytes + REUSECTL_PADDING - 1) / REUSECTL_PADDING * REUSECTL_PADDING;
    pool->memory = (unsigned char *)aligned_alloc(REUSECTL_PADDING, pool->stride * slots);
    if (!pool->memory)
        return REUSECTL_NO_MEMORY;
    pool->sequence_mask = ((UINT64_C(1) << bits) - 1) << REUSECTL_SEQUENCE_SHIFT;
    pool->kind = kind;
    pool->slots = slots;
    pool->capacity = capacity;
    for (uint32_t slot = 0; slot < slots; slot++) {
        struct reusectl_descriptor *const descriptor = reusectl_slot_descriptor(pool, slot);

        atomic_init(&descriptor->mutables, 0);
        atomic_init(&descriptor->length, 0);
        atomic_init(&descriptor->joined, false);
        for (uint32_t index = 0; index < capacity; index++)
            atomic_init(&descriptor->immutables[index], 0);
    }
    return REUSECTL_OK;
}

static inline void reusectl_pool_destroy(struct reusectl_pool *pool)
{
    free(pool->memory);
    memset(pool, 0, sizeof *pool);
}

static inline size_t reusectl_pool_bytes(const struct reusectl_pool *pool)
{
    return pool->stride * pool->slots;
}

/*
 * Takes the lowest free slot. Its sequence number carries on from its last holder, whose tags
 * other threads may still have.
 */
static inline enum reusectl_status reusectl_pool_join(const struct reusectl_pool *pool,
                                                      uint32_t *slot)
{
    for (uint32_t each = 0; each < pool->slots; each++) {
        REUSECTL_ATOMIC(bool) *const joined = &reusectl_slot_descriptor(pool, each)->joined;

        /* Acquire: pairs with the release in reusectl_pool_leave(). */
        if (!atomic_load_explicit(joined, memory_order_relaxed) &&
            !atomic_exchange_explicit(joined, true, memory_order_acquire)) {
            *slot = each;
            return REUSECTL_OK;
        }
    }
    return REUSECTL_TOO_MANY_THREADS;
}

REUSECTL_INLINE bool reusectl_pool_has_joined(const struct reusectl_pool *pool, uint32_t slot)
{
    return slot < pool->slots && atomic_load_explicit(&reusectl_slot_descriptor(pool, slot)->joined,
                                                      memory_order_relaxed);
}

static inline enum reusectl_status reusectl_pool_leave(const struct reusectl_pool *pool,
                                                       uint32_t slot)
{
    if (!reusectl_pool_has_joined(pool, slot))
        return REUSECTL_BAD_SLOT;
    /* Release: pairs with the acquire in reusectl_pool_join(), which inherits the sequence. */
    atomic_store_explicit(&reusectl_slot_descriptor(pool, slot)->joined, false,
                          memory_order_release);
    return REUSECTL_OK;
}

/* For testing: makes `tag` its owner's latest. The owner must be between operations. */
static inline void reusectl_pool_skip_to(const struct reusectl_pool *pool, uint64_t tag)
{
    reusectl_word *const mutables = &reusectl_descriptor_of(pool, tag)->mutables;

    atomic_store(mutables,
                 (tag & pool->sequence_mask) | (atomic_load(mutables) & REUSECTL_MUTABLE_MASK));
}

#endif
