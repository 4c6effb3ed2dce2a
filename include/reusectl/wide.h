/*
 * Weak descriptors whose mutable fields do not fit beside the sequence number: the wide layout of
 * "Reuse, don't Recycle" (Arbel-Raviv and Brown, DISC 2017).
 *
 * A wide descriptor is a descriptor of <reusectl/weak.h> with any number of further mutable fields,
 * each a whole word. Each lies beside a copy of the tag, and changes by a double-width CAS on the
 * two, which therefore fails once the owner has stamped a later tag there. Use the functions of
 * weak.h on `base` to join, to leave and for the other fields, but create only through this header.
 * The contract is that of weak.h. Lock-free, on x86-64 with CMPXCHG16B and on aarch64.
 *
 * The copies cannot all change in one step, so the base descriptor alone says whether a tag is
 * valid. An update that found it valid may yet land after the owner has moved on, and before the
 * owner has reached that field. It was under way while the tag was valid, so it counts as done at
 * the last such moment; no read can tell, as a read checks the tag after it has loaded the value.
 */
#ifndef REUSECTL_WIDE_H
#define REUSECTL_WIDE_H

#include <reusectl/weak.h>

/*
 * C11 would send a 16-byte atomic to libatomic, which may take a lock. The older builtin is an
 * instruction or nothing. clang would inline it into a caller that lacks the instruction.
 */
#if defined(__x86_64__) && defined(__clang__) && !defined(__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16)
#define REUSECTL_DOUBLE_WIDTH __attribute__((target("cx16"), noinline))
#elif defined(__x86_64__)
#define REUSECTL_DOUBLE_WIDTH __attribute__((target("cx16")))
#elif defined(__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16) || defined(__aarch64__)
#define REUSECTL_DOUBLE_WIDTH
#else
#error "<reusectl/wide.h> needs a processor with a double-width CAS"
#endif

__extension__ typedef unsigned __int128 reusectl_double_word;

/* The halves of a wide field. */
enum { REUSECTL_WIDE_VALUE, REUSECTL_WIDE_TAG };

union reusectl_wide_field {
    reusectl_double_word both;
    reusectl_word half[2];
#ifndef __cplusplus /* which allows no atomics in an anonymous structure */
    struct {
        reusectl_word value;
        reusectl_word tag;
    };
#endif
};

struct reusectl_wide_pool {
    struct reusectl_pool base;
    union reusectl_wide_field *fields;
    size_t stride;  /* fields from one slot's to the next's */
    uint32_t count; /* fields in a descriptor */
};

static inline void reusectl_wide_destroy(struct reusectl_wide_pool *pool)
{
    reusectl_pool_destroy(&pool->base);
    free(pool->fields);
    memset(pool, 0, sizeof *pool);
}

/* As reusectl_pool_init(), with `count` wide fields in each descriptor. */
static inline enum reusectl_status reusectl_wide_init(struct reusectl_wide_pool *pool,
                                                      uint32_t kind, uint32_t slots, uint32_t count,
                                                      uint32_t capacity, uint32_t bits)
{
    const size_t unit = REUSECTL_PADDING / sizeof(union reusectl_wide_field);

    memset(pool, 0, sizeof *pool);
    if (count == 0 || count > UINT16_MAX)
        return REUSECTL_BAD_ARGUMENT;

    const enum reusectl_status status =
        reusectl_pool_init(&pool->base, kind, slots, capacity, bits);

    if (status != REUSECTL_OK)
        return status;
    pool->count = count;
    pool->stride = (count + unit - 1) / unit * unit;
    pool->fields = (union reusectl_wide_field *)aligned_alloc(
        REUSECTL_PADDING, pool->stride * slots * sizeof *pool->fields);
    if (!pool->fields) {
        reusectl_wide_destroy(pool);
        return REUSECTL_NO_MEMORY;
    }
    for (size_t index = 0; index < pool->stride * slots; index++)
        pool->fields[index].both = 0;
    return REUSECTL_OK;
}

/* NULL if the pool has no such field. */
REUSECTL_INLINE union reusectl_wide_field *
reusectl_wide_field_of(const struct reusectl_wide_pool *pool, uint64_t tag, uint32_t index)
{
    const uint32_t slot = reusectl_tag_owner(tag);

    return index < pool->count && slot < pool->base.slots
               ? &pool->fields[pool->stride * slot + index]
               : NULL;
}

REUSECTL_INLINE reusectl_double_word reusectl_wide_pair(uint64_t tag, uint64_t value)
{
    uint64_t halves[2];
    reusectl_double_word both;

    halves[REUSECTL_WIDE_VALUE] = value;
    halves[REUSECTL_WIDE_TAG] = tag;
    memcpy(&both, halves, sizeof both);
    return both;
}

