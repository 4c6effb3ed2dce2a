/*
 * Extended weak descriptors (Arbel-Raviv and Brown, "Reuse, don't Recycle", DISC 2017).
 *
 * A pool is one descriptor type. It holds one descriptor for each thread, which that thread uses
 * again for every operation. reusectl_create_new() returns a tag, and makes the owner's previous
 * tag in that pool invalid. An operation on an invalid tag changes nothing and says so.
 *
 * A descriptor is a sequence lock whose sequence word also holds the mutable fields, so a CAS on a
 * field cannot succeed once the descriptor has been reused. The number is odd while the owner
 * writes, so B bits give 2^(B-1) tags. The contract holds as long as no thread uses a tag after
 * its owner has created 2^(B-1) more.
 *
 * Creating, and reusectl_write_own(), are release stores. Where a later load of the owner's must
 * not pass them, put a sequentially consistent fence or CAS between.
 *
 * Only a slot's holder may create in it. Everything else but init and destroy may run in any
 * thread at any time. All of it is lock-free, and only init allocates.
 */
#ifndef REUSECTL_WEAK_H
#define REUSECTL_WEAK_H

#include <reusectl/pool.h>

/*
 * Tells the engine of a new tag. Without probe points it only counts wraps and notes how far the
 * counter has got, so it is told of one tag in 128 and of that tag's predecessor, and of no others.
 */
REUSECTL_INLINE void reusectl_report_issue(const struct reusectl_site *site,
                                           const struct reusectl_descriptor *descriptor,
                                           uint64_t previous, uint64_t tag)
{
    if (REUSECTL_PROBES < 2) {
        if (REUSECTL_LIKELY(tag & UINT64_C(0xff) << REUSECTL_SEQUENCE_SHIFT))
            return;
        reusectl_tag_issued(site, &descriptor->mutables, previous);
    }
    reusectl_tag_issued(site, &descriptor->mutables, tag);
}

/*
 * CreateNew in three parts, for a caller whose fields lie in no array: begin, set each immutable,
 * and end. This part makes the number odd, and returns what the sequence word held.
 */
REUSECTL_INLINE uint64_t reusectl_begin_create(const struct reusectl_site *site,
                                               struct reusectl_descriptor *descriptor,
                                               uint32_t length)
{
    const uint64_t previous = atomic_load_explicit(&descriptor->mutables, memory_order_relaxed);

    /*
     * Release: pairs with the load in reusectl_load_mutables(). A thread that finds its tag
     * invalid also sees all that the finished operation did.
     */
    reusectl_probe(site);
    atomic_store_explicit(&descriptor->mutables, previous + reusectl_tag(0, 0, 1),
                          memory_order_release);

    /* Release: pairs with the acquires of the length in the two reads of immutables. */
    if (REUSECTL_UNLIKELY(atomic_load_explicit(&descriptor->length, memory_order_relaxed) !=
                          length))
        atomic_store_explicit(&descriptor->length, length, memory_order_release);
    return previous;
}

REUSECTL_INLINE void reusectl_set_immutable(struct reusectl_descriptor *descriptor, size_t index,
                                            uint64_t value)
{
    /*
     * Release: pairs with the acquires in reusectl_read_immutable() and
     * reusectl_read_immutables(). Whoever sees a new field then sees the odd number too.
     */
    atomic_store_explicit(&descriptor->immutables[index], value, memory_order_release);
    if (reusectl_is_tag(value))
        reusectl_tag_copied(NULL, &descriptor->immutables[index], value);
}

/* Returns the new tag. */
REUSECTL_INLINE uint64_t reusectl_end_create(const struct reusectl_site *site,
                                             const struct reusectl_pool *pool, uint32_t slot,
                                             struct reusectl_descriptor *descriptor,
                                             uint64_t previous, uint16_t mutables)
{
    const uint64_t sequence = (previous + reusectl_tag(0, 0, 2)) & pool->sequence_mask;
    const uint64_t tag = sequence | reusectl_tag(pool->kind, slot, 0);

    /* Release: pairs with the load in reusectl_load_mutables(). */
    reusectl_probe(site);
    atomic_store_explicit(&descriptor->mutables, sequence | mutables, memory_order_release);
    reusectl_report_issue(site, descriptor, previous, tag);
    return tag;
}

/* CreateNew, for a caller that has checked `slot` and `length` itself. */
REUSECTL_INLINE uint64_t reusectl_create_unchecked(const struct reusectl_site *site,
                                                   const struct reusectl_pool *pool, uint32_t slot,
                                                   uint16_t mutables, const uint64_t *immutables,
                                                   uint32_t length)
{
    struct reusectl_descriptor *const descriptor = reusectl_slot_descriptor(pool, slot);
    const uint64_t previous = reusectl_begin_create(site, descriptor, length);

    REUSECTL_UNROLL(6)
    for (uint32_t index = 0; index < length; index++)
        reusectl_set_immutable(descriptor, index, immutables[index]);
    return reusectl_end_create(site, pool, slot, descriptor, previous, mutables);
}

