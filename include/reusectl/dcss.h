/*
 * Double-compare single-swap (Harris, Fraser and Pratt, DISC 2002) on weak descriptors.
 *
 * Atomically: if a guard and a word both hold what is expected, store a new value in the word.
 * The word's values have their two low bits clear, and are read with reusectl_dcss_read(). A guard
 * is any aligned atomic word that is never itself the word of a DCSS. Lock-free.
 *
 * The owner swaps its tag into the word. Whoever meets the tag then reads the guard, and swaps
 * the tag for the new value or the old one; the first such swap decides. The tag has left the
 * word before the owner returns, so a helper that finds it invalid has nothing left to do.
 *
 * Every tag here is current when it is taken, and a false match can do harm at every site:
 *   snapshot  the helper takes up a DCSS whose tag is not in place yet, and reads its guard early;
 *   state     it takes a later k-CAS's Undecided for this one's, and installs a dead tag;
 *   finish    it swaps a later DCSS's tag for a value from the earlier one.
 */
#ifndef REUSECTL_DCSS_H
#define REUSECTL_DCSS_H

#ifndef REUSECTL_OWN_DESCRIPTORS /* else the includer has defined the same calls */
#include <reusectl/weak.h>
#endif

enum {
    REUSECTL_DCSS_GUARD, /* an address, or the tag of a descriptor in `guards` */
    REUSECTL_DCSS_GUARD_EXPECTED,
    REUSECTL_DCSS_WORD,
    REUSECTL_DCSS_EXPECTED,
    REUSECTL_DCSS_DESIRED,
    REUSECTL_DCSS_FIELDS
};

struct reusectl_dcss {
    struct reusectl_pool pool;
};

static inline enum reusectl_status reusectl_dcss_init(struct reusectl_dcss *dcss, uint32_t threads,
                                                      uint32_t bits)
{
    return reusectl_pool_init(&dcss->pool, REUSECTL_DCSS_KIND, threads, REUSECTL_DCSS_FIELDS, bits);
}

static inline void reusectl_dcss_destroy(struct reusectl_dcss *dcss)
{
    reusectl_pool_destroy(&dcss->pool);
}

static inline enum reusectl_status reusectl_dcss_join(const struct reusectl_dcss *dcss,
                                                      uint32_t *slot)
{
    return reusectl_pool_join(&dcss->pool, slot);
}

static inline enum reusectl_status reusectl_dcss_leave(const struct reusectl_dcss *dcss,
                                                       uint32_t slot)
{
    return reusectl_pool_leave(&dcss->pool, slot);
}

/*
 * The core, which k-CAS shares. With `guards`, the guard is the mutable fields of a descriptor in
 * that pool, and one that has been reused matches nothing.
 */
REUSECTL_INLINE void reusectl_dcss_finish(const struct reusectl_pool *guards, uint64_t tag,
                                          const uint64_t *fields)
{
    uint64_t guard;

    if (guards) {
        guard = reusectl_read_field(REUSECTL_CHECK_SITE("dcss: read k-CAS state", REUSECTL_CARRIED),
                                    guards, fields[REUSECTL_DCSS_GUARD], REUSECTL_MUTABLE_MASK,
                                    REUSECTL_INVALID);
    } else {
        const _Atomic uint64_t *const address = reusectl_to_pointer(fields[REUSECTL_DCSS_GUARD]);

        reusectl_probe(REUSECTL_SITE("dcss: read guard"));
        guard = atomic_load(address);
    }
    reusectl_word_cas(REUSECTL_CHECK_SITE("dcss: finish", REUSECTL_CARRIED),
                      reusectl_to_pointer(fields[REUSECTL_DCSS_WORD]), tag,
                      guard == fields[REUSECTL_DCSS_GUARD_EXPECTED]
                          ? fields[REUSECTL_DCSS_DESIRED]
                          : fields[REUSECTL_DCSS_EXPECTED]);
}

