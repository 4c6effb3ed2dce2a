/*
 * LLX, SCX and VLX (Brown, Ellen and Ruppert, PODC 2013) on weak descriptors.
 *
 * LLX takes a snapshot of a record's mutable fields. SCX atomically changes one such field and
 * finalizes some records, provided that no linked record has changed since its LLX. VLX only asks
 * whether any has. Lock-free, given that the caller
 *   - never gives a field a value that it has held before,
 *   - links records in an order on which all threads agree, such as from the root down, and
 *   - frees a record one grace period later than usual: through a descriptor, a helper can reach
 *     records that only the owner was protecting.
 *
 * SCX freezes each record by swapping its tag into `des`, then marks, writes and commits. Tags
 * stay in the records. One that has become invalid reads as Committed: its SCX has ended, and an
 * aborted one marked nothing, so LLX acts the same either way.
 *
 * What a false match does, site by site:
 *   state of a live record  Harmless. The true SCX has ended, so a snapshot is right. Committed
 *                           and Aborted both give one; InProgress makes LLX help an SCX that is
 *                           really under way, and fail, which it may always do.
 *   state of a marked one   A later Aborted passes off a finalized record as live.
 *   recheck, freeze, vlx    The record has changed and seems not to have.
 *   already frozen          The helper counts a record as frozen that another SCX holds.
 *   the helper's others     It pairs one SCX's arguments with a later one's state, or decides it.
 * Only the last are bounded by a stall. The rest use a tag that may have lain in a record for any
 * length of time.
 */
#ifndef REUSECTL_LLX_H
#define REUSECTL_LLX_H

#ifndef REUSECTL_OWN_DESCRIPTORS /* else the includer has defined the same calls */
#include <reusectl/weak.h>
#endif

enum { REUSECTL_SCX_MAX = 16 };

enum {
    REUSECTL_SCX_IN_PROGRESS = 0,
    REUSECTL_SCX_COMMITTED = 1,
    REUSECTL_SCX_ABORTED = 2,
    REUSECTL_SCX_STATE = 3,      /* a field */
    REUSECTL_SCX_ALL_FROZEN = 4, /* a field, and its value when set */
};

/* A descriptor's immutables: these, then a record and the `des` seen in it for each link. */
enum {
    REUSECTL_SCX_FIELD,
    REUSECTL_SCX_OLD,
    REUSECTL_SCX_NEW,
    REUSECTL_SCX_FINALIZE,
    REUSECTL_SCX_LINKS
};

struct reusectl_scx {
    struct reusectl_pool pool;
};

/* Embed one in each record, beside its mutable fields. */
struct reusectl_record {
    reusectl_word des; /* the last SCX that froze it; 0 reads as Committed */
    REUSECTL_ATOMIC(bool) marked;
    uint32_t spare; /* the caller's; it would be padding otherwise */
};

/* What a successful LLX leaves for SCX and VLX. */
struct reusectl_link {
    struct reusectl_record *record;
    uint64_t seen;
};

enum reusectl_llx_result { REUSECTL_LLX_SNAPSHOT, REUSECTL_LLX_FAIL, REUSECTL_LLX_FINALIZED };

static inline enum reusectl_status reusectl_scx_init(struct reusectl_scx *scx, uint32_t threads,
                                                     uint32_t max_links, uint32_t bits)
{
    memset(scx, 0, sizeof *scx);
    if (max_links == 0 || max_links > REUSECTL_SCX_MAX)
        return REUSECTL_BAD_ARGUMENT;
    return reusectl_pool_init(&scx->pool, REUSECTL_SCX_KIND, threads,
                              REUSECTL_SCX_LINKS + 2 * max_links, bits);
}

static inline void reusectl_scx_destroy(struct reusectl_scx *scx)
{
    reusectl_pool_destroy(&scx->pool);
}

static inline enum reusectl_status reusectl_scx_join(const struct reusectl_scx *scx, uint32_t *slot)
{
    return reusectl_pool_join(&scx->pool, slot);
}

static inline enum reusectl_status reusectl_scx_leave(const struct reusectl_scx *scx, uint32_t slot)
{
    return reusectl_pool_leave(&scx->pool, slot);
}

REUSECTL_INLINE void reusectl_record_init(struct reusectl_record *record)
{
    atomic_init(&record->des, 0);
    atomic_init(&record->marked, false);
}

REUSECTL_INLINE struct reusectl_record *reusectl_record_at(uint64_t address)
{
    return (struct reusectl_record *)reusectl_to_pointer(address);
}

REUSECTL_INLINE bool reusectl_record_is_marked(const struct reusectl_record *record)
{
    reusectl_probe(REUSECTL_SITE("llx: read mark"));
    /* Pairs with the release in reusectl_scx_apply(). */
    return atomic_load(&record->marked);
}