/* CreateNew. 0, which is no tag, if no thread has joined in `slot` or `length` is too great. */
REUSECTL_INLINE uint64_t reusectl_create_new(const struct reusectl_site *site,
                                             const struct reusectl_pool *pool, uint32_t slot,
                                             uint16_t mutables, const uint64_t *immutables,
                                             uint32_t length)
{
    if (REUSECTL_UNLIKELY(!reusectl_pool_has_joined(pool, slot) || length > pool->capacity))
        return 0;
    return reusectl_create_unchecked(site, pool, slot, mutables, immutables, length);
}

/* The two halves of every check, apart for callers that name the site after the load. */
REUSECTL_INLINE uint64_t reusectl_load_mutables(const struct reusectl_site *site,
                                                const struct reusectl_pool *pool, uint64_t tag)
{
    const reusectl_word *const mutables = &reusectl_descriptor_of(pool, tag)->mutables;

    reusectl_probe_holding(site, mutables, tag);
    return atomic_load(mutables);
}

REUSECTL_INLINE bool reusectl_was_valid(const struct reusectl_site *site,
                                        const struct reusectl_pool *pool, uint64_t tag,
                                        uint64_t mutables)
{
    const uint64_t current =
        (mutables & ~(uint64_t)REUSECTL_MUTABLE_MASK) | reusectl_tag_counter(tag);

    reusectl_tag_checked(site, &reusectl_descriptor_of(pool, tag)->mutables, tag, current);
    return current == tag;
}

REUSECTL_INLINE bool reusectl_is_valid(const struct reusectl_site *site,
                                       const struct reusectl_pool *pool, uint64_t tag)
{
    return reusectl_was_valid(site, pool, tag, reusectl_load_mutables(site, pool, tag));
}

/*
 * ReadField, of a mutable field. A field is a mask of the 16 mutable bits, and its values are
 * given in place, not shifted down.
 */
REUSECTL_INLINE uint32_t reusectl_read_field(const struct reusectl_site *site,
                                             const struct reusectl_pool *pool, uint64_t tag,
                                             uint16_t field, uint32_t fallback)
{
    const uint64_t mutables = reusectl_load_mutables(site, pool, tag);

    return reusectl_was_valid(site, pool, tag, mutables) ? (uint32_t)(mutables & field) : fallback;
}

/*
 * ReadField, of an immutable field. REUSECTL_CONFLICT for an invalid tag leaves `*value` as it was,
 * which makes that the default. REUSECTL_BAD_ARGUMENT for a field that CreateNew was not given.
 */
REUSECTL_INLINE enum reusectl_status reusectl_read_immutable(const struct reusectl_site *site,
                                                             const struct reusectl_pool *pool,
                                                             uint64_t tag, uint32_t index,
                                                             uint64_t *value)
{
    if (REUSECTL_UNLIKELY(index >= pool->capacity || reusectl_tag_owner(tag) >= pool->slots))
        return REUSECTL_BAD_ARGUMENT;

    const struct reusectl_descriptor *const descriptor = reusectl_descriptor_of(pool, tag);

    /* Acquires: pair with the releases in reusectl_begin_create() and reusectl_set_immutable(). */
    reusectl_probe(site);
    const uint32_t length = atomic_load_explicit(&descriptor->length, memory_order_acquire);
    const uint64_t loaded =
        atomic_load_explicit(&descriptor->immutables[index], memory_order_acquire);

    if (!reusectl_is_valid(site, pool, tag))
        return REUSECTL_CONFLICT;
    if (REUSECTL_UNLIKELY(index >= length))
        return REUSECTL_BAD_ARGUMENT;
    *value = loaded;
    return REUSECTL_OK;
}

/* ReadImmutables. `copy` has room for the pool's capacity. False if the tag is invalid. */
REUSECTL_INLINE bool reusectl_read_immutables(const struct reusectl_site *site,
                                              const struct reusectl_pool *pool, uint64_t tag,
                                              uint64_t *copy, uint32_t *length)
{
    const struct reusectl_descriptor *const descriptor = reusectl_descriptor_of(pool, tag);

    /* Acquires: pair with the releases in reusectl_begin_create() and reusectl_set_immutable(). */
    reusectl_probe(site);
    *length = atomic_load_explicit(&descriptor->length, memory_order_acquire);
    for (uint32_t index = 0; index < *length; index++) {
        copy[index] = atomic_load_explicit(&descriptor->immutables[index], memory_order_acquire);
        if (reusectl_is_tag(copy[index]))
            reusectl_tag_taken(NULL, &descriptor->immutables[index], copy[index]);
    }
    return reusectl_is_valid(site, pool, tag);
}

