/*
 * Hazard pointers (Michael, TPDS 2004), for the descriptors of DCSS and k-CAS.
 *
 * A helper announces a descriptor, and then makes sure that the word in which it met the tag has
 * not changed. A retired descriptor is freed once no one announces it. An owner needs no hazard
 * pointer to its own descriptors, since it is the one who retires them. Lock-free, and a stalled
 * thread holds back three descriptors at most.
 *
 * The helper of a DCSS also reads the k-CAS descriptor that guards it. That one may be retired
 * already, but while the DCSS is in place its owner announces it. A scan therefore reads every
 * thread's HAZARD_KCAS before any HAZARD_GUARD: it finds the one or the other.
 */
#ifndef WORKLOADS_RECLAIM_HAZARD_H
#define WORKLOADS_RECLAIM_HAZARD_H

#include "workloads/reclaim/limbo.h"

#include <stdlib.h>

#define RECLAIMER_NAME "hp"
#define RECLAIMER_JOIN NULL
#define RECLAIMER_PART NULL
#define RECLAIMER_PROTECTS

enum hazard { HAZARD_KCAS, HAZARD_DCSS, HAZARD_GUARD, HAZARDS };

enum {
    RECLAIMER_TRAITS = 0,
    HAZARD_BATCH_PER_THREAD = RECLAIM_BATCH(2 * HAZARDS),
    HAZARD_LEAST_BATCH = 2 * CHUNK_RETIREES,
};

struct reclaimer {
    _Alignas(REUSECTL_PADDING) _Atomic uint64_t hazards[HAZARDS];
    _Alignas(REUSECTL_PADDING) const struct reclaimer *threads;
    uint32_t thread_count;
    bool announcing;
    uint32_t batch; /* retirements between scans: twice as many as there can be hazards */
    uint32_t since_scan;
    struct chunk *retired;
    struct limbo limbo;
};

static inline struct reclaimer *reclaimers_new(uint32_t count)
{
    struct reclaimer *const threads = reusectl_reserve(count * sizeof *threads);
    const uint32_t batch = HAZARD_BATCH_PER_THREAD * count;

    for (struct reclaimer *thread = threads; thread < threads + count; thread++) {
        thread->threads = threads;
        thread->thread_count = count;
        thread->batch = batch > HAZARD_LEAST_BATCH ? batch : HAZARD_LEAST_BATCH;
    }
    return threads;
}

/* True if `word` still holds `found`, and then `block` stays until this hazard's next use. */
REUSECTL_INLINE bool reclaimer_protect(struct reclaimer *self, enum hazard hazard,
                                       const void *block, const _Atomic uint64_t *word,
                                       uint64_t found)
{
    /* Sequentially consistent, so that the load cannot come first. Pairs with hazard_collect(). */
    self->announcing = true;
    reusectl_probe(REUSECTL_SITE("hp: announce"));
    atomic_store(&self->hazards[hazard], reusectl_from_pointer(block));
    reusectl_probe(REUSECTL_SITE("hp: validate"));
    return atomic_load(word) == found;
}

REUSECTL_INLINE void reclaimer_enter(struct reclaimer *self)
{
    (void)self;
}

REUSECTL_INLINE void reclaimer_leave(struct reclaimer *self)
{
    if (!REUSECTL_UNLIKELY(self->announcing))
        return;
    self->announcing = false;
    /* Release: pairs with the load in hazard_collect(). */
    reusectl_probe(REUSECTL_SITE("hp: clear"));
    for (size_t hazard = 0; hazard < HAZARDS; hazard++)
        atomic_store_explicit(&self->hazards[hazard], 0, memory_order_release);
}

static inline int hazard_compare(const void *one, const void *other)
{
    const uint64_t first = *(const uint64_t *)one;
    const uint64_t second = *(const uint64_t *)other;

    return (first > second) - (first < second);
}

/* Writes what is announced, sorted, and returns how much that is. */
static inline size_t hazard_collect(const struct reclaimer *self, uint64_t *announced)
{
    size_t count = 0;

    for (size_t hazard = 0; hazard < HAZARDS; hazard++) {
        for (uint32_t thread = 0; thread < self->thread_count; thread++) {
            reusectl_probe(REUSECTL_SITE("hp: scan"));
            announced[count] = atomic_load(&self->threads[thread].hazards[hazard]);
            count += announced[count] != 0;
        }
    }
    qsort(announced, count, sizeof *announced, hazard_compare);
    return count;
}

REUSECTL_SLOW_PATH void hazard_scan(struct reclaimer *self)
{
    const size_t bytes = sizeof(uint64_t) * HAZARDS * self->thread_count;
    uint64_t *const announced = reusectl_alloc(bytes);
    const size_t count = hazard_collect(self, announced);
    struct chunk *scanned = self->retired;

    self->retired = NULL;
    self->since_scan = 0;
    while (count > 0 && scanned) {
        struct chunk *const chunk = scanned;

        scanned = chunk->next;
        for (size_t index = 0; index < chunk->count; index++) {
            const uint64_t block = reusectl_from_pointer(chunk->retirees[index].block);
            const bool held = bsearch(&block, announced, count, sizeof block, hazard_compare);

            chunks_add(held ? &self->retired : &self->limbo.unreachable, chunk->retirees[index]);
        }
        reusectl_free(chunk, sizeof *chunk);
    }
    limbo_condemn(&self->limbo, scanned);
    reusectl_free(announced, bytes);
}

REUSECTL_INLINE void reclaimer_retire(struct reclaimer *self, struct retiree retiree)
{
    chunks_add(&self->retired, retiree);
    if (REUSECTL_UNLIKELY(++self->since_scan == self->batch))
        hazard_scan(self);
    limbo_free_some(&self->limbo);
}

#endif
