/*
 * Words that hold either a value or a tag. A value has its two low bits clear; a tag has its kind
 * there. Every access is sequentially consistent and passes a probe point.
 */
#ifndef REUSECTL_WORD_H
#define REUSECTL_WORD_H

#include <reusectl/probe.h>

_Static_assert(sizeof(void *) <= sizeof(uint64_t), "an address must fit in a word");

enum { REUSECTL_DCSS_KIND = 1, REUSECTL_KCAS_KIND = 2, REUSECTL_SCX_KIND = 3 };

enum {
    REUSECTL_PADDING = 128, /* two cache lines, since processors prefetch them in pairs */
    REUSECTL_MUTABLE_MASK = (1 << REUSECTL_SEQUENCE_SHIFT) - 1,
    REUSECTL_INVALID = REUSECTL_MUTABLE_MASK + 1, /* no mutable field can hold this */
};

/* Before a loop whose count is often a small constant, so that its array can live in registers. */
#define REUSECTL_UNROLL(times) _Pragma(REUSECTL_SPELL(GCC unroll times))
#define REUSECTL_SPELL(words) #words

REUSECTL_INLINE bool reusectl_is_tag(uint64_t word)
{
    return reusectl_tag_kind(word) != 0;
}

/* An integer of up to 62 bits as a value, and back. */
REUSECTL_INLINE uint64_t reusectl_encode(uint64_t number)
{
    return number << 2;
}

REUSECTL_INLINE uint64_t reusectl_decode(uint64_t value)
{
    return value >> 2;
}

REUSECTL_INLINE uint64_t reusectl_from_pointer(const volatile void *pointer)
{
    return (uint64_t)(uintptr_t)pointer;
}

REUSECTL_INLINE void *reusectl_to_pointer(uint64_t word)
{
    return (void *)(uintptr_t)word; /* NOLINT(performance-no-int-to-ptr) */
}

REUSECTL_INLINE uint64_t reusectl_word_load(const struct reusectl_site *site,
                                            const _Atomic uint64_t *word)
{
    reusectl_probe(site);

    const uint64_t found = atomic_load(word);

    if (reusectl_is_tag(found))
        reusectl_tag_taken(site, word, found);
    return found;
}

REUSECTL_INLINE bool reusectl_word_holds(const struct reusectl_site *site,
                                         const _Atomic uint64_t *word, uint64_t expected)
{
    if (reusectl_is_tag(expected))
        reusectl_probe_holding(site, word, expected);
    else
        reusectl_probe(site);

    const uint64_t found = atomic_load(word);

    if (reusectl_is_tag(expected))
        reusectl_tag_checked(site, word, expected, found);
    return found == expected;
}

/*
 * Returns what the word held. A caller that goes on to use a tag so returned reports that with
 * reusectl_tag_taken().
 */
REUSECTL_INLINE uint64_t reusectl_word_cas(const struct reusectl_site *site, _Atomic uint64_t *word,
                                           uint64_t expected, uint64_t desired)
{
    uint64_t found = expected;

    if (reusectl_is_tag(expected))
        reusectl_probe_swapping(site, word, expected);
    else
        reusectl_probe(site);

    const bool swapped = atomic_compare_exchange_strong(word, &found, desired);

    if (reusectl_is_tag(expected))
        reusectl_tag_checked(site, word, expected, found);
    if (swapped) {
        reusectl_wrote(site, word, expected, desired);
        if (reusectl_is_tag(desired))
            reusectl_tag_copied(site, word, desired);
    } else if (!reusectl_is_tag(expected) ||
               reusectl_tag_counter(expected) != reusectl_tag_counter(found)) {
        reusectl_missed(site, word, expected, found);
    }
    return found;
}

#endif
