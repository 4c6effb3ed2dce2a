/*
 * Multi-word compare-and-swap (Harris, Fraser and Pratt, DISC 2002) on weak descriptors.
 *
 * Atomically: if each of k words holds its expected value, store its new one. Values have their
 * two low bits clear, are read with reusectl_kcas_read(), and belong to one instance. Lock-free;
 * each thread has two descriptors, and nothing is allocated after init.
 *
 * An operation locks its words in address order with its tag, each by a DCSS that is guarded by
 * the state being Undecided. One CAS of the state decides it, and then the words are released.
 * No word holds the tag, or can come to, once the owner returns. So a helper that finds the tag
 * invalid has nothing left to do.
 *
 * <reusectl/kcas_fast.h> has a faster call for the same words. Its argument covers the branches
 * here that test REUSECTL_KCAS_FAST.
 *
 * A false match is an ABA: a thread held a tag while its sequence number wrapped. Every tag here is
 * current when it is taken, and a false match can do harm at each of these sites:
 *   snapshot, read state  the helper pairs one operation's entries with another's state;
 *   already locked        it counts a word as locked that a later operation holds;
 *   decide                it decides a later operation, which may not hold all its words;
 *   release               it swaps a later operation's tag for a value from the earlier one.
 */
#ifndef REUSECTL_KCAS_H
#define REUSECTL_KCAS_H

#include <reusectl/dcss.h>
#include <reusectl/kcas_rows.h>

/*
 * How often a blocked writer looks at its word before it aborts the fast k-CAS that holds it. Any
 * number is correct. Under test each look is a step, and aborts are what needs testing.
 */
#ifndef REUSECTL_KCAS_WAIT
#if REUSECTL_PROBES >= 2 || defined REUSECTL_INSTRUMENTED
#define REUSECTL_KCAS_WAIT 1
#else
#define REUSECTL_KCAS_WAIT 32
#endif
#endif

enum {
    REUSECTL_KCAS_UNDECIDED = 0, /* what a DCSS expects of its guard */
    REUSECTL_KCAS_SUCCEEDED = 1,
    REUSECTL_KCAS_FAILED = 2,
    REUSECTL_KCAS_STATE = 3, /* the field */
    REUSECTL_KCAS_FAST = 4,  /* another, which is set throughout a fast k-CAS */
};

struct reusectl_kcas {
    struct reusectl_pool pool;
    struct reusectl_dcss dcss;
};

static inline void reusectl_kcas_destroy(struct reusectl_kcas *kcas)
{
    reusectl_pool_destroy(&kcas->pool);
    reusectl_dcss_destroy(&kcas->dcss);
}

static inline enum reusectl_status reusectl_kcas_init(struct reusectl_kcas *kcas, uint32_t threads,
                                                      uint32_t max_k, uint32_t bits)
{
    memset(kcas, 0, sizeof *kcas);
    if (max_k == 0 || max_k > REUSECTL_KCAS_MAX)
        return REUSECTL_BAD_ARGUMENT;

    /* The fast path adds a row of its own, which callers cannot use. */
    enum reusectl_status status = reusectl_pool_init(&kcas->pool, REUSECTL_KCAS_KIND, threads,
                                                     (max_k + 1) * REUSECTL_KCAS_ROW, bits);

    if (status == REUSECTL_OK) {
        kcas->pool.capacity -= REUSECTL_KCAS_ROW;
        status = reusectl_dcss_init(&kcas->dcss, threads, bits);
    }
    if (status != REUSECTL_OK)
        reusectl_kcas_destroy(kcas);
    return status;
}

/* One slot number serves both pools. */
static inline enum reusectl_status reusectl_kcas_join(const struct reusectl_kcas *kcas,
                                                      uint32_t *slot)
{
    return reusectl_pool_join(&kcas->pool, slot);
}

static inline enum reusectl_status reusectl_kcas_leave(const struct reusectl_kcas *kcas,
                                                       uint32_t slot)
{
    return reusectl_pool_leave(&kcas->pool, slot);
}

/* Returns what the word held: a value, or a k-CAS tag. */
REUSECTL_INLINE uint64_t reusectl_kcas_lock_word(const struct reusectl_kcas *kcas, uint32_t slot,
                                                 bool is_owner, uint64_t tag, uint64_t address,
                                                 uint64_t expected)
{
    const uint64_t fields[REUSECTL_DCSS_FIELDS] = {tag, address, expected};
    const uint64_t found = reusectl_dcss_run(&kcas->dcss, &kcas->pool, is_owner, slot, fields);

    if (REUSECTL_UNLIKELY(found != expected) && reusectl_is_tag(found)) {
        const struct reusectl_site *const site =
            REUSECTL_CHECK_SITE("kcas: already locked", REUSECTL_CARRIED);
        const void *const word = reusectl_word_at(address);

        reusectl_tag_checked(site, word, tag, found);
        if (found != tag)
            reusectl_tag_taken(REUSECTL_SITE("kcas: lock"), word, found);
    }
    return found;
}

