/*
 * Atomic words, each with its recent stores in modification order.
 *
 * Memory is bounded by forgetting old stores, which only takes choices away. A word keeps a few,
 * and a run is divided into windows: when one ends, every word keeps its newest store alone.
 *
 * Accesses of different sizes that overlap share one location, which spans them all.
 */
#ifndef ENGINE_SIM_MEMORY_LOCATIONS_H
#define ENGINE_SIM_MEMORY_LOCATIONS_H

#include "engine/sim/memory/address_map.h"
#include "engine/sim/memory/seq_cst.h"
#include "engine/sim/weak_memory.h"

#include <sys/queue.h>

enum { MOST_STORES = 16 };

/* The seq_cst events that surround an access. */
struct sc_bounds {
    sc_set before; /* the fences that happen before it, and itself if it is seq_cst */
    sc_set after;  /* the fences that it happens before, and itself if it is a seq_cst store */
};

struct store {
    struct past_access access; /* its value is that of the whole location */
    struct store *older;
    uint64_t epoch;
    bool is_update;               /* nothing may come between it and the store before */
    struct vector_clock released; /* what a load acquires from it */
    struct vector_clock readers;  /* the epoch in which each thread first read it */
    struct sc_bounds writing;
    struct sc_bounds reading; /* of all its readers together */
};

struct location {
    struct map_entry entry;
    struct store *newest;
    uint32_t store_count;
    uint32_t stale_reads;
    bool value_pending; /* the workload's own code makes the newest store, after its hook */
    bool in_window;
    LIST_ENTRY(location) window;
};

static inline bool store_happens_before(const struct store *store,
                                        const struct model_thread *thread)
{
    return store->access.thread >= 0 &&
           store->epoch <= clock_get(&thread->clock, (uint32_t)store->access.thread);
}

/* The location that spans a word. Its newest store is brought up to date with memory. */
struct location *location_of(const volatile void *address, size_t size);
/* Adds a store directly after `older`, and writes it to memory if that makes it the newest. */
struct store *location_insert(struct location *location, struct store *older,
                              const struct past_access *access, uint64_t epoch);
/* Forgets all but so many of its newest stores. */
void location_trim(struct location *location, uint32_t count);

/* Takes note of a plain or volatile write, which no later load can miss. */
void locations_overwrite(const struct model_thread *thread, const struct access *access);
void locations_forget(uintptr_t address, size_t size);

/*
 * Code with no hooks may synchronize through a word, as the slow path of a prebuilt lock does. All
 * that shows is a value that no known store wrote. Neither the thread nor the order is known, so
 * such a write orders all that came before it. This looks for any, and says whether it found one.
 */
bool locations_notice_unseen_writes(void);
/* Likewise, but only among the words of the window, which is quicker. */
void window_notice_unseen_writes(void);

/* Ends the window if it has no room for one more access or fence. */
void window_make_room(void);
void window_end(void);
/* Adds a seq_cst fence, as the thread's next step, to the order of seq_cst events. */
void window_add_fence(const struct model_thread *thread);

#endif
