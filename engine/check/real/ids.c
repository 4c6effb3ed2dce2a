/*
 * A pool of ids on real threads. The holder of an id claims the slot that the id hashes to, much as
 * a real user would touch the block. Small ids have a slot each. Where two ids meet in a slot, the
 * later one goes unwatched until it is released.
 */
#include "engine/check/driver.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/real/worker_pool.h"

enum {
    SLOT_BITS = 14,
    MOST_HELD = 1 << DEPTH_LOG, /* by one thread */
    PHASE_CALLS = 4 * MOST_HELD,
};

/* Relaxed accesses are enough: a correct pool orders each release before the next acquire. */
struct slot {
    _Alignas(64) _Atomic uint64_t claim; /* the id plus one, or 0 */
    _Atomic uint32_t holder;
};

struct holding {
    uint64_t id;
    bool watched;
};

struct holder {
    _Alignas(128) uint32_t thread;
    uint32_t count;
    uint32_t goal;
    uint32_t calls;
    struct holding held[MOST_HELD];
};

static struct slot *slots;

static void *setup(void)
{
    struct holder *const holders = child_map(adapter.threads * sizeof *holders);

    slots = child_map(sizeof *slots << SLOT_BITS);
    for (uint32_t thread = 0; thread < adapter.threads; thread++)
        holders[thread].thread = thread;
    return holders;
}

static inline struct slot *slot_of(uint64_t id)
{
    return &slots[id >> SLOT_BITS == 0 ? id
                                       : id * UINT64_C(0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)];
}

static inline void hold(struct holder *own, uint64_t id)
{
    struct slot *const slot = slot_of(id);
    uint64_t claim = 0;
    const bool watched = atomic_compare_exchange_strong_explicit(
        &slot->claim, &claim, id + 1, memory_order_relaxed, memory_order_relaxed);

    if (watched)
        atomic_store_explicit(&slot->holder, own->thread, memory_order_relaxed);
    else if (claim == id + 1)
        ids_fail_held_twice(id, atomic_load(&slot->holder), own->thread);
    own->held[own->count++] = (struct holding){id, watched && id + 1 != 0};
}

static inline bool acquire(struct holder *own)
{
    uint64_t id = 0;

    if (!adapter.calls[CALL_ADD].by_result(adapter.self, own->thread, &id))
        return false;
    shape_note_added();
    hold(own, id);
    return true;
}

static inline void release(struct holder *own, uint32_t index)
{
    const struct holding holding = own->held[index];

    own->held[index] = own->held[--own->count];
    if (holding.watched)
        atomic_store_explicit(&slot_of(holding.id)->claim, 0, memory_order_relaxed);
    if (!adapter.calls[CALL_REMOVE].by_value(adapter.self, own->thread, holding.id))
        hold(own, holding.id);
}

/* Each thread steers toward holding a number of ids that it draws now and then, mostly a few. */
static inline void operate(void *state, struct reusectl_worker *worker)
{
    struct holder *const own = (struct holder *)state + worker->index;
    const uint64_t draw = reusectl_random(&worker->random);

    if (own->calls++ % PHASE_CALLS == 0)
        own->goal = 1U << __builtin_ctzll(reusectl_random(&worker->random) | MOST_HELD);
    if (own->count == 0 || (own->count < MOST_HELD && (draw % 4 != 0) == (own->count < own->goal)))
        acquire(own);
    else
        release(own, (uint32_t)((draw >> 32) * own->count >> 32));
}

/* A benchmark acquires and releases in turn, and leaves the shared slots to the final check. */
static inline void alternate(void *state, struct reusectl_worker *worker)
{
    struct holder *const own = (struct holder *)state + worker->index;
    uint64_t *const id = &own->held[0].id;

    if (own->count == 0) {
        own->count = adapter.calls[CALL_ADD].by_result(adapter.self, own->thread, id);
        if (own->count != 0)
            shape_note_added();
    } else if (adapter.calls[CALL_REMOVE].by_value(adapter.self, own->thread, *id)) {
        own->count = 0;
    }
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    if (adapter.benchmarked)
        reusectl_repeat(state, worker, alternate);
    else
        reusectl_repeat(state, worker, operate);
}

/* An id that is both held and free, or free twice, shows only when it is handed out. */
static void acquire_the_rest(void *argument)
{
    struct holder *const own = argument;
    const uint32_t most = own->count + 1 + MOST_HELD / adapter.threads;

    while (own->count < most && own->count < MOST_HELD && acquire(own))
        continue;
}

static void check(void *state)
{
    struct holder *const holders = state;

    for (struct holder *holder = holders; holder < holders + adapter.threads; holder++) {
        if (adapter.benchmarked && holder->count != 0)
            hold(holder, holder->held[--holder->count].id);
    }
    for (struct holder *holder = holders; holder < holders + adapter.threads; holder++)
        pool_call(holder->thread, acquire_the_rest, holder);
    shared_result->vacuous = !atomic_load(&shape_has_added);
}

const struct driver real_ids = {setup, operate, repeat, check};