/* Sets a field if it holds `expected`; REUSECTL_INVALID there matches any value. */
REUSECTL_INLINE uint32_t reusectl_update_field(const struct reusectl_site *site,
                                               const struct reusectl_pool *pool, uint64_t tag,
                                               uint16_t field, uint32_t expected, uint16_t desired)
{
    reusectl_word *const word = &reusectl_descriptor_of(pool, tag)->mutables;
    uint64_t mutables = reusectl_load_mutables(site, pool, tag);

    while (reusectl_was_valid(site, pool, tag, mutables)) {
        const uint32_t found = (uint32_t)(mutables & field);
        const uint64_t updated = (mutables & ~(uint64_t)field) | (desired & field);

        if (expected != REUSECTL_INVALID && found != expected)
            return found;
        reusectl_probe_swapping(site, word, tag);
        if (atomic_compare_exchange_strong(word, &mutables, updated)) {
            /* The CAS compared the sequence number once more. */
            reusectl_was_valid(site, pool, tag, mutables);
            reusectl_wrote(site, word, mutables, updated);
            return found;
        }
    }
    return REUSECTL_INVALID;
}

/* WriteField. False if the tag is invalid. */
REUSECTL_INLINE bool reusectl_write_field(const struct reusectl_site *site,
                                          const struct reusectl_pool *pool, uint64_t tag,
                                          uint16_t field, uint16_t value)
{
    return reusectl_update_field(site, pool, tag, field, REUSECTL_INVALID, value) !=
           REUSECTL_INVALID;
}

/* CASField. Returns what the field held before, or REUSECTL_INVALID. */
REUSECTL_INLINE uint32_t reusectl_cas_field(const struct reusectl_site *site,
                                            const struct reusectl_pool *pool, uint64_t tag,
                                            uint16_t field, uint16_t expected, uint16_t desired)
{
    return reusectl_update_field(site, pool, tag, field, expected, desired);
}

/* All the mutable fields, for the owner alone: its latest tag is valid, and needs no check. */
REUSECTL_INLINE uint16_t reusectl_read_own(const struct reusectl_site *site,
                                           const struct reusectl_pool *pool, uint32_t slot,
                                           uint64_t tag)
{
    (void)tag;
    reusectl_probe(site);
    return (uint16_t)atomic_load(&reusectl_slot_descriptor(pool, slot)->mutables);
}

/* As reusectl_cas_own(), for an owner that has its descriptor's address at hand. */
REUSECTL_INLINE uint16_t reusectl_cas_own_at(const struct reusectl_site *site,
                                             struct reusectl_descriptor *descriptor, uint64_t tag,
                                             uint16_t expected, uint16_t desired)
{
    reusectl_word *const word = &descriptor->mutables;
    const uint64_t sequence = tag & ~(uint64_t)REUSECTL_MUTABLE_MASK;
    uint64_t found = sequence | expected;

    reusectl_probe(site);
    if (!REUSECTL_LIKELY(atomic_compare_exchange_strong(word, &found, sequence | desired)))
        return (uint16_t)found;
    reusectl_wrote(site, word, found, sequence | desired);
    return expected;
}

/* A CAS of them all, for the owner alone. Returns what they held before. */
REUSECTL_INLINE uint16_t reusectl_cas_own(const struct reusectl_site *site,
                                          const struct reusectl_pool *pool, uint32_t slot,
                                          uint64_t tag, uint16_t expected, uint16_t desired)
{
    return reusectl_cas_own_at(site, reusectl_slot_descriptor(pool, slot), tag, expected, desired);
}

/* Likewise a plain store of them all, since no one else changes the sequence number. */
REUSECTL_INLINE void reusectl_write_own(const struct reusectl_site *site,
                                        const struct reusectl_pool *pool, uint64_t tag,
                                        uint16_t mutables)
{
    reusectl_word *const word = &reusectl_descriptor_of(pool, tag)->mutables;
    const uint64_t updated = (tag & ~(uint64_t)REUSECTL_MUTABLE_MASK) | mutables;

    reusectl_probe(site);
    if (REUSECTL_WANTED(REUSECTL_EVENT_WRITE))
        reusectl_wrote(site, word, atomic_load_explicit(word, memory_order_relaxed), updated);
    /* Release: pairs with the load in reusectl_load_mutables(). */
    atomic_store_explicit(word, updated, memory_order_release);
}

/*
 * Where an algorithm would have to reclaim descriptors. Reuse needs none of it; the calls let one
 * source run on descriptors that are allocated too, as `reusectl bench` does.
 */

/* A helper is about to use `tag`, which it learnt by reading `found` in `word`. False: give up. */
REUSECTL_INLINE bool reusectl_protect(const struct reusectl_pool *pool, uint64_t tag,
                                      const reusectl_word *word, uint64_t found)
{
    (void)pool, (void)tag, (void)word, (void)found;
    return true;
}

/* The owner is done, and no word holds the tag. */
REUSECTL_INLINE void reusectl_retire(const struct reusectl_pool *pool, uint64_t tag)
{
    (void)pool, (void)tag;
}

/* The operation is about to end, and leaves its tag in this many words that can still change. */
REUSECTL_INLINE void reusectl_tag_stays(const struct reusectl_pool *pool, uint64_t tag,
                                        uint32_t words)
{
    (void)pool, (void)tag, (void)words;
}

/* This thread has swapped the tag out of one of those words. */
REUSECTL_INLINE void reusectl_tag_replaced(const struct reusectl_pool *pool, uint64_t tag)
{
    (void)pool, (void)tag;
}

#endif