REUSECTL_INLINE const struct reusectl_site *reusectl_kcas_release_site(void)
{
    return REUSECTL_CHECK_SITE("kcas: release", REUSECTL_CARRIED);
}

/*
 * The paper lacks this. A DCSS in the word may have read Undecided, and would put the tag there
 * after its owner has gone. Any later DCSS reads the decided state, so once is enough.
 */
REUSECTL_SLOW_PATH void reusectl_kcas_release_again(const struct reusectl_kcas *kcas,
                                                    reusectl_word *word, uint64_t tag,
                                                    uint64_t value, uint64_t found)
{
    if (reusectl_tag_kind(found) != REUSECTL_DCSS_KIND)
        return;
    reusectl_tag_taken(reusectl_kcas_release_site(), word, found);
    reusectl_dcss_help(&kcas->dcss, &kcas->pool, word, found);
    reusectl_word_cas(reusectl_kcas_release_site(), word, tag, value);
}

REUSECTL_INLINE void reusectl_kcas_release(const struct reusectl_kcas *kcas, uint64_t tag,
                                           const uint64_t *rows, uint32_t length, bool succeeded)
{
    REUSECTL_UNROLL(2)
    for (size_t next = 0; next + REUSECTL_KCAS_ROW <= length; next += REUSECTL_KCAS_ROW) {
        const uint64_t *const row = rows + next;
        reusectl_word *const word = reusectl_word_at(row[REUSECTL_KCAS_WORD]);
        const uint64_t value = succeeded ? row[REUSECTL_KCAS_DESIRED] : row[REUSECTL_KCAS_EXPECTED];
        const uint64_t found = reusectl_word_cas(reusectl_kcas_release_site(), word, tag, value);

        if (REUSECTL_UNLIKELY(found != tag))
            reusectl_kcas_release_again(kcas, word, tag, value, found);
    }
}

/*
 * A helper locks the rows from `*next` on. Returns the tag of another operation that stands in the
 * way; or else 0, with the decided state, or REUSECTL_INVALID, in `*state`.
 */
REUSECTL_INLINE uint64_t reusectl_kcas_decide(const struct reusectl_kcas *kcas, uint32_t slot,
                                              uint64_t tag, const uint64_t *rows, uint32_t length,
                                              uint32_t *next, uint32_t *state)
{
    uint16_t verdict = REUSECTL_KCAS_SUCCEEDED;

    for (; *next + REUSECTL_KCAS_ROW <= length; *next += REUSECTL_KCAS_ROW) {
        const uint64_t expected = rows[*next + REUSECTL_KCAS_EXPECTED];
        const uint64_t found = reusectl_kcas_lock_word(kcas, slot, false, tag,
                                                       rows[*next + REUSECTL_KCAS_WORD], expected);

        if (found != expected && found != tag) {
            if (reusectl_is_tag(found))
                return found;
            verdict = REUSECTL_KCAS_FAILED;
            break;
        }
    }
    *state = reusectl_cas_field(REUSECTL_CHECK_SITE("kcas: decide", REUSECTL_CARRIED), &kcas->pool,
                                tag, REUSECTL_KCAS_STATE, REUSECTL_KCAS_UNDECIDED, verdict);
    if (*state == REUSECTL_KCAS_UNDECIDED)
        *state = verdict;
    return 0;
}

/* Gives the owner of `tag` a moment to finish. Returns whether the tag has left the word. */
REUSECTL_INLINE bool reusectl_kcas_wait(const reusectl_word *word, uint64_t tag)
{
    for (int looks = 0; looks < REUSECTL_KCAS_WAIT; looks++) {
        reusectl_relax();
        if (!reusectl_word_holds(
                REUSECTL_CHECK_SITE("kcas: wait", REUSECTL_CARRIED | REUSECTL_HARMLESS), word, tag))
            return true;
    }
    return false;
}

/* Why a thread looks at another's operation. That matters only if it is a fast k-CAS. */
enum reusectl_kcas_purpose {
    REUSECTL_KCAS_TO_READ,  /* take the word's value from the descriptor */
    REUSECTL_KCAS_TO_WRITE, /* wait, and then abort it */
    REUSECTL_KCAS_TO_ABORT, /* the caller has waited already */
};

/*
 * Helps the DCSS or k-CAS whose tag was in `word`. Where another k-CAS blocks it, it moves to the
 * blocker and does not come back, so the stack stays flat however long the chain. By address order
 * the chain ends, unless other operations keep finishing.
 *
 * Returns a tag if the caller must look at its word again, and else the value to read.
 */
