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
 *   - No word stands twice, which is checked first. So a tag in a word has one meaning.
 *   - The owner releases each word that it locked before it returns, and no one else installs. So
 *     no word holds a tag that has become invalid.
 *
 * Why it is lock-free: every wait is bounded, and a thread can remove any tag that blocks it. An
 * owner that was aborted starts again on the paper's path with a new tag, and no one can abort
 * that. So each call is aborted at most once, and operations cannot abort each other for ever. No
 * helper gets past the veto, so a fast k-CAS ends every chain of helping, and needs no address
 * order. An owner that is blocked out of order takes the paper's path too, only to save time.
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
 * Whether a descriptor has room for the veto besides `count` rows. A helper copies at most
 * REUSECTL_KCAS_MAX rows, and an instance that release 0.1's init made may have no spare one.
 */
REUSECTL_INLINE bool reusectl_kcas_fast_fits(const struct reusectl_pool *pool, size_t count)
{
    const size_t bytes = (1 + count) * REUSECTL_KCAS_ROW * sizeof(uint64_t);

    return REUSECTL_LIKELY(count < REUSECTL_KCAS_MAX) &&
           REUSECTL_LIKELY(sizeof(struct reusectl_descriptor) + bytes <= pool->stride);
}

REUSECTL_INLINE void reusectl_kcas_fast_set_row(struct reusectl_descriptor *descriptor, size_t row,
                                                const reusectl_word *word, uint64_t expected,
                                                uint64_t desired)
{
    const size_t first = row * REUSECTL_KCAS_ROW;

    reusectl_set_immutable(descriptor, first + REUSECTL_KCAS_WORD, reusectl_from_pointer(word));
    reusectl_set_immutable(descriptor, first + REUSECTL_KCAS_EXPECTED, expected);
    reusectl_set_immutable(descriptor, first + REUSECTL_KCAS_DESIRED, desired);
}

/* Fills the descriptor with the veto and the entries. Returns the tag. */
REUSECTL_INLINE uint64_t reusectl_kcas_fast_create(const struct reusectl_kcas *kcas, uint32_t slot,
                                                   struct reusectl_descriptor *descriptor,
                                                   const struct reusectl_kcas_entry *entries,
                                                   uint32_t count)
{
    const struct reusectl_site *const site = REUSECTL_SITE("fast: create");
    const uint64_t previous =
        reusectl_begin_create(site, descriptor, (1 + count) * REUSECTL_KCAS_ROW);

    /*
     * After a fast k-CAS the veto is still there. Its word is a field that the DCSS of a k-CAS
     * never uses, and so holds 0 for good.
     */
    if (REUSECTL_UNLIKELY(!(previous & REUSECTL_KCAS_FAST))) {
        const struct reusectl_descriptor *const dcss =
            reusectl_slot_descriptor(&kcas->dcss.pool, slot);

        reusectl_kcas_fast_set_row(descriptor, 0, &dcss->immutables[REUSECTL_DCSS_DESIRED],
                                   reusectl_encode(1), reusectl_encode(1));
    }
    REUSECTL_UNROLL(2)
    for (size_t index = 0; index < count; index++)
        reusectl_kcas_fast_set_row(descriptor, 1 + index, entries[index].word,
                                   entries[index].expected, entries[index].desired);
    return reusectl_end_create(site, &kcas->pool, slot, descriptor, previous, REUSECTL_KCAS_FAST);
}

/* Returns what the word held. */
REUSECTL_INLINE uint64_t reusectl_kcas_fast_install(const struct reusectl_kcas_entry *entry,
                                                    uint64_t tag)
{
    const struct reusectl_site *const site = REUSECTL_SITE("fast: install");
    const uint64_t found = reusectl_word_cas(site, entry->word, entry->expected, tag);

    if (reusectl_is_tag(found))
        reusectl_tag_taken(site, entry->word, found);
    return found;
}

/* Swaps the tag for each entry's new or expected value, unless a helper has done so. */
REUSECTL_INLINE void reusectl_kcas_fast_release(const struct reusectl_kcas_entry *entries,
                                                size_t count, uint64_t tag, bool succeeded)
{
    REUSECTL_UNROLL(2)
    for (size_t index = 0; index < count; index++)
        reusectl_word_cas(REUSECTL_CHECK_SITE("fast: release", REUSECTL_CARRIED),
                          entries[index].word, tag,
                          succeeded ? entries[index].desired : entries[index].expected);
}

/* Once every word is locked: decides and releases. False if the operation has been aborted. */
REUSECTL_INLINE bool reusectl_kcas_fast_commit(struct reusectl_descriptor *descriptor,
                                               const struct reusectl_kcas_entry *entries,
                                               size_t count, uint64_t tag)
{
    const uint16_t undecided = REUSECTL_KCAS_FAST | REUSECTL_KCAS_UNDECIDED;
    const uint16_t succeeded = REUSECTL_KCAS_FAST | REUSECTL_KCAS_SUCCEEDED;

    if (REUSECTL_UNLIKELY(reusectl_cas_own_at(REUSECTL_SITE("fast: decide"), descriptor, tag,
                                              undecided, succeeded) != undecided))
        return false;
    reusectl_kcas_fast_release(entries, count, tag, true);
    return true;
}