/* False if another SCX has the record. */
REUSECTL_INLINE bool reusectl_scx_freeze(const struct reusectl_scx *scx, uint64_t tag,
                                         struct reusectl_record *record, uint64_t seen)
{
    const uint64_t found = reusectl_word_cas(REUSECTL_SITE("scx: freeze"), &record->des, seen, tag);

    if (found == seen) {
        reusectl_tag_replaced(&scx->pool, seen);
        return true;
    }
    reusectl_tag_checked(REUSECTL_SITE("scx: already frozen"), &record->des, tag, found);
    return found == tag;
}

/* Marks and writes, once every record is frozen. */
REUSECTL_INLINE void reusectl_scx_apply(const uint64_t *fields)
{
    const struct reusectl_site *const mark = REUSECTL_SITE("scx: mark");
    const struct reusectl_site *const update = REUSECTL_SITE("scx: update");
    reusectl_word *const field = reusectl_word_at(fields[REUSECTL_SCX_FIELD]);
    uint64_t old = fields[REUSECTL_SCX_OLD];

    for (uint64_t left = fields[REUSECTL_SCX_FINALIZE]; left != 0; left &= left - 1) {
        struct reusectl_record *const record =
            reusectl_record_at(fields[REUSECTL_SCX_LINKS + 2 * __builtin_ctzll(left)]);

        /* Release: pairs with reusectl_record_is_marked(), which reads it after the state. */
        reusectl_probe(mark);
        atomic_store_explicit(&record->marked, true, memory_order_release);
        reusectl_wrote(mark, &record->marked, false, true);
    }
    reusectl_probe(update);
    if (atomic_compare_exchange_strong(field, &old, fields[REUSECTL_SCX_NEW]))
        reusectl_wrote(update, field, old, fields[REUSECTL_SCX_NEW]);
    else
        reusectl_missed(update, field, fields[REUSECTL_SCX_OLD], old);
}

/* After a failed freeze: either others have finished the SCX, or it cannot succeed. */
REUSECTL_SLOW_PATH bool reusectl_scx_give_up(const struct reusectl_scx *scx, uint64_t tag,
                                             uint32_t frozen)
{
    if (reusectl_read_field(REUSECTL_CHECK_SITE("scx: read all-frozen", REUSECTL_CARRIED),
                            &scx->pool, tag, REUSECTL_SCX_ALL_FROZEN, REUSECTL_INVALID) != 0)
        return true;
    reusectl_tag_stays(&scx->pool, tag, frozen);
    reusectl_write_field(REUSECTL_CHECK_SITE("scx: abort", REUSECTL_CARRIED), &scx->pool, tag,
                         REUSECTL_SCX_STATE, REUSECTL_SCX_ABORTED);
    return false;
}

/* Whether the SCX succeeded. That means something to its owner only. */
REUSECTL_INLINE bool reusectl_scx_run(const struct reusectl_scx *scx, bool is_owner, uint64_t tag,
                                      const uint64_t *fields, uint32_t length)
{
    const uint32_t count = (length - REUSECTL_SCX_LINKS) / 2;
    uint32_t staying = 0;

    REUSECTL_UNROLL(3)
    for (uint32_t index = 0; index < count; index++) {
        const uint64_t *const link = &fields[REUSECTL_SCX_LINKS + 2 * index];

        if (REUSECTL_UNLIKELY(!reusectl_scx_freeze(scx, tag, reusectl_record_at(link[0]), link[1])))
            return reusectl_scx_give_up(scx, tag, index);
        staying += !(fields[REUSECTL_SCX_FINALIZE] >> index & 1);
    }
    reusectl_tag_stays(&scx->pool, tag, staying);
    if (is_owner) {
        /*
         * No record thaws before the commit, so no one asks for allFrozen until then. The owner
         * sets both with one store, and overwrites nothing that a helper could have set otherwise.
         */
        reusectl_scx_apply(fields);
        reusectl_write_own(REUSECTL_SITE("scx: commit own"), &scx->pool, tag,
                           REUSECTL_SCX_ALL_FROZEN | REUSECTL_SCX_COMMITTED);
    } else if (reusectl_write_field(REUSECTL_CHECK_SITE("scx: set all-frozen", REUSECTL_CARRIED),
                                    &scx->pool, tag, REUSECTL_SCX_ALL_FROZEN,
                                    REUSECTL_SCX_ALL_FROZEN)) {
        reusectl_scx_apply(fields);
        reusectl_write_field(REUSECTL_CHECK_SITE("scx: commit", REUSECTL_CARRIED), &scx->pool, tag,
                             REUSECTL_SCX_STATE, REUSECTL_SCX_COMMITTED);
    }
    return true;
}

REUSECTL_SLOW_PATH void reusectl_scx_help(const struct reusectl_scx *scx, uint64_t tag)
{
    uint64_t fields[REUSECTL_SCX_LINKS + 2 * REUSECTL_SCX_MAX] = {0};
    uint32_t length;

    reusectl_helping();
    if (reusectl_read_immutables(REUSECTL_CHECK_SITE("scx: snapshot", REUSECTL_CARRIED), &scx->pool,
                                 tag, fields, &length))
        reusectl_scx_run(scx, false, tag, fields, length);
}

