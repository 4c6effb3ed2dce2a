/*
 * Probe points: where reusectl may stall or switch a thread, and how an algorithm tells it about
 * tags. REUSECTL_PROBES chooses what they compile to:
 *
 *   0  nothing; the default, and the only level that links without reusectl
 *   1  two per-thread tallies, of wraps and of helping
 *   2  everything; the default under <reusectl/workload.h>
 *
 * With REUSECTL_COUNTING, level 1 reports stale checks too, which is all that a census needs.
 *
 * `reusectl build` defines REUSECTL_INSTRUMENTED for one form of a workload, whose probe points
 * the compiler supplies, and REUSECTL_PLAIN for the other, which is timed. Both mean level 0.
 *
 * No call here touches the memory that it is told about. Each only reports.
 */
#ifndef REUSECTL_PROBE_H
#define REUSECTL_PROBE_H

#include <reusectl/language.h>

#if defined REUSECTL_INSTRUMENTED || defined REUSECTL_PLAIN
#undef REUSECTL_PROBES
#define REUSECTL_PROBES 0
#endif
#ifndef REUSECTL_PROBES
#define REUSECTL_PROBES 0
#define REUSECTL_PROBES_OFF_BY_DEFAULT
#endif

#define REUSECTL_INLINE static inline __attribute__((always_inline))
#define REUSECTL_SLOW_PATH static __attribute__((noinline, unused))
#define REUSECTL_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define REUSECTL_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

REUSECTL_BEGIN_C

/*
 * A tag names a counter and one value of it: 48 bits of sequence number, 14 of owner, 2 of kind.
 * With kind 1 to 3 the owner is the thread that alone advances the counter. With kind 0 any
 * thread may, and the owner field only tells such counters apart.
 */
enum {
    REUSECTL_MIN_BITS = 2,
    REUSECTL_MAX_BITS = 48,
    REUSECTL_MAX_OWNERS = 1 << 14,
    REUSECTL_SEQUENCE_SHIFT = 16,
    REUSECTL_KIND_MASK = 3,
    REUSECTL_SHARED_KIND = 0,
};

REUSECTL_INLINE uint64_t reusectl_tag(uint32_t kind, uint32_t owner, uint64_t sequence)
{
    return sequence << REUSECTL_SEQUENCE_SHIFT | owner << 2 | kind;
}

REUSECTL_INLINE uint64_t reusectl_tag_sequence(uint64_t tag)
{
    return tag >> REUSECTL_SEQUENCE_SHIFT;
}

/* Owner and kind together. */
REUSECTL_INLINE uint32_t reusectl_tag_counter(uint64_t tag)
{
    return (uint16_t)tag;
}

REUSECTL_INLINE uint32_t reusectl_tag_owner(uint64_t tag)
{
    return reusectl_tag_counter(tag) >> 2;
}

REUSECTL_INLINE uint32_t reusectl_tag_kind(uint64_t tag)
{
    return tag & REUSECTL_KIND_MASK;
}

/* A named place in the source. Make one with REUSECTL_SITE() or REUSECTL_CHECK_SITE(). */
struct reusectl_site {
    const char *name;
    uint32_t claims;
};

/* What the author can argue about a site that checks tags. Omitting both flags is always safe. */
enum {
    REUSECTL_HARMLESS = 1, /* a false match here costs time only */
    REUSECTL_CARRIED = 2,  /* the tag was current when this thread took it: only a stall ages it */
};

/*
 * Checking sites are collected in one section, so that a hunt can name those that it never reached.
 * C++ is left out, because g++ refuses to mix the statics of inline and other functions there.
 */
#ifdef __cplusplus
#define REUSECTL_LISTED
#else
#define REUSECTL_LISTED __attribute__((section("reusectl_sites")))
#endif

#if REUSECTL_PROBES >= 2 || defined REUSECTL_COUNTING
#define REUSECTL_MAKE_SITE(site_name, site_claims, placement)                                   \
    __extension__({                                                                             \
        static const struct reusectl_site placement reusectl_here = {site_name, (site_claims)}; \
        &reusectl_here;                                                                         \
    })
#else
#define REUSECTL_MAKE_SITE(site_name, site_claims, placement) ((const struct reusectl_site *)NULL)
#endif
#define REUSECTL_CHECK_SITE(site_name, site_claims) \
    REUSECTL_MAKE_SITE(site_name, site_claims, REUSECTL_LISTED)
#define REUSECTL_SITE(site_name) REUSECTL_MAKE_SITE(site_name, 0, )

/* The link to the engine. Workloads use the functions further down, never these. */
enum reusectl_event {
    REUSECTL_EVENT_STEP = 0,
    REUSECTL_EVENT_HOLD = 1 << 0,
    REUSECTL_EVENT_ISSUE = 1 << 1,
    REUSECTL_EVENT_TAKE = 1 << 2,
    REUSECTL_EVENT_COPY = 1 << 3,
    REUSECTL_EVENT_MATCH = 1 << 4,
    REUSECTL_EVENT_MISMATCH = 1 << 5,
    REUSECTL_EVENT_WRITE = 1 << 6,
    REUSECTL_EVENT_SAY = 1 << 7,
    REUSECTL_EVENT_CALL = 1 << 8,
    REUSECTL_EVENT_MISS = 1 << 9,
};

struct reusectl_probes {
    const struct reusectl_site *volatile last; /* a signal handler reads it */
    int64_t countdown;                         /* probe points to pass before the engine is told */
    uint32_t wanted;                           /* the events that it listens for */
    bool helped;
    REUSECTL_ATOMIC(uint64_t) wraps; /* the watchdog reads these two */
    REUSECTL_ATOMIC(uint64_t) highest_sequence;
};

