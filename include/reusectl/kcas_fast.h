/*
 * k-CAS in 2k + 1 CAS instructions, with no version in the words.
 *
 * reusectl_kcas_fast() has the arguments, the results and the contract of reusectl_kcas(). The two
 * may run at once on the same words, which reusectl_kcas_read() reads. Linearizable and lock-free.
 *
 * The paper's algorithm locks by DCSS only so that a helper cannot install a tag late. Here the
 * owner alone installs, by k plain CASes. It then decides by one CAS of its state, and releases the
 * words by k more. A word that holds the tag stands for its new value if the state is Succeeded,
 * and else for its expected value.
 *
 * A reader that meets the tag takes that value from the descriptor, and writes nothing. A writer
 * waits briefly, and then helps as it would help any k-CAS. But a fast descriptor begins with a
 * veto: a row that expects a value which its word never holds. So a helper installs nothing and can
 * only decide Failed, which aborts the operation, and then it releases the words. A helper that
 * knows nothing of the fast path, such as one compiled with release 0.1's headers, does the same.
 *
 * Why it is atomic:
 *   - An install replaces the expected value with a tag that stands for it, so it changes no value.
 *     That holds after an abort too, which is why a late install is harmless.
 *   - Only the owner decides Succeeded, from Undecided, after all k installs. Others remove the tag
 *     only after a decision. So all k words hold it then, and all change at that one CAS.
 *   - No install follows Succeeded, so a word that returns to its expected value is left alone.
 *   - An owner that meets another value fails at that moment. It decides nothing, since no one else
 *     can make it succeed.
 *   - A reader loads the tag and then the state. If that is not Succeeded, it was not at the first
 *     load either, when the word stood for its expected value. If it is, the word stood for its new
 *     value at the first load or at the decision, whichever came later.
 *   - The owner releases each word that it locked before it returns, and no one else installs. So
 *     no word holds a tag that has become invalid.
 *
 * Why it is lock-free: every wait is bounded, and a thread can remove any tag that blocks it. An
 * owner that was aborted starts again on the paper's path with a new tag, and no one can abort
 * that. So each call is aborted at most once, and operations cannot abort each other for ever.
 *
 * Tags are those of reusectl_kcas(), from the same counter, and a false match does the same harm at
 * the helper's sites. At a reader's, it returns a value from another operation.
 */
#ifndef REUSECTL_KCAS_FAST_H
#define REUSECTL_KCAS_FAST_H

#ifdef REUSECTL_OWN_DESCRIPTORS
#error "<reusectl/kcas_fast.h> needs the descriptors of <reusectl/weak.h>"
#endif

#include <reusectl/kcas.h>

/*
 * Whether a descriptor has room for the veto besides `length` immutables. A helper copies at most
 * REUSECTL_KCAS_MAX rows, and an instance that release 0.1's init made may have no spare row.
 */
REUSECTL_INLINE bool reusectl_kcas_fast_fits(const struct reusectl_kcas *kcas, uint32_t length)
{
    return length < REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW &&
           sizeof(struct reusectl_descriptor) + (length + REUSECTL_KCAS_ROW) * sizeof(uint64_t) <=
               kcas->pool.stride;
}

/* The veto's word is a field that the DCSS of a k-CAS never uses, so it holds 0 for good. */
REUSECTL_INLINE void reusectl_kcas_fast_veto(const struct reusectl_kcas *kcas, uint32_t slot,
                                             uint64_t *row)
{
    const struct reusectl_descriptor *const dcss = reusectl_slot_descriptor(&kcas->dcss.pool, slot);

    row[REUSECTL_KCAS_WORD] = reusectl_from_pointer(&dcss->immutables[REUSECTL_DCSS_DESIRED]);
    row[REUSECTL_KCAS_EXPECTED] = reusectl_encode(1);
    row[REUSECTL_KCAS_DESIRED] = reusectl_encode(1);
}

REUSECTL_INLINE const struct reusectl_site *reusectl_kcas_fast_install_site(void)
{
    return REUSECTL_SITE("fast: install");
}

/* After an install that met `found`: clears the way, and tries again. False at another value. */
REUSECTL_SLOW_PATH bool reusectl_kcas_fast_insist(const struct reusectl_kcas *kcas, uint32_t slot,
                                                  uint64_t tag, reusectl_word *word,
                                                  uint64_t expected, uint64_t found)
{
    while (reusectl_is_tag(found)) {
        reusectl_tag_taken(reusectl_kcas_fast_install_site(), word, found);
        if (!reusectl_kcas_wait(word, found))
            reusectl_kcas_resolve(kcas, slot, word, found, REUSECTL_KCAS_TO_ABORT);
        found = reusectl_word_cas(reusectl_kcas_fast_install_site(), word, expected, tag);
    }
    return found == expected;
}