/* Copies `count` mutable fields to `snapshot`. Any thread may call it, joined or not. */
REUSECTL_INLINE enum reusectl_llx_result reusectl_llx(const struct reusectl_scx *scx,
                                                      struct reusectl_record *record,
                                                      const reusectl_word *fields, uint32_t count,
                                                      uint64_t *snapshot,
                                                      struct reusectl_link *link)
{
    const struct reusectl_site *const live =
        REUSECTL_CHECK_SITE("llx: state of a live record", REUSECTL_HARMLESS);
    const struct reusectl_site *const dead = REUSECTL_SITE("llx: state of a marked record");
    const bool marked_before = reusectl_record_is_marked(record);
    const uint64_t tag = reusectl_word_load(REUSECTL_SITE("llx: read des"), &record->des);
    const uint64_t mutables =
        tag ? reusectl_load_mutables(marked_before ? dead : live, &scx->pool, tag) : 0;
    const bool marked = reusectl_record_is_marked(record);
    const uint64_t state =
        tag && reusectl_was_valid(marked ? dead : live, &scx->pool, tag, mutables)
            ? mutables & REUSECTL_SCX_STATE
            : (uint64_t)REUSECTL_SCX_COMMITTED;

    if (state == REUSECTL_SCX_ABORTED || (state == REUSECTL_SCX_COMMITTED && !marked)) {
        for (uint32_t index = 0; index < count; index++) {
            reusectl_probe(REUSECTL_SITE("llx: read field"));
            snapshot[index] = atomic_load(&fields[index]);
        }
        if (reusectl_word_holds(REUSECTL_SITE("llx: recheck"), &record->des, tag)) {
            link->record = record;
            link->seen = tag;
            return REUSECTL_LLX_SNAPSHOT;
        }
    }
    if (state == REUSECTL_SCX_IN_PROGRESS)
        reusectl_scx_help(scx, tag);
    return marked_before ? REUSECTL_LLX_FINALIZED : REUSECTL_LLX_FAIL;
}

REUSECTL_BEGIN_NAMESAKE
/*
 * Bit i of `finalize` finalizes links[i]. `field` is a mutable field of a linked record, and `old`
 * is what that record's LLX saw in it, which `desired` must not be. REUSECTL_CONFLICT if a linked
 * record has been frozen since.
 */
REUSECTL_INLINE enum reusectl_status reusectl_scx(const struct reusectl_scx *scx, uint32_t slot,
                                                  const struct reusectl_link *links, uint32_t count,
                                                  uint32_t finalize, reusectl_word *field,
                                                  uint64_t old, uint64_t desired)
{
    uint64_t fields[REUSECTL_SCX_LINKS + 2 * REUSECTL_SCX_MAX];
    const uint32_t length = REUSECTL_SCX_LINKS + 2 * count;

    if (REUSECTL_UNLIKELY(!reusectl_pool_has_joined(&scx->pool, slot)))
        return REUSECTL_BAD_SLOT;
    if (REUSECTL_UNLIKELY(count == 0 || count > REUSECTL_SCX_MAX || length > scx->pool.capacity ||
                          finalize >> count != 0 || desired == old))
        return REUSECTL_BAD_ARGUMENT;
    fields[REUSECTL_SCX_FIELD] = reusectl_from_pointer(field);
    fields[REUSECTL_SCX_OLD] = old;
    fields[REUSECTL_SCX_NEW] = desired;
    fields[REUSECTL_SCX_FINALIZE] = finalize;
    for (uint32_t index = 0; index < count; index++) {
        for (uint32_t earlier = 0; earlier < index; earlier++) {
            if (REUSECTL_UNLIKELY(links[earlier].record == links[index].record))
                return REUSECTL_DUPLICATE;
        }
        fields[REUSECTL_SCX_LINKS + 2 * index] = reusectl_from_pointer(links[index].record);
        fields[REUSECTL_SCX_LINKS + 2 * index + 1] = links[index].seen;
    }

    const uint64_t tag = reusectl_create_unchecked(REUSECTL_SITE("scx: create"), &scx->pool, slot,
                                                   REUSECTL_SCX_IN_PROGRESS, fields, length);

    return reusectl_scx_run(scx, true, tag, fields, length) ? REUSECTL_OK : REUSECTL_CONFLICT;
}
REUSECTL_END_NAMESAKE

/* True if no linked record has been frozen since its LLX. */
REUSECTL_INLINE bool reusectl_vlx(const struct reusectl_link *links, uint32_t count)
{
    for (uint32_t index = 0; index < count; index++) {
        if (!reusectl_word_holds(REUSECTL_SITE("vlx"), &links[index].record->des,
                                 links[index].seen))
            return false;
    }
    return true;
}

#endif