REUSECTL_SLOW_PATH uint64_t reusectl_kcas_resolve(const struct reusectl_kcas *kcas, uint32_t slot,
                                                  const reusectl_word *word, uint64_t tag,
                                                  enum reusectl_kcas_purpose purpose)
{
    uint64_t rows[REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW];
    uint32_t length;

    if (reusectl_tag_kind(tag) == REUSECTL_DCSS_KIND) {
        reusectl_dcss_help(&kcas->dcss, &kcas->pool, word, tag);
        return tag;
    }
    while (reusectl_protect(&kcas->pool, tag, word, tag) &&
           reusectl_read_immutables(REUSECTL_CHECK_SITE("kcas: snapshot", REUSECTL_CARRIED),
                                    &kcas->pool, tag, rows, &length)) {
        const uint32_t mutables = reusectl_read_field(
            REUSECTL_CHECK_SITE("kcas: read state", REUSECTL_CARRIED), &kcas->pool, tag,
            REUSECTL_KCAS_STATE | REUSECTL_KCAS_FAST, REUSECTL_INVALID);
        const bool is_fast = (mutables & REUSECTL_KCAS_FAST) != 0;
        uint32_t state = mutables & ~(uint32_t)REUSECTL_KCAS_FAST;

        if (is_fast && purpose == REUSECTL_KCAS_TO_READ)
            return reusectl_kcas_look_up(rows, length, word, state == REUSECTL_KCAS_SUCCEEDED, tag);
        if (is_fast && purpose == REUSECTL_KCAS_TO_WRITE && state == REUSECTL_KCAS_UNDECIDED &&
            reusectl_kcas_wait(word, tag))
            break;
        reusectl_helping();

        uint32_t next = 0;
        const uint64_t blocker =
            state == REUSECTL_KCAS_UNDECIDED
                ? reusectl_kcas_decide(kcas, slot, tag, rows, length, &next, &state)
                : 0;

        if (!blocker) {
            if (state != REUSECTL_INVALID)
                reusectl_kcas_release(kcas, tag, rows, length, state == REUSECTL_KCAS_SUCCEEDED);
            break;
        }
        word = reusectl_word_at(rows[next + REUSECTL_KCAS_WORD]);
        tag = blocker;
        purpose = REUSECTL_KCAS_TO_WRITE;
    }
    return tag;
}

/* For a writer, which then looks at its word again. */
REUSECTL_INLINE void reusectl_kcas_help(const struct reusectl_kcas *kcas, uint32_t slot,
                                        const reusectl_word *word, uint64_t tag)
{
    reusectl_kcas_resolve(kcas, slot, word, tag, REUSECTL_KCAS_TO_WRITE);
}

/*
 * The owner's try at a word, which returns what that held. No one else knows the tag before the
 * first word has it, so the state is Undecided and a plain CAS will do there.
 */
REUSECTL_INLINE uint64_t reusectl_kcas_try_word(const struct reusectl_kcas *kcas, uint32_t slot,
                                                bool is_first, uint64_t tag, uint64_t address,
                                                uint64_t expected)
{
    if (!is_first)
        return reusectl_kcas_lock_word(kcas, slot, true, tag, address, expected);

    const struct reusectl_site *const site = REUSECTL_SITE("kcas: lock first word");
    const uint64_t found = reusectl_word_cas(site, reusectl_word_at(address), expected, tag);

    if (reusectl_is_tag(found))
        reusectl_tag_taken(site, reusectl_word_at(address), found);
    return found;
}

/* After a try that met `found`: helps whoever is in the way. False if it meets another value. */
REUSECTL_SLOW_PATH bool reusectl_kcas_insist(const struct reusectl_kcas *kcas, uint32_t slot,
                                             bool is_first, uint64_t tag, uint64_t address,
                                             uint64_t expected, uint64_t found)
{
    while (found != expected && (is_first || found != tag)) {
        if (!reusectl_is_tag(found))
            return false;
        reusectl_kcas_help(kcas, slot, reusectl_word_at(address), found);
        found = reusectl_kcas_try_word(kcas, slot, is_first, tag, address, expected);
    }
    return true;
}

REUSECTL_INLINE bool reusectl_kcas_own_word(const struct reusectl_kcas *kcas, uint32_t slot,
                                            bool is_first, uint64_t tag, const uint64_t *row)
{
    const uint64_t address = row[REUSECTL_KCAS_WORD];
    const uint64_t expected = row[REUSECTL_KCAS_EXPECTED];
    const uint64_t found = reusectl_kcas_try_word(kcas, slot, is_first, tag, address, expected);

    return REUSECTL_LIKELY(found == expected) ||
           reusectl_kcas_insist(kcas, slot, is_first, tag, address, expected, found);
}