/* Sequentially consistent. */
static inline REUSECTL_DOUBLE_WIDTH bool reusectl_wide_swap(union reusectl_wide_field *field,
                                                            uint64_t old_tag, uint64_t old_value,
                                                            uint64_t new_tag, uint64_t new_value)
{
    return __sync_bool_compare_and_swap(&field->both, reusectl_wide_pair(old_tag, old_value),
                                        reusectl_wide_pair(new_tag, new_value));
}

/* CreateNew, with a first value for each wide field. 0 for a bad slot or length. */
REUSECTL_INLINE uint64_t reusectl_wide_create_new(const struct reusectl_site *site,
                                                  const struct reusectl_wide_pool *pool,
                                                  uint32_t slot, const uint64_t *values,
                                                  const uint64_t *immutables, uint32_t length)
{
    /* No one else knows the new tag until every field has it. */
    const uint64_t tag = reusectl_create_new(site, &pool->base, slot, 0, immutables, length);

    if (REUSECTL_UNLIKELY(tag == 0))
        return 0;
    for (uint32_t index = 0; index < pool->count; index++) {
        union reusectl_wide_field *const field = &pool->fields[pool->stride * slot + index];

        /* Each update that was under way can make this fail once. */
        do
            reusectl_probe(site);
        while (!reusectl_wide_swap(field, atomic_load(&field->half[REUSECTL_WIDE_TAG]),
                                   atomic_load(&field->half[REUSECTL_WIDE_VALUE]), tag,
                                   values[index]));
    }
    return tag;
}

/*
 * ReadField. A wide field can hold any word, so none is left to mean "invalid": these three return
 * REUSECTL_CONFLICT for an invalid tag, and then leave `*value` or `*found` as it was, which makes
 * that the default. They return REUSECTL_BAD_ARGUMENT for a field that the pool does not have.
 */
REUSECTL_INLINE enum reusectl_status reusectl_wide_read_field(const struct reusectl_site *site,
                                                              const struct reusectl_wide_pool *pool,
                                                              uint64_t tag, uint32_t index,
                                                              uint64_t *value)
{
    const union reusectl_wide_field *const field = reusectl_wide_field_of(pool, tag, index);

    if (REUSECTL_UNLIKELY(!field))
        return REUSECTL_BAD_ARGUMENT;
    reusectl_probe(site);

    /* Pairs with the swap in reusectl_wide_create_new(): a later value shows the tag invalid. */
    const uint64_t loaded = atomic_load(&field->half[REUSECTL_WIDE_VALUE]);

    if (!reusectl_is_valid(site, &pool->base, tag))
        return REUSECTL_CONFLICT;
    *value = loaded;
    return REUSECTL_OK;
}

/* Sets a field if it holds `*expected`, or whatever it holds if that is NULL. */
REUSECTL_INLINE enum reusectl_status
reusectl_wide_update_field(const struct reusectl_site *site, const struct reusectl_wide_pool *pool,
                           uint64_t tag, uint32_t index, const uint64_t *expected, uint64_t desired,
                           uint64_t *found)
{
    union reusectl_wide_field *const field = reusectl_wide_field_of(pool, tag, index);

    for (;;) {
        uint64_t old;
        const enum reusectl_status status = reusectl_wide_read_field(site, pool, tag, index, &old);

        if (status != REUSECTL_OK)
            return status;
        if (!expected || old == *expected) {
            reusectl_probe_swapping(site, &field->half[REUSECTL_WIDE_TAG], tag);
            if (!reusectl_wide_swap(field, tag, old, tag, desired))
                continue;
            reusectl_tag_checked(site, &field->half[REUSECTL_WIDE_TAG], tag, tag);
            reusectl_wrote(site, &field->half[REUSECTL_WIDE_VALUE], old, desired);
        }
        *found = old;
        return REUSECTL_OK;
    }
}

/* WriteField. */
REUSECTL_INLINE enum reusectl_status
reusectl_wide_write_field(const struct reusectl_site *site, const struct reusectl_wide_pool *pool,
                          uint64_t tag, uint32_t index, uint64_t value)
{
    uint64_t found;

    return reusectl_wide_update_field(site, pool, tag, index, NULL, value, &found);
}

/* CASField. `*found` is what the field held before; it has changed if that equals `expected`. */
REUSECTL_INLINE enum reusectl_status reusectl_wide_cas_field(const struct reusectl_site *site,
                                                             const struct reusectl_wide_pool *pool,
                                                             uint64_t tag, uint32_t index,
                                                             uint64_t expected, uint64_t desired,
                                                             uint64_t *found)
{
    return reusectl_wide_update_field(site, pool, tag, index, &expected, desired, found);
}

#endif