/* Whether the word at `index` lies above all those before it. */
REUSECTL_INLINE bool reusectl_kcas_fast_in_order(const struct reusectl_kcas_entry *entries,
                                                 size_t index)
{
    for (size_t earlier = 0; earlier < index; earlier++) {
        if (reusectl_from_pointer(entries[earlier].word) >
            reusectl_from_pointer(entries[index].word))
            return false;
    }
    return true;
}

/*
 * Installs the entry at `index`, and clears away what blocks it. Returns what the word held in the
 * end. That is a tag if the owner gave up, because it holds a word of higher address for which the
 * other operation may be waiting.
 */
REUSECTL_INLINE uint64_t reusectl_kcas_fast_insist(const struct reusectl_kcas *kcas, uint32_t slot,
                                                   const struct reusectl_kcas_entry *entries,
                                                   size_t index, uint64_t tag)
{
    const struct reusectl_kcas_entry *const entry = &entries[index];

    for (;;) {
        const uint64_t found = reusectl_kcas_fast_install(entry, tag);

        if (!reusectl_is_tag(found) || !reusectl_kcas_fast_in_order(entries, index))
            return found;
        if (!reusectl_kcas_wait(entry->word, found))
            reusectl_kcas_resolve(kcas, slot, entry->word, found, REUSECTL_KCAS_TO_ABORT);
    }
}

/*
 * Carries on where the straight path stopped, with the first `locked` entries installed. If that is
 * all of them, the operation has been aborted. A `tag` of 0 says that the descriptor had no room.
 */
REUSECTL_SLOW_PATH enum reusectl_status
reusectl_kcas_fast_recover(const struct reusectl_kcas *kcas, uint32_t slot,
                           const struct reusectl_kcas_entry *entries, uint32_t count, uint64_t tag,
                           size_t locked)
{
    struct reusectl_descriptor *const descriptor = reusectl_slot_descriptor(&kcas->pool, slot);
    bool differs = false;

    while (tag != 0 && locked < count) {
        const uint64_t found = reusectl_kcas_fast_insist(kcas, slot, entries, locked, tag);

        if (found != entries[locked].expected) {
            differs = !reusectl_is_tag(found);
            break;
        }
        if (++locked == count && reusectl_kcas_fast_commit(descriptor, entries, count, tag))
            return REUSECTL_OK;
    }
    reusectl_kcas_fast_release(entries, locked, tag, false);
    return differs ? REUSECTL_CONFLICT : reusectl_kcas(kcas, slot, entries, count);
}

/*
 * As reusectl_kcas(). Entries may come in any order, and are not sorted. A call with
 * REUSECTL_KCAS_MAX words always takes the paper's path.
 */
REUSECTL_INLINE enum reusectl_status reusectl_kcas_fast(const struct reusectl_kcas *kcas,
                                                        uint32_t slot,
                                                        const struct reusectl_kcas_entry *entries,
                                                        uint32_t count)
{
    const struct reusectl_pool pool = kcas->pool;
    enum reusectl_status status = reusectl_kcas_admit(&pool, slot, count);
    uint64_t tag = 0;
    size_t locked = 0;

    if (REUSECTL_LIKELY(status == REUSECTL_OK))
        status = reusectl_kcas_check(entries, count);
    if (REUSECTL_UNLIKELY(status != REUSECTL_OK))
        return status;
    if (REUSECTL_LIKELY(reusectl_kcas_fast_fits(&pool, count))) {
        struct reusectl_descriptor *const descriptor = reusectl_slot_descriptor(&pool, slot);

        tag = reusectl_kcas_fast_create(kcas, slot, descriptor, entries, count);
        REUSECTL_UNROLL(2)
        for (; locked < count; locked++) {
            if (REUSECTL_UNLIKELY(reusectl_kcas_fast_install(&entries[locked], tag) !=
                                  entries[locked].expected))
                break;
        }
        if (REUSECTL_LIKELY(locked == count &&
                            reusectl_kcas_fast_commit(descriptor, entries, count, tag)))
            return REUSECTL_OK;
    }

    /* A copy, since whatever a slow path is given cannot stay in registers. */
    struct reusectl_kcas_entry copy[REUSECTL_KCAS_MAX];

    REUSECTL_UNROLL(2)
    for (size_t index = 0; index < count; index++)
        reusectl_kcas_copy_entry(&copy[index], &entries[index]);
    return reusectl_kcas_fast_recover(kcas, slot, copy, count, tag, locked);
}

#endif
