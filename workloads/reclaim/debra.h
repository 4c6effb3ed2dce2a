/*
 * DEBRA (Brown, PODC 2015): epoch-based reclamation at a constant cost per operation.
 *
 * A block that is retired after it has been unlinked is freed once no thread can reach it. Threads
 * touch shared blocks only between debra_enter() and debra_leave(). One that stalls in there
 * delays reclamation, but no operation.
 *
 * A thread announces the epoch when it enters. The epoch advances once every thread has announced
 * it or is outside. A thread starts a new bag whenever it sees a new epoch, and three such turns
 * outlast everyone who was inside when a block was retired. We wait for a fourth: through a
 * descriptor, a helper that entered later can reach a block that only the owner was protecting.
 */
#ifndef WORKLOADS_RECLAIM_DEBRA_H
#define WORKLOADS_RECLAIM_DEBRA_H

#include <reusectl/workload.h>

enum {
    DEBRA_BAGS = 4,
    DEBRA_CHUNK_BLOCKS = 62,
    DEBRA_CHECK_PERIOD = 8, /* operations between looks at another thread's cache line */
    DEBRA_OUTSIDE = 1,      /* in an announcement; epochs are even */
};

/* Retired blocks may still be read, so the lists cannot run through them. */
struct debra_chunk {
    struct debra_chunk *next;
    size_t count;
    void *blocks[DEBRA_CHUNK_BLOCKS];
};

struct debra_bag {
    struct debra_chunk *first;
    struct debra_chunk *last;
};

struct debra_thread {
    _Alignas(128) _Atomic uint64_t announced;
    _Alignas(128) uint64_t epoch;
    uint32_t agreed; /* threads known to be in that epoch, or outside */
    uint32_t entries;
    uint32_t turn; /* the bag being filled */
    struct debra_bag bags[DEBRA_BAGS];
    struct debra_chunk *unreachable;
};

struct debra {
    struct debra_thread *threads;
    uint32_t thread_count;
    size_t block_size;
    _Alignas(128) _Atomic uint64_t epoch;
};

static inline void debra_init(struct debra *debra, uint32_t threads, size_t block_size)
{
    debra->threads = reusectl_reserve(threads * sizeof *debra->threads);
    debra->thread_count = threads;
    debra->block_size = block_size;
    atomic_init(&debra->epoch, 0);
    for (uint32_t index = 0; index < threads; index++)
        atomic_init(&debra->threads[index].announced, DEBRA_OUTSIDE);
}

REUSECTL_SLOW_PATH void debra_turn_bags(struct debra_thread *self, uint64_t epoch)
{
    self->epoch = epoch;
    self->agreed = 0;
    self->turn = (self->turn + 1) % DEBRA_BAGS;

    struct debra_bag *const oldest = &self->bags[self->turn];

    if (oldest->first) {
        oldest->last->next = self->unreachable;
        self->unreachable = oldest->first;
        *oldest = (struct debra_bag){0};
    }
}

REUSECTL_INLINE void debra_check_next_thread(struct debra *debra, struct debra_thread *self)
{
    uint64_t epoch = self->epoch;

    /* Pairs with the stores in debra_enter() and debra_leave(). */
    reusectl_probe(REUSECTL_SITE("debra: read announcement"));

    const uint64_t announced = atomic_load(&debra->threads[self->agreed].announced);

    if (((announced & DEBRA_OUTSIDE) || announced == epoch) &&
        ++self->agreed == debra->thread_count) {
        self->agreed = 0;
        reusectl_probe(REUSECTL_SITE("debra: advance epoch"));
        atomic_compare_exchange_strong(&debra->epoch, &epoch, epoch + 2);
    }
}

REUSECTL_INLINE void debra_enter(struct debra *debra, struct debra_thread *self)
{
    reusectl_probe(REUSECTL_SITE("debra: read epoch"));

    const uint64_t epoch = atomic_load(&debra->epoch);

    if (REUSECTL_UNLIKELY(epoch != self->epoch))
        debra_turn_bags(self, epoch);
    /* Sequentially consistent, so that no load of the structure comes before it. */
    reusectl_probe(REUSECTL_SITE("debra: announce"));
    atomic_store(&self->announced, epoch);
    if (++self->entries % DEBRA_CHECK_PERIOD == 0)
        debra_check_next_thread(debra, self);
}

REUSECTL_INLINE void debra_leave(struct debra_thread *self)
{
    /* Release: pairs with the load in debra_check_next_thread(). */
    reusectl_probe(REUSECTL_SITE("debra: leave"));
    atomic_store_explicit(&self->announced, self->epoch | DEBRA_OUTSIDE, memory_order_release);
}

REUSECTL_INLINE void debra_free_one(const struct debra *debra, struct debra_thread *self)
{
    struct debra_chunk *const chunk = self->unreachable;

    if (!chunk)
        return;
    reusectl_free(chunk->blocks[--chunk->count], debra->block_size);
    if (chunk->count == 0) {
        self->unreachable = chunk->next;
        reusectl_free(chunk, sizeof *chunk);
    }
}

/* Frees two for each one retired, so a backlog drains without any operation taking long. */
REUSECTL_INLINE void debra_retire(const struct debra *debra, struct debra_thread *self, void *block)
{
    struct debra_bag *const bag = &self->bags[self->turn];

    if (REUSECTL_UNLIKELY(!bag->first || bag->first->count == DEBRA_CHUNK_BLOCKS)) {
        struct debra_chunk *const chunk = reusectl_alloc(sizeof *chunk);

        chunk->next = bag->first;
        chunk->count = 0;
        if (!bag->first)
            bag->last = chunk;
        bag->first = chunk;
    }
    bag->first->blocks[bag->first->count++] = block;
    debra_free_one(debra, self);
    debra_free_one(debra, self);
}

#endif
