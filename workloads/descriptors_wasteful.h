/*
 * The mutable descriptor ADT (Arbel-Raviv and Brown, DISC 2017), behind the calls of
 * <reusectl/weak.h>: CreateNew allocates, and a reclaimer frees. Include workloads/descriptors.h,
 * not this.
 *
 * A tag holds its descriptor's address in place of a sequence number, and is never invalid, so
 * nothing is checked and WriteField is a plain store. There are two mutable fields: the two lowest
 * bits, and the six above them. An SCX must leave one of its records unfinalized.
 */
#ifndef WORKLOADS_DESCRIPTORS_WASTEFUL_H
#define WORKLOADS_DESCRIPTORS_WASTEFUL_H

#include <reusectl/status.h>
#include <reusectl/word.h>

#define DESCRIPTORS_NAME RECLAIMER_NAME

enum { DESCRIPTOR_STEP = 0, DESCRIPTOR_TRAITS = REUSECTL_NO_WIDTH, LOW_FIELD = 3 };

struct reusectl_descriptor {
    _Atomic uint8_t mutables[2];
    _Atomic uint8_t holders;  /* words in which its operation left the tag; 0 until that is known */
    _Atomic uint8_t departed; /* those that have since lost it */
    uint32_t length;
    _Atomic uint64_t immutables[]; /* so that fields in registers are stored one by one */
};

struct reusectl_pool {
    struct reclaimer *reclaimer; /* of the worker that has this copy */
    uint32_t kind;
    uint32_t capacity;
};

static inline enum reusectl_status reusectl_pool_init(struct reusectl_pool *pool, uint32_t kind,
                                                      uint32_t slots, uint32_t capacity,
                                                      uint32_t bits)
{
    (void)slots, (void)bits;
    *pool = (struct reusectl_pool){.kind = kind, .capacity = capacity};
    return REUSECTL_OK;
}

static inline void reusectl_pool_destroy(struct reusectl_pool *pool)
{
    *pool = (struct reusectl_pool){0};
}

/* There are no slots to take. */
static inline enum reusectl_status reusectl_pool_join(const struct reusectl_pool *pool,
                                                      uint32_t *slot)
{
    (void)pool;
    *slot = 0;
    return REUSECTL_OK;
}

static inline enum reusectl_status reusectl_pool_leave(const struct reusectl_pool *pool,
                                                       uint32_t slot)
{
    (void)pool, (void)slot;
    return REUSECTL_OK;
}

REUSECTL_INLINE bool reusectl_pool_has_joined(const struct reusectl_pool *pool, uint32_t slot)
{
    (void)pool, (void)slot;
    return true;
}

REUSECTL_INLINE struct reusectl_descriptor *descriptor_at(uint64_t tag)
{
    return reusectl_to_pointer(reusectl_tag_sequence(tag));
}

REUSECTL_INLINE uint32_t descriptor_size(uint32_t length)
{
    return (uint32_t)(sizeof(struct reusectl_descriptor) + length * sizeof(uint64_t));
}

REUSECTL_INLINE _Atomic uint8_t *descriptor_field(uint64_t tag, uint16_t field)
{
    return &descriptor_at(tag)->mutables[!(field & LOW_FIELD)];
}

/* Linux gives addresses above 2^48 only to those who ask. The CAS that shows the tag publishes. */
REUSECTL_INLINE uint64_t reusectl_create_unchecked(const struct reusectl_site *site,
                                                   const struct reusectl_pool *pool, uint32_t slot,
                                                   uint16_t mutables, const uint64_t *immutables,
                                                   uint32_t length)
{
    struct reusectl_descriptor *const descriptor =
        limbo_alloc_descriptor(&pool->reclaimer->limbo, descriptor_size(length));

    reusectl_probe(site);
    atomic_init(&descriptor->mutables[0], mutables & LOW_FIELD);
    atomic_init(&descriptor->mutables[1], (uint8_t)(mutables & ~LOW_FIELD));
    atomic_init(&descriptor->holders, 0);
    atomic_init(&descriptor->departed, 0);
    descriptor->length = length;
    REUSECTL_UNROLL(6)
    for (uint32_t index = 0; index < length; index++)
        atomic_store_explicit(&descriptor->immutables[index], immutables[index],
                              memory_order_relaxed);
    return reusectl_tag(pool->kind, slot, reusectl_from_pointer(descriptor));
}

/* Each load of a field here pairs with the release in reusectl_write_field(), or with a CAS. */
REUSECTL_INLINE uint64_t reusectl_load_mutables(const struct reusectl_site *site,
                                                const struct reusectl_pool *pool, uint64_t tag)
{
    (void)pool;
    reusectl_probe_holding(site, descriptor_at(tag), tag);
    return atomic_load(descriptor_field(tag, LOW_FIELD));
}

REUSECTL_INLINE bool reusectl_was_valid(const struct reusectl_site *site,
                                        const struct reusectl_pool *pool, uint64_t tag,
                                        uint64_t mutables)
{
    (void)site, (void)pool, (void)tag, (void)mutables;
    return true;
}

REUSECTL_INLINE uint32_t reusectl_read_field(const struct reusectl_site *site,
                                             const struct reusectl_pool *pool, uint64_t tag,
                                             uint16_t field, uint32_t fallback)
{
    (void)pool, (void)fallback;
    reusectl_probe_holding(site, descriptor_at(tag), tag);
    return atomic_load(descriptor_field(tag, field));
}

