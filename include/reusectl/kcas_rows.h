/*
 * The arguments of a k-CAS: entries as the caller gives them, and rows as a descriptor holds them.
 * <reusectl/kcas.h> includes this, and gives the contract.
 */
#ifndef REUSECTL_KCAS_ROWS_H
#define REUSECTL_KCAS_ROWS_H

#include <reusectl/status.h>
#include <reusectl/word.h>

struct reusectl_kcas_entry {
    reusectl_word *word;
    uint64_t expected;
    uint64_t desired;
};

/* A descriptor's immutables are one such row for each word. */
enum {
    REUSECTL_KCAS_WORD,
    REUSECTL_KCAS_EXPECTED,
    REUSECTL_KCAS_DESIRED,
    REUSECTL_KCAS_ROW,
    REUSECTL_KCAS_MAX = 64 /* words */
};

/* Member by member, so that the caller's entries can stay in registers. */
REUSECTL_INLINE void reusectl_kcas_copy_entry(struct reusectl_kcas_entry *to,
                                              const struct reusectl_kcas_entry *from)
{
    to->word = from->word;
    to->expected = from->expected;
    to->desired = from->desired;
}

/* Writes the entries as rows, but gives up where an address does not rise. */
REUSECTL_INLINE enum reusectl_status
reusectl_kcas_transcribe(const struct reusectl_kcas_entry *entries, uint32_t count, uint64_t *rows)
{
    uint64_t flags = 0;

    REUSECTL_UNROLL(2)
    for (size_t index = 0; index < count; index++) {
        const struct reusectl_kcas_entry *const entry = &entries[index];
        uint64_t *const row = &rows[index * REUSECTL_KCAS_ROW];

        row[REUSECTL_KCAS_WORD] = reusectl_from_pointer(entry->word);
        row[REUSECTL_KCAS_EXPECTED] = entry->expected;
        row[REUSECTL_KCAS_DESIRED] = entry->desired;
        flags |= entry->expected | entry->desired;
        if (index > 0 &&
            REUSECTL_UNLIKELY(row[REUSECTL_KCAS_WORD] <= reusectl_from_pointer(entry[-1].word)))
            return REUSECTL_DUPLICATE;
    }
    return REUSECTL_UNLIKELY(reusectl_is_tag(flags)) ? REUSECTL_FLAGGED_VALUE : REUSECTL_OK;
}

/* Checks the entries, and writes them as rows in address order. Ranking takes no branch. */
REUSECTL_INLINE enum reusectl_status
reusectl_kcas_arrange(const struct reusectl_kcas_entry *entries, uint32_t count, uint64_t *rows)
{
    const enum reusectl_status as_given = reusectl_kcas_transcribe(entries, count, rows);
    struct reusectl_kcas_entry sorted[REUSECTL_KCAS_MAX];
    uint64_t ranks = 0;

    if (as_given != REUSECTL_DUPLICATE)
        return as_given;
    REUSECTL_UNROLL(2)
    for (uint32_t index = 0; index < count; index++) {
        const struct reusectl_kcas_entry *const entry = &entries[index];
        size_t rank = 0;

        REUSECTL_UNROLL(2)
        for (uint32_t other = 0; other < count; other++)
            rank += reusectl_from_pointer(entries[other].word) < reusectl_from_pointer(entry->word);
        reusectl_kcas_copy_entry(&sorted[rank], entry);
        ranks |= UINT64_C(1) << rank;
    }
    /* Equal addresses share a rank, and so leave another unused. */
    if (ranks != UINT64_MAX >> (64 - count))
        return REUSECTL_DUPLICATE;
    return reusectl_kcas_transcribe(sorted, count, rows);
}

/*
 * Whether a word stands twice, in about linear time. Each entry writes its index into a table, at a
 * hash of its address. Only one whose index has been overwritten need be compared with the rest.
 */
REUSECTL_INLINE bool reusectl_kcas_has_duplicate(const struct reusectl_kcas_entry *entries,
                                                 uint32_t count)
{
    enum { HASH_BITS = 11 };
    uint8_t table[1 << HASH_BITS];
    uint16_t hashes[REUSECTL_KCAS_MAX];

    for (size_t index = 0; index < count; index++) {
        const uint64_t address = reusectl_from_pointer(entries[index].word);

        hashes[index] = (uint16_t)(address * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HASH_BITS));
        table[hashes[index]] = (uint8_t)index;
    }
    for (size_t index = 0; index < count; index++) {
        if (REUSECTL_LIKELY(table[hashes[index]] == index))
            continue;
        for (size_t later = index + 1; later < count; later++) {
            if (entries[later].word == entries[index].word)
                return true;
        }
    }
    return false;
}

/* Answers as reusectl_kcas_arrange() does, for a caller that needs no order. */
REUSECTL_INLINE enum reusectl_status reusectl_kcas_check(const struct reusectl_kcas_entry *entries,
                                                         uint32_t count)
{
    uint64_t flags = entries[0].expected | entries[0].desired;
    size_t rises = 0;

    REUSECTL_UNROLL(2)
    for (size_t index = 1; index < count; index++) {
        flags |= entries[index].expected | entries[index].desired;
        rises += reusectl_from_pointer(entries[index - 1].word) <
                 reusectl_from_pointer(entries[index].word);
    }
    if (count == 2 ? REUSECTL_UNLIKELY(entries[0].word == entries[1].word)
                   : rises < count - 1 && reusectl_kcas_has_duplicate(entries, count))
        return REUSECTL_DUPLICATE;
    return REUSECTL_UNLIKELY(reusectl_is_tag(flags)) ? REUSECTL_FLAGGED_VALUE : REUSECTL_OK;
}

/* What the rows give for `word`, before or after the k-CAS. `fallback` if it has no row. */
REUSECTL_INLINE uint64_t reusectl_kcas_look_up(const uint64_t *rows, uint32_t length,
                                               const reusectl_word *word, bool after,
                                               uint64_t fallback)
{
    for (size_t next = 0; next + REUSECTL_KCAS_ROW <= length; next += REUSECTL_KCAS_ROW) {
        if (rows[next + REUSECTL_KCAS_WORD] == reusectl_from_pointer(word))
            return rows[next + (after ? REUSECTL_KCAS_DESIRED : REUSECTL_KCAS_EXPECTED)];
    }
    return fallback;
}

#endif
