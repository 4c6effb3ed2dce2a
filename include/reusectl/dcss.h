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
 * Every tag here comes from an operation that is under way, so only stalls age it. A guard's passes
 * through two threads, whose stalls add up. A false match can do harm at every site:
 *   snapshot  the helper takes up a DCSS whose tag is not in place yet, and reads its guard early;
 *   state     it takes a later k-CAS's Undecided for this one's, and installs a dead tag;
 *   finish    it swaps a later DCSS's tag for a value from the earlier one.
 */
#ifndef REUSECTL_DCSS_H
#define REUSECTL_DCSS_H

#ifndef REUSECTL_OWN_DESCRIPTORS /* else the includer has defined the same calls */
#include <reusectl/weak.h>
#endif

/* A DCSS that locks a word for a k-CAS has only the first three. */
enum {
    REUSECTL_DCSS_GUARD, /* an address, or the tag of a descriptor in `guards` */
    REUSECTL_DCSS_WORD,
    REUSECTL_DCSS_EXPECTED,
    REUSECTL_DCSS_GUARD_EXPECTED,
    REUSECTL_DCSS_DESIRED,
    REUSECTL_DCSS_FIELDS,
    REUSECTL_DCSS_LOCK_FIELDS = REUSECTL_DCSS_GUARD_EXPECTED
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
 * that pool, which are expected to be 0, and the new value is that descriptor's tag. One that has
 * been reused matches nothing.
 */
REUSECTL_INLINE bool reusectl_dcss_guard_matches(const struct reusectl_pool *guards,
                                                 const uint64_t *fields)
{
    if (guards)
        return reusectl_read_field(REUSECTL_CHECK_SITE("dcss: read k-CAS state", REUSECTL_CARRIED),
                                   guards, fields[REUSECTL_DCSS_GUARD], REUSECTL_MUTABLE_MASK,
                                   REUSECTL_INVALID) == 0;

    const reusectl_word *const address = reusectl_word_at(fields[REUSECTL_DCSS_GUARD]);

    reusectl_probe(REUSECTL_SITE("dcss: read guard"));
    return atomic_load(address) == fields[REUSECTL_DCSS_GUARD_EXPECTED];
}

REUSECTL_INLINE void reusectl_dcss_replace(uint64_t address, uint64_t tag, uint64_t value)
{
    reusectl_word_cas(REUSECTL_CHECK_SITE("dcss: finish", REUSECTL_CARRIED),
                      reusectl_word_at(address), tag, value);
}

/* Out of line, so that the usual CAS is predicted, and does not wait for the guard's value. */
REUSECTL_SLOW_PATH void reusectl_dcss_restore(uint64_t address, uint64_t tag, uint64_t expected)
{
    reusectl_dcss_replace(address, tag, expected);
}

REUSECTL_INLINE void reusectl_dcss_finish(const struct reusectl_pool *guards, uint64_t tag,
                                          const uint64_t *fields, bool matches)
{
    if (REUSECTL_LIKELY(matches))
        reusectl_dcss_replace(fields[REUSECTL_DCSS_WORD], tag,
                              fields[guards ? REUSECTL_DCSS_GUARD : REUSECTL_DCSS_DESIRED]);
    else
        reusectl_dcss_restore(fields[REUSECTL_DCSS_WORD], tag, fields[REUSECTL_DCSS_EXPECTED]);
}

/* `word` is where the tag was met. */
REUSECTL_SLOW_PATH void reusectl_dcss_help(const struct reusectl_dcss *dcss,
                                           const struct reusectl_pool *guards,
                                           const reusectl_word *word, uint64_t tag)
{
    uint64_t fields[REUSECTL_DCSS_FIELDS] = {0};
    uint32_t length;

    reusectl_helping();
    if (reusectl_protect(&dcss->pool, tag, word, tag) &&
        reusectl_read_immutables(REUSECTL_CHECK_SITE("dcss: snapshot", REUSECTL_CARRIED),
                                 &dcss->pool, tag, fields, &length) &&
        (!guards || reusectl_protect(guards, fields[REUSECTL_DCSS_GUARD], word, tag)))
        reusectl_dcss_finish(guards, tag, fields, reusectl_dcss_guard_matches(guards, fields));
}

REUSECTL_INLINE const struct reusectl_site *reusectl_dcss_install_site(void)
{
    return REUSECTL_SITE("dcss: install");
}

/*
 * After a CAS that met `found`: helps any DCSS out of the way, and tries again. Such loops are kept
 * out of line, which leaves the registers to the path without contention.
 */
REUSECTL_SLOW_PATH uint64_t reusectl_dcss_install_again(const struct reusectl_dcss *dcss,
                                                        const struct reusectl_pool *guards,
                                                        reusectl_word *word, uint64_t expected,
                                                        uint64_t tag, uint64_t found)
{
    while (reusectl_tag_kind(found) == REUSECTL_DCSS_KIND) {
        reusectl_tag_taken(reusectl_dcss_install_site(), word, found);
        reusectl_dcss_help(dcss, guards, word, found);
        found = reusectl_word_cas(reusectl_dcss_install_site(), word, expected, tag);
    }
    return found;
}

/*
 * Returns what the word held, which is never a DCSS tag. `owns_guard` says that the guard is the
 * latest descriptor of the same slot in `guards`.
 */
REUSECTL_INLINE uint64_t reusectl_dcss_run(const struct reusectl_dcss *dcss,
                                           const struct reusectl_pool *guards, bool owns_guard,
                                           uint32_t slot, const uint64_t *fields)
{
    reusectl_word *const word = reusectl_word_at(fields[REUSECTL_DCSS_WORD]);
    const uint64_t expected = fields[REUSECTL_DCSS_EXPECTED];
    const uint64_t tag =
        reusectl_create_unchecked(REUSECTL_SITE("dcss: create"), &dcss->pool, slot, 0, fields,
                                  guards ? REUSECTL_DCSS_LOCK_FIELDS : REUSECTL_DCSS_FIELDS);
    uint64_t found = reusectl_word_cas(reusectl_dcss_install_site(), word, expected, tag);

    if (REUSECTL_UNLIKELY(found != expected))
        found = reusectl_dcss_install_again(dcss, guards, word, expected, tag, found);
    if (REUSECTL_LIKELY(found == expected)) {
        const bool matches = owns_guard
                                 ? reusectl_read_own(REUSECTL_SITE("dcss: read own k-CAS state"),
                                                     guards, slot, fields[REUSECTL_DCSS_GUARD]) == 0
                                 : reusectl_dcss_guard_matches(guards, fields);

        reusectl_dcss_finish(guards, tag, fields, matches);
    }
    reusectl_retire(&dcss->pool, tag);
    return found;
}

REUSECTL_BEGIN_NAMESAKE
/*
 * REUSECTL_OK says that the word held `expected`; it was swapped if the guard matched too, which
 * the algorithm does not reveal. REUSECTL_CONFLICT says that it held something else.
 */
REUSECTL_INLINE enum reusectl_status reusectl_dcss(const struct reusectl_dcss *dcss, uint32_t slot,
                                                   const reusectl_word *guard,
                                                   uint64_t guard_expected, reusectl_word *word,
                                                   uint64_t expected, uint64_t desired)
{
    const uint64_t fields[REUSECTL_DCSS_FIELDS] = {reusectl_from_pointer(guard),
                                                   reusectl_from_pointer(word), expected,
                                                   guard_expected, desired};

    if (REUSECTL_UNLIKELY(!reusectl_pool_has_joined(&dcss->pool, slot)))
        return REUSECTL_BAD_SLOT;
    if (REUSECTL_UNLIKELY(reusectl_is_tag(expected | desired)))
        return REUSECTL_FLAGGED_VALUE;
    if (REUSECTL_UNLIKELY(guard == word))
        return REUSECTL_DUPLICATE;
    return reusectl_dcss_run(dcss, NULL, false, slot, fields) == expected ? REUSECTL_OK
                                                                          : REUSECTL_CONFLICT;
}
REUSECTL_END_NAMESAKE

/* Any thread may read, joined or not. */
REUSECTL_INLINE uint64_t reusectl_dcss_read(const struct reusectl_dcss *dcss,
                                            const reusectl_word *word)
{
    for (;;) {
        const uint64_t found = reusectl_word_load(REUSECTL_SITE("dcss: read"), word);

        if (reusectl_tag_kind(found) != REUSECTL_DCSS_KIND)
            return found;
        reusectl_dcss_help(dcss, NULL, word, found);
    }
}

#endif