/* `word` is where the tag was met. */
REUSECTL_SLOW_PATH void reusectl_dcss_help(const struct reusectl_dcss *dcss,
                                           const struct reusectl_pool *guards,
                                           const _Atomic uint64_t *word, uint64_t tag)
{
    uint64_t fields[REUSECTL_DCSS_FIELDS] = {0};
    uint32_t length;

    reusectl_helping();
    if (reusectl_protect(&dcss->pool, tag, word, tag) &&
        reusectl_read_immutables(REUSECTL_CHECK_SITE("dcss: snapshot", REUSECTL_CARRIED),
                                 &dcss->pool, tag, fields, &length) &&
        (!guards || reusectl_protect(guards, fields[REUSECTL_DCSS_GUARD], word, tag)))
        reusectl_dcss_finish(guards, tag, fields);
}

/* Returns what the word held, which is never a DCSS tag. */
REUSECTL_INLINE uint64_t reusectl_dcss_run(const struct reusectl_dcss *dcss,
                                           const struct reusectl_pool *guards, uint32_t slot,
                                           const uint64_t *fields)
{
    const struct reusectl_site *const install = REUSECTL_SITE("dcss: install");
    _Atomic uint64_t *const word = reusectl_to_pointer(fields[REUSECTL_DCSS_WORD]);
    const uint64_t tag = reusectl_create_unchecked(REUSECTL_SITE("dcss: create"), &dcss->pool, slot,
                                                   0, fields, REUSECTL_DCSS_FIELDS);
    uint64_t found;

    for (;;) {
        found = reusectl_word_cas(install, word, fields[REUSECTL_DCSS_EXPECTED], tag);
        if (!REUSECTL_UNLIKELY(reusectl_tag_kind(found) == REUSECTL_DCSS_KIND))
            break;
        reusectl_tag_taken(install, word, found);
        reusectl_dcss_help(dcss, guards, word, found);
    }
    if (found == fields[REUSECTL_DCSS_EXPECTED])
        reusectl_dcss_finish(guards, tag, fields);
    reusectl_retire(&dcss->pool, tag);
    return found;
}

/*
 * REUSECTL_OK says that the word held `expected`; it was swapped if the guard matched too, which
 * the algorithm does not reveal. REUSECTL_CONFLICT says that it held something else.
 */
REUSECTL_INLINE enum reusectl_status reusectl_dcss(const struct reusectl_dcss *dcss, uint32_t slot,
                                                   const _Atomic uint64_t *guard,
                                                   uint64_t guard_expected, _Atomic uint64_t *word,
                                                   uint64_t expected, uint64_t desired)
{
    const uint64_t fields[REUSECTL_DCSS_FIELDS] = {reusectl_from_pointer(guard), guard_expected,
                                                   reusectl_from_pointer(word), expected, desired};

    if (REUSECTL_UNLIKELY(!reusectl_pool_has_joined(&dcss->pool, slot)))
        return REUSECTL_BAD_SLOT;
    if (REUSECTL_UNLIKELY(reusectl_is_tag(expected | desired)))
        return REUSECTL_FLAGGED_VALUE;
    if (REUSECTL_UNLIKELY(guard == word))
        return REUSECTL_DUPLICATE;
    return reusectl_dcss_run(dcss, NULL, slot, fields) == expected ? REUSECTL_OK
                                                                   : REUSECTL_CONFLICT;
}

/* Any thread may read, joined or not. */
REUSECTL_INLINE uint64_t reusectl_dcss_read(const struct reusectl_dcss *dcss,
                                            const _Atomic uint64_t *word)
{
    for (;;) {
        const uint64_t found = reusectl_word_load(REUSECTL_SITE("dcss: read"), word);

        if (reusectl_tag_kind(found) != REUSECTL_DCSS_KIND)
            return found;
        reusectl_dcss_help(dcss, NULL, word, found);
    }
}

#endif
