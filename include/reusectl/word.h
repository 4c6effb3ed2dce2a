/*
 * Words that hold either a value or a tag. A value has its two low bits clear; a tag has its kind
 * there. Every access is sequentially consistent and passes a probe point.
 */
#ifndef REUSECTL_WORD_H
#define REUSECTL_WORD_H

#include <reusectl/probe.h>

#include <string.h>

/* `_Atomic uint64_t` in C, and `std::atomic<uint64_t>` in C++. */
typedef REUSECTL_ATOMIC(uint64_t) reusectl_word;

REUSECTL_STATIC_ASSERT(sizeof(void *) <= sizeof(uint64_t), "an address must fit in a word");

enum { REUSECTL_DCSS_KIND = 1, REUSECTL_KCAS_KIND = 2, REUSECTL_SCX_KIND = 3 };

enum {
    REUSECTL_PADDING = 128, /* two cache lines, since processors prefetch them in pairs */
    REUSECTL_MUTABLE_MASK = (1 << REUSECTL_SEQUENCE_SHIFT) - 1,
    REUSECTL_INVALID = REUSECTL_MUTABLE_MASK + 1, /* no mutable field can hold this */
};

/* Before a loop whose count is often a small constant, so that its array can live in registers. */
#define REUSECTL_UNROLL(times) _Pragma(REUSECTL_SPELL(GCC unroll times))
#define REUSECTL_SPELL(words) #words

/* Around a function that has its structure's name, for which g++ -Wshadow would warn. */
#define REUSECTL_BEGIN_NAMESAKE \
    _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wshadow\"")
#define REUSECTL_END_NAMESAKE _Pragma("GCC diagnostic pop")

/* Tells the processor that this thread is spinning. */
REUSECTL_INLINE void reusectl_relax(void)
{
#if defined __x86_64__
    __builtin_ia32_pause();
#elif defined __aarch64__
    __asm__ volatile("yield");
#endif
}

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

REUSECTL_INLINE reusectl_word *reusectl_word_at(uint64_t address)
{
    return (reusectl_word *)reusectl_to_pointer(address);
}

REUSECTL_INLINE uint64_t reusectl_word_load(const struct reusectl_site *site,
                                            const reusectl_word *word)
{
    reusectl_probe(site);

    const uint64_t found = atomic_load(word);

    if (reusectl_is_tag(found))
        reusectl_tag_taken(site, word, found);
    return found;
}

REUSECTL_INLINE bool reusectl_word_holds(const struct reusectl_site *site,
                                         const reusectl_word *word, uint64_t expected)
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
REUSECTL_INLINE uint64_t reusectl_word_cas(const struct reusectl_site *site, reusectl_word *word,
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