extern __thread struct reusectl_probes reusectl_probes __attribute__((tls_model("initial-exec")));

void reusectl_on_event(enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t first, uint64_t second);

#if REUSECTL_PROBES >= 2
#define REUSECTL_WANTED(events) REUSECTL_UNLIKELY(reusectl_probes.wanted &(events))
#define REUSECTL_DUE(site) \
    (reusectl_probes.last = (site), REUSECTL_UNLIKELY(--reusectl_probes.countdown < 0))
#define REUSECTL_TELL reusectl_on_event
#elif defined REUSECTL_COUNTING
#define REUSECTL_WANTED(events) ((events) == REUSECTL_EVENT_MISMATCH)
#define REUSECTL_DUE(site) false
#define REUSECTL_TELL reusectl_on_event
#else
#define REUSECTL_WANTED(events) false
#define REUSECTL_DUE(site) false
#define REUSECTL_TELL(event, site, where, first, second) \
    ((void)(site), (void)(where), (void)(first), (void)(second))
#endif

/* Call before each step on shared memory. */
REUSECTL_INLINE void reusectl_probe(const struct reusectl_site *site)
{
    if (REUSECTL_DUE(site))
        REUSECTL_TELL(REUSECTL_EVENT_STEP, site, NULL, 0, 0);
}

/* The same, before a step that checks `tag` against the word at `where`. Stalls aim at these. */
REUSECTL_INLINE void reusectl_probe_holding(const struct reusectl_site *site,
                                            const volatile void *where, uint64_t tag)
{
    if (REUSECTL_DUE(site) || REUSECTL_WANTED(REUSECTL_EVENT_HOLD))
        REUSECTL_TELL(REUSECTL_EVENT_HOLD, site, where, tag, false);
}

/* The same, where the check is a CAS. Most stalls go here, since a false match writes at once. */
REUSECTL_INLINE void reusectl_probe_swapping(const struct reusectl_site *site,
                                             const volatile void *where, uint64_t tag)
{
    if (REUSECTL_DUE(site) || REUSECTL_WANTED(REUSECTL_EVENT_HOLD))
        REUSECTL_TELL(REUSECTL_EVENT_HOLD, site, where, tag, true);
}

/* This thread advanced a counter, and the word at `where` now holds its new tag. */
REUSECTL_INLINE void reusectl_tag_issued(const struct reusectl_site *site,
                                         const volatile void *where, uint64_t tag)
{
#if REUSECTL_PROBES >= 1
    struct reusectl_probes *const mine = &reusectl_probes;
    const uint64_t sequence = reusectl_tag_sequence(tag);

    if (sequence > atomic_load_explicit(&mine->highest_sequence, memory_order_relaxed)) {
        atomic_store_explicit(&mine->highest_sequence, sequence, memory_order_relaxed);
    } else if (sequence == 0) {
        const uint64_t wraps = atomic_load_explicit(&mine->wraps, memory_order_relaxed);

        atomic_store_explicit(&mine->wraps, wraps + 1, memory_order_relaxed);
    }
#endif
    if (REUSECTL_WANTED(REUSECTL_EVENT_ISSUE))
        REUSECTL_TELL(REUSECTL_EVENT_ISSUE, site, where, tag, 0);
}

/* This thread read `tag` from the word at `where`, and may rely on it later. */
REUSECTL_INLINE void reusectl_tag_taken(const struct reusectl_site *site,
                                        const volatile void *where, uint64_t tag)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_TAKE))
        REUSECTL_TELL(REUSECTL_EVENT_TAKE, site, where, tag, 0);
}

/* This thread stored a tag that it had taken or issued in the word at `where`. */
REUSECTL_INLINE void reusectl_tag_copied(const struct reusectl_site *site,
                                         const volatile void *where, uint64_t tag)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_COPY))
        REUSECTL_TELL(REUSECTL_EVENT_COPY, site, where, tag, 0);
}

/* This thread compared the tag that it holds with the one that it found at `where`. */
REUSECTL_INLINE void reusectl_tag_checked(const struct reusectl_site *site,
                                          const volatile void *where, uint64_t held, uint64_t found)
{
    if (held == found) {
        if (REUSECTL_WANTED(REUSECTL_EVENT_MATCH))
            REUSECTL_TELL(REUSECTL_EVENT_MATCH, site, where, held, found);
    } else if (REUSECTL_WANTED(REUSECTL_EVENT_MISMATCH) &&
               reusectl_tag_counter(held) == reusectl_tag_counter(found)) {
        REUSECTL_TELL(REUSECTL_EVENT_MISMATCH, site, where, held, found);
    }
}

/* This thread changed the word at `where`. For traces only. */
REUSECTL_INLINE void reusectl_wrote(const struct reusectl_site *site, const volatile void *where,
                                    uint64_t before, uint64_t after)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_WRITE))
        REUSECTL_TELL(REUSECTL_EVENT_WRITE, site, where, before, after);
}

/* This thread meant to change the word at `where`, and could not. For traces only. */
REUSECTL_INLINE void reusectl_missed(const struct reusectl_site *site, const volatile void *where,
                                     uint64_t expected, uint64_t found)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_MISS))
        REUSECTL_TELL(REUSECTL_EVENT_MISS, site, where, expected, found);
}

/* The operation under way has stopped to help another. */
REUSECTL_INLINE void reusectl_helping(void)
{
#if REUSECTL_PROBES >= 1
    reusectl_probes.helped = true;
#endif
}

REUSECTL_END_C

#endif