/* Locks rows until a word holds another value. Returns the length of those that it locked. */
REUSECTL_INLINE uint32_t reusectl_kcas_fast_install(const struct reusectl_kcas *kcas, uint32_t slot,
                                                    uint64_t tag, const uint64_t *rows,
                                                    uint32_t length)
{
    REUSECTL_UNROLL(2)
    for (size_t next = 0; next < length; next += REUSECTL_KCAS_ROW) {
        reusectl_word *const word = reusectl_word_at(rows[next + REUSECTL_KCAS_WORD]);
        const uint64_t expected = rows[next + REUSECTL_KCAS_EXPECTED];
        const uint64_t found =
            reusectl_word_cas(reusectl_kcas_fast_install_site(), word, expected, tag);

        if (REUSECTL_UNLIKELY(found != expected) &&
            !reusectl_kcas_fast_insist(kcas, slot, tag, word, expected, found))
            return (uint32_t)next;
    }
    return length;
}

/* Swaps the tag for each row's value in `column`, unless a helper has done so. */
REUSECTL_INLINE void reusectl_kcas_fast_release(uint64_t tag, const uint64_t *rows, uint32_t length,
                                                size_t column)
{
    REUSECTL_UNROLL(2)
    for (size_t next = 0; next < length; next += REUSECTL_KCAS_ROW)
        reusectl_word_cas(REUSECTL_CHECK_SITE("fast: release", REUSECTL_CARRIED),
                          reusectl_word_at(rows[next + REUSECTL_KCAS_WORD]), tag,
                          rows[next + column]);
}

/* The paper's path, out of line. */
REUSECTL_SLOW_PATH enum reusectl_status
reusectl_kcas_fast_fall_back(const struct reusectl_kcas *kcas, uint32_t slot, const uint64_t *rows,
                             uint32_t length)
{
    return reusectl_kcas_perform(kcas, slot, rows, length);
}

/* As reusectl_kcas(). A call with REUSECTL_KCAS_MAX words always takes the paper's path. */
REUSECTL_INLINE enum reusectl_status reusectl_kcas_fast(const struct reusectl_kcas *kcas,
                                                        uint32_t slot,
                                                        const struct reusectl_kcas_entry *entries,
                                                        uint32_t count)
{
    const uint16_t undecided = REUSECTL_KCAS_FAST | REUSECTL_KCAS_UNDECIDED;
    const uint16_t succeeded = REUSECTL_KCAS_FAST | REUSECTL_KCAS_SUCCEEDED;
    const uint32_t length = count * REUSECTL_KCAS_ROW;
    uint64_t fields[(1 + REUSECTL_KCAS_MAX) * REUSECTL_KCAS_ROW];
    uint64_t *const rows = fields + REUSECTL_KCAS_ROW;
    const enum reusectl_status accepted = reusectl_kcas_accept(kcas, slot, entries, count, rows);

    if (REUSECTL_UNLIKELY(accepted != REUSECTL_OK))
        return accepted;
    if (REUSECTL_UNLIKELY(!reusectl_kcas_fast_fits(kcas, length)))
        return reusectl_kcas_fast_fall_back(kcas, slot, rows, length);
    reusectl_kcas_fast_veto(kcas, slot, fields);

    const uint64_t tag = reusectl_create_unchecked(REUSECTL_SITE("fast: create"), &kcas->pool, slot,
                                                   undecided, fields, REUSECTL_KCAS_ROW + length);
    const uint32_t locked = reusectl_kcas_fast_install(kcas, slot, tag, rows, length);

    if (REUSECTL_LIKELY(locked == length) &&
        REUSECTL_LIKELY(reusectl_cas_own(REUSECTL_SITE("fast: decide"), &kcas->pool, slot, tag,
                                         undecided, succeeded) == undecided)) {
        reusectl_kcas_fast_release(tag, rows, length, REUSECTL_KCAS_DESIRED);
        return REUSECTL_OK;
    }
    reusectl_kcas_fast_release(tag, rows, locked, REUSECTL_KCAS_EXPECTED);
    return locked < length ? REUSECTL_CONFLICT
                           : reusectl_kcas_fast_fall_back(kcas, slot, rows, length);
}

#endif