REUSECTL_INLINE bool reusectl_read_immutables(const struct reusectl_site *site,
                                              const struct reusectl_pool *pool, uint64_t tag,
                                              uint64_t *copy, uint32_t *length)
{
    const struct reusectl_descriptor *const descriptor = descriptor_at(tag);

    (void)pool;
    reusectl_probe_holding(site, descriptor, tag);
    *length = descriptor->length;
    for (uint32_t index = 0; index < *length; index++)
        copy[index] = atomic_load_explicit(&descriptor->immutables[index], memory_order_relaxed);
    return true;
}

REUSECTL_INLINE bool reusectl_write_field(const struct reusectl_site *site,
                                          const struct reusectl_pool *pool, uint64_t tag,
                                          uint16_t field, uint16_t value)
{
    (void)pool;
    reusectl_probe_swapping(site, descriptor_at(tag), tag);
    /* Release: pairs with the loads in reusectl_load_mutables() and reusectl_read_field(). */
    atomic_store_explicit(descriptor_field(tag, field), (uint8_t)value, memory_order_release);
    return true;
}

REUSECTL_INLINE uint32_t reusectl_cas_field(const struct reusectl_site *site,
                                            const struct reusectl_pool *pool, uint64_t tag,
                                            uint16_t field, uint16_t expected, uint16_t desired)
{
    uint8_t found = (uint8_t)expected;

    (void)pool;
    reusectl_probe_swapping(site, descriptor_at(tag), tag);
    atomic_compare_exchange_strong(descriptor_field(tag, field), &found, (uint8_t)desired);
    return found;
}

REUSECTL_INLINE uint16_t reusectl_read_own(const struct reusectl_site *site,
                                           const struct reusectl_pool *pool, uint32_t slot,
                                           uint64_t tag)
{
    (void)slot;
    return (uint16_t)reusectl_load_mutables(site, pool, tag);
}

REUSECTL_INLINE uint16_t reusectl_cas_own(const struct reusectl_site *site,
                                          const struct reusectl_pool *pool, uint32_t slot,
                                          uint64_t tag, uint16_t expected, uint16_t desired)
{
    (void)slot;
    return (uint16_t)reusectl_cas_field(site, pool, tag, LOW_FIELD, expected, desired);
}

/* The low field last: whoever sees it sees the other. */
REUSECTL_INLINE void reusectl_write_own(const struct reusectl_site *site,
                                        const struct reusectl_pool *pool, uint64_t tag,
                                        uint16_t mutables)
{
    const uint16_t high_field = UINT8_MAX & ~LOW_FIELD;

    reusectl_write_field(site, pool, tag, high_field, mutables & high_field);
    reusectl_write_field(site, pool, tag, LOW_FIELD, mutables & LOW_FIELD);
}

REUSECTL_INLINE bool reusectl_protect(const struct reusectl_pool *pool, uint64_t tag,
                                      const _Atomic uint64_t *word, uint64_t found)
{
#ifdef RECLAIMER_PROTECTS
    const enum hazard met = pool->kind == REUSECTL_KCAS_KIND ? HAZARD_KCAS : HAZARD_DCSS;

    return reclaimer_protect(pool->reclaimer, tag == found ? met : HAZARD_GUARD, descriptor_at(tag),
                             word, found);
#else
    (void)pool, (void)tag, (void)word, (void)found;
    return true;
#endif
}

REUSECTL_INLINE void reusectl_retire(const struct reusectl_pool *pool, uint64_t tag)
{
    struct reusectl_descriptor *const descriptor = descriptor_at(tag);
    const uint32_t size = descriptor_size(descriptor->length);

    reclaimer_retire(pool->reclaimer, (struct retiree){descriptor, size, size});
}

/*
 * All who come here before the operation has ended agree on the count. One who comes later may have
 * another, but has seen that end, and so finds the count set. Only the owner can be first with 0.
 */
REUSECTL_INLINE void reusectl_tag_stays(const struct reusectl_pool *pool, uint64_t tag,
                                        uint32_t words)
{
    _Atomic uint8_t *const holders = &descriptor_at(tag)->holders;

    if (atomic_load_explicit(holders, memory_order_relaxed) != 0)
        return;
    if (words == 0)
        reusectl_retire(pool, tag);
    else
        atomic_store_explicit(holders, (uint8_t)words, memory_order_relaxed);
}

/* Only an aborted SCX of the tree has more than one holder, so the count is seldom paid for. */
REUSECTL_INLINE void reusectl_tag_replaced(const struct reusectl_pool *pool, uint64_t tag)
{
    if (!tag)
        return;

    struct reusectl_descriptor *const descriptor = descriptor_at(tag);
    const uint8_t holders = atomic_load_explicit(&descriptor->holders, memory_order_relaxed);

    if (holders == 1 || atomic_fetch_add(&descriptor->departed, 1) + 1 == holders)
        reusectl_retire(pool, tag);
}

/* From here on, what workloads/descriptors_reused.h gives to workloads. */
static inline void pool_move_to_engine(struct reusectl_pool *pool)
{
    (void)pool;
}

static inline void join_every_slot(const struct reusectl_pool *pool)
{
    (void)pool;
}

static inline void pool_use_reclaimer(struct reusectl_pool *pool, struct reclaimer *reclaimer)
{
    pool->reclaimer = reclaimer;
}

static inline bool skip_in_pool(const struct reusectl_pool *pool, uint64_t tag)
{
    (void)pool, (void)tag;
    return false;
}

static inline bool lies_in_pool(const void *where, const struct reusectl_pool *pool)
{
    (void)where, (void)pool;
    return false;
}

/* A worker's pools share its reclaimer, which counts for both. */
static inline uint64_t footprint(const struct reusectl_pool *pool,
                                 const struct reusectl_pool *other)
{
    (void)other;
    return (uint64_t)pool->reclaimer->limbo.peak_descriptor_bytes;
}

#endif