/* The owner's part, which needs no snapshot and no check. Returns whether the k-CAS succeeded. */
REUSECTL_INLINE bool reusectl_kcas_run(const struct reusectl_kcas *kcas, uint32_t slot,
                                       uint64_t tag, const uint64_t *rows, uint32_t length)
{
    uint16_t verdict = REUSECTL_KCAS_SUCCEEDED;

    if (!reusectl_kcas_own_word(kcas, slot, true, tag, rows))
        return false;
    for (size_t next = REUSECTL_KCAS_ROW; next < length; next += REUSECTL_KCAS_ROW) {
        if (!reusectl_kcas_own_word(kcas, slot, false, tag, rows + next)) {
            verdict = REUSECTL_KCAS_FAILED;
            break;
        }
    }

    const uint16_t state = reusectl_cas_own(REUSECTL_SITE("kcas: decide own"), &kcas->pool, slot,
                                            tag, REUSECTL_KCAS_UNDECIDED, verdict);

    if (REUSECTL_UNLIKELY(state != REUSECTL_KCAS_UNDECIDED))
        verdict = state;
    if (REUSECTL_UNLIKELY(verdict != REUSECTL_KCAS_SUCCEEDED)) {
        reusectl_kcas_release(kcas, tag, rows, length, false);
        return false;
    }
    reusectl_kcas_release(kcas, tag, rows, length, true);
    return true;
}

/* Checks a call's slot and its number of words. */
REUSECTL_INLINE enum reusectl_status reusectl_kcas_admit(const struct reusectl_pool *pool,
                                                         uint32_t slot, uint32_t count)
{
    if (REUSECTL_UNLIKELY(!reusectl_pool_has_joined(pool, slot)))
        return REUSECTL_BAD_SLOT;
    if (REUSECTL_UNLIKELY(count == 0 || count > REUSECTL_KCAS_MAX ||
                          count * REUSECTL_KCAS_ROW > pool->capacity))
        return REUSECTL_BAD_ARGUMENT;
    return REUSECTL_OK;
}

REUSECTL_BEGIN_NAMESAKE
/*
 * REUSECTL_OK, or REUSECTL_CONFLICT if a word did not hold its expected value. Entries that come in
 * address order are not sorted again.
 */
REUSECTL_INLINE enum reusectl_status reusectl_kcas(const struct reusectl_kcas *kcas, uint32_t slot,
                                                   const struct reusectl_kcas_entry *entries,
                                                   uint32_t count)
{
    uint64_t rows[REUSECTL_KCAS_MAX * REUSECTL_KCAS_ROW];
    const uint32_t length = count * REUSECTL_KCAS_ROW;
    enum reusectl_status status = reusectl_kcas_admit(&kcas->pool, slot, count);

    if (REUSECTL_LIKELY(status == REUSECTL_OK))
        status = reusectl_kcas_arrange(entries, count, rows);
    if (REUSECTL_UNLIKELY(status != REUSECTL_OK))
        return status;

    const uint64_t tag = reusectl_create_unchecked(REUSECTL_SITE("kcas: create"), &kcas->pool, slot,
                                                   REUSECTL_KCAS_UNDECIDED, rows, length);
    const bool succeeded = reusectl_kcas_run(kcas, slot, tag, rows, length);

    reusectl_retire(&kcas->pool, tag);
    return succeeded ? REUSECTL_OK : REUSECTL_CONFLICT;
}
REUSECTL_END_NAMESAKE

REUSECTL_INLINE uint64_t reusectl_kcas_load(const reusectl_word *word)
{
    return reusectl_word_load(REUSECTL_SITE("kcas: read"), word);
}

REUSECTL_SLOW_PATH uint64_t reusectl_kcas_read_again(const struct reusectl_kcas *kcas,
                                                     uint32_t slot, const reusectl_word *word,
                                                     uint64_t found)
{
    while (reusectl_is_tag(found) && reusectl_pool_has_joined(&kcas->pool, slot)) {
        found = reusectl_kcas_resolve(kcas, slot, word, found, REUSECTL_KCAS_TO_READ);
        if (reusectl_is_tag(found))
            found = reusectl_kcas_load(word);
    }
    return found;
}

/* A reader may have to help, so it needs a slot too. With a bad one it may return a tag. */
REUSECTL_INLINE uint64_t reusectl_kcas_read(const struct reusectl_kcas *kcas, uint32_t slot,
                                            const reusectl_word *word)
{
    const uint64_t found = reusectl_kcas_load(word);

    return REUSECTL_UNLIKELY(reusectl_is_tag(found))
               ? reusectl_kcas_read_again(kcas, slot, word, found)
               : found;
}

#endif
