/*
 * DEBRA (Brown, PODC 2015): epoch-based reclamation at a constant cost per operation.
 *
 * A block that is retired after it has been unlinked is freed once no thread can reach it. Threads
 * touch shared blocks only between reclaimer_enter() and reclaimer_leave(). One that stalls in
 * there delays reclamation, but no operation.
 *
 * A thread announces the epoch when it enters. The epoch advances once every thread has announced
 * it or is outside. A thread starts a new bag whenever it sees a new epoch, and three such turns
 * outlast everyone who was inside when a block was retired. We wait for a fourth: through a
 * descriptor, a helper that entered later can reach a block that only the owner was protecting.
 */
#ifndef WORKLOADS_RECLAIM_DEBRA_H
#define WORKLOADS_RECLAIM_DEBRA_H

#include "workloads/reclaim/limbo.h"

#define RECLAIMER_NAME "debra"
#define RECLAIMER_JOIN NULL
#define RECLAIMER_PART NULL

enum {
    RECLAIMER_TRAITS = 0,
    DEBRA_BAGS = 4,
    DEBRA_OUTSIDE = 1, /* in an announcement; epochs are even */
    /* Operations between looks at another's announcement, which cost both a cache miss. */
    DEBRA_CHECK_PERIOD = RECLAIM_BATCH(REUSECTL_PROBES < 2 ? 64 : 8),
};

struct reclaimer {
    _Alignas(REUSECTL_PADDING) _Atomic uint64_t announced;
    _Alignas(REUSECTL_PADDING) _Atomic uint64_t *shared_epoch;
    const struct reclaimer *threads;
    uint32_t thread_count;
    uint64_t epoch;
    uint32_t agreed; /* threads known to be in that epoch, or outside */
    uint32_t entries;
    struct chunk *bags[DEBRA_BAGS]; /* the first is being filled */
    struct limbo limbo;
};

static inline struct reclaimer *reclaimers_new(uint32_t count)
{
    struct reclaimer *const threads = reusectl_reserve(count * sizeof *threads);
    _Atomic uint64_t *const epoch = reusectl_reserve(sizeof *epoch);

    for (struct reclaimer *thread = threads; thread < threads + count; thread++) {
        atomic_init(&thread->announced, DEBRA_OUTSIDE);
        thread->shared_epoch = epoch;
        thread->threads = threads;
        thread->thread_count = count;
    }
    return threads;
}

REUSECTL_SLOW_PATH void debra_turn_bags(struct reclaimer *self, uint64_t epoch)
{
    self->epoch = epoch;
    self->agreed = 0;
    limbo_condemn(&self->limbo, self->bags[DEBRA_BAGS - 1]);
    for (size_t age = DEBRA_BAGS - 1; age > 0; age--)
        self->bags[age] = self->bags[age - 1];
    self->bags[0] = NULL;
}

REUSECTL_SLOW_PATH void debra_check_next_thread(struct reclaimer *self)
{
    uint64_t epoch = self->epoch;

    /* Pairs with the stores in reclaimer_enter() and reclaimer_leave(). */
    reusectl_probe(REUSECTL_SITE("debra: read announcement"));

    const uint64_t announced = atomic_load(&self->threads[self->agreed].announced);

    if (((announced & DEBRA_OUTSIDE) || announced == epoch) &&
        ++self->agreed == self->thread_count) {
        self->agreed = 0;
        reusectl_probe(REUSECTL_SITE("debra: advance epoch"));
        atomic_compare_exchange_strong(self->shared_epoch, &epoch, epoch + 2);
    }
}

REUSECTL_INLINE void reclaimer_enter(struct reclaimer *self)
{
    reusectl_probe(REUSECTL_SITE("debra: read epoch"));

    const uint64_t epoch = atomic_load(self->shared_epoch);

    if (REUSECTL_UNLIKELY(epoch != self->epoch))
        debra_turn_bags(self, epoch);
    /* Sequentially consistent, so that no load of the structure comes before it. */
    reusectl_probe(REUSECTL_SITE("debra: announce"));
    atomic_store(&self->announced, epoch);
    if (REUSECTL_UNLIKELY(++self->entries % DEBRA_CHECK_PERIOD == 0))
        debra_check_next_thread(self);
}

REUSECTL_INLINE void reclaimer_leave(struct reclaimer *self)
{
    /* Release: pairs with the load in debra_check_next_thread(). */
    reusectl_probe(REUSECTL_SITE("debra: leave"));
    atomic_store_explicit(&self->announced, self->epoch | DEBRA_OUTSIDE, memory_order_release);
}

REUSECTL_INLINE void reclaimer_retire(struct reclaimer *self, struct retiree retiree)
{
    chunks_add(&self->bags[0], retiree);
    limbo_free_some(&self->limbo);
}

#endif
