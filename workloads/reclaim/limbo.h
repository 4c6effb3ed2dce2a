/*
 * Safe memory reclamation, for the tree's nodes and for the baselines' descriptors. A reclaimer
 * decides when a block that has been unlinked is out of every thread's reach. Until then the block
 * waits in a list, and afterwards in limbo, from where its thread frees a few at a time. No block
 * may be freed while an operation can still reach it, even through another thread's descriptor.
 * This file has what the reclaimers share: those lists, and the count of descriptor memory.
 *
 * Each reclaimer is a header with the same calls, and a source file includes one of them:
 *
 *   reclaimers_new()      one struct reclaimer for each thread, with a `limbo` in it
 *   reclaimer_enter()     before each operation
 *   reclaimer_leave()     after it
 *   reclaimer_retire()    for a block that has been unlinked
 *   RECLAIMER_JOIN        a workload's enter() and leave(), for a thread's first and last step
 *   RECLAIMER_PART
 */
#ifndef WORKLOADS_RECLAIM_LIMBO_H
#define WORKLOADS_RECLAIM_LIMBO_H

#include <reusectl/workload.h>

#include <reusectl/word.h>

/*
 * A reclaimer works in batches when it is timed, and in smaller ones with probe points, so that a
 * short trial frees blocks too. Under `reusectl build` the simulator sees every access to a freed
 * block, so there each block is freed as early as the scheme allows.
 */
#ifdef REUSECTL_INSTRUMENTED
#define RECLAIM_BATCH(size) 1
#else
#define RECLAIM_BATCH(size) (size)
#endif

enum {
    CHUNK_RETIREES = RECLAIM_BATCH(63),
    LIMBO_PREFETCH_DISTANCE = 4,
    LIMBO_DRAIN_PERIOD = RECLAIM_BATCH(REUSECTL_PROBES < 2 ? 16 : 1),
};

struct retiree {
    void *block;
    uint32_t size;
    uint32_t descriptor_bytes; /* the size again, or 0 for a node */
};

/* Retired blocks may still be read, so the lists cannot run through them. */
struct chunk {
    struct chunk *next;
    size_t count;
    struct retiree retirees[CHUNK_RETIREES];
};

/* One thread's. */
struct limbo {
    struct chunk *unreachable;
    uint32_t retirements;
    int64_t descriptor_bytes; /* allocated by this thread, less those freed by it */
    int64_t peak_descriptor_bytes;
};

REUSECTL_INLINE void *limbo_alloc_descriptor(struct limbo *limbo, uint32_t size)
{
    limbo->descriptor_bytes += size;
    if (limbo->descriptor_bytes > limbo->peak_descriptor_bytes)
        limbo->peak_descriptor_bytes = limbo->descriptor_bytes;
    return reusectl_alloc(size);
}

/* Returns whether the list's first chunk is now full. */
REUSECTL_INLINE bool chunks_add(struct chunk **list, struct retiree retiree)
{
    struct chunk *chunk = *list;

    if (REUSECTL_UNLIKELY(!chunk || chunk->count == CHUNK_RETIREES)) {
        chunk = reusectl_alloc(sizeof *chunk);
        chunk->next = *list;
        chunk->count = 0;
        *list = chunk;
    }
    chunk->retirees[chunk->count++] = retiree;
    return chunk->count == CHUNK_RETIREES;
}

/* Takes a list of blocks that no thread can reach any more. */
static inline void limbo_condemn(struct limbo *limbo, struct chunk *list)
{
    while (list) {
        struct chunk *const chunk = list;

        list = chunk->next;
        chunk->next = limbo->unreachable;
        limbo->unreachable = chunk;
    }
}

REUSECTL_INLINE void prefetch_for_writing(const void *block)
{
#ifdef __x86_64__
    /* The builtin gives this only with -mprfchw. Processors that lack it do nothing. */
    __asm__("prefetchw (%0)" : : "r"(block));
#else
    __builtin_prefetch(block, 1);
#endif
}

REUSECTL_INLINE void limbo_free_one(struct limbo *limbo)
{
    struct chunk *const chunk = limbo->unreachable;

    if (!chunk)
        return;

    const struct retiree retiree = chunk->retirees[--chunk->count];

    /* A block has gone cold in limbo, and the allocator will hand it out again at once. */
    if (CHUNK_RETIREES > LIMBO_PREFETCH_DISTANCE && chunk->count >= LIMBO_PREFETCH_DISTANCE)
        prefetch_for_writing(chunk->retirees[chunk->count - LIMBO_PREFETCH_DISTANCE].block);
    limbo->descriptor_bytes -= retiree.descriptor_bytes;
    reusectl_free(retiree.block, retiree.size);
    if (chunk->count == 0) {
        limbo->unreachable = chunk->next;
        reusectl_free(chunk, sizeof *chunk);
    }
}

/*
 * One for each one retired, and now and then another, so that a backlog drains. Freeing much faster
 * than the thread allocates would overflow the allocator's cache, only to fill it again.
 */
REUSECTL_INLINE void limbo_free_some(struct limbo *limbo)
{
    limbo_free_one(limbo);
    if (++limbo->retirements % LIMBO_DRAIN_PERIOD == 0)
        limbo_free_one(limbo);
}

#endif
