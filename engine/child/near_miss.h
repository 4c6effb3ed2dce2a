/*
 * Counts how stale each checked tag was, by site. Each real thread writes to a table of its own.
 *
 * A narrow run takes the same steps as a full-width one, until a comparison of two tags from one
 * counter comes out equal where the full numbers differ (ABA). Every such comparison reports here,
 * so the counts predict the first false match of a run, and a failure needs one. They leave out the
 * false matches that follow from the first, since at full width that check turns the thread back.
 *
 * An annotated workload reports its checks itself. In a built workload a check is a CAS, a second
 * load or a futex wait, at a site that is known to check a discovered counter.
 *
 * Which built-in sites can do harm is argued at the top of dcss.h, kcas.h and llx.h, and tested in
 * tests/unit/library/test_sites.c.
 */
#ifndef ENGINE_CHILD_NEAR_MISS_H
#define ENGINE_CHILD_NEAR_MISS_H

#include "engine/child/access.h"
#include "record/census.h"

#include <reusectl/workload.h>

struct near_miss_table {
    uint32_t count;
    const struct reusectl_site *sites[CENSUS_MAX_SITES];
    struct census_site counts[CENSUS_MAX_SITES];

    /* The real thread that owns it, and how many operations that had finished at its last access.
     */
    const struct reusectl_worker *worker;
    uint64_t operations;
};

/* The calling thread's, or NULL. */
extern _Thread_local struct near_miss_table *near_misses;

/* Names the counters of a built workload. Call it once the object is loaded, before any start. */
void near_miss_watch(const struct found_counters *counters);
/* Has the calling thread count from now on. */
struct near_miss_table *near_miss_start(void);
/* The first check at a site; returns its row. */
struct census_site *near_miss_add_site(struct near_miss_table *table,
                                       const struct reusectl_site *site);
/* The hooks of a built workload call this after each access. */
void near_miss_access(const struct access *access);
/* A simulated thread begins an operation. A word that it read before is no longer held. */
void near_miss_begin_operation(uint32_t worker);
/* Adds a stopped thread's counts to the shared result. */
void near_miss_submit(const struct near_miss_table *table);

/* The distance is from 1 to 2^MAX_BITS - 1. */
static inline void near_miss_note(struct near_miss_table *table, const struct reusectl_site *site,
                                  uint64_t distance)
{
    uint32_t row = 0;

    while (row < table->count && table->sites[row] != site)
        row++;

    struct census_site *const counts =
        row < table->count ? &table->counts[row] : near_miss_add_site(table, site);

    counts->by_magnitude[63 - __builtin_clzll(distance)]++;
    counts->by_divisor[__builtin_ctzll(distance)]++;
    if (distance > counts->greatest_distance)
        counts->greatest_distance = distance;
}

/* For two different tags of one counter. */
static inline void near_miss_count(struct near_miss_table *table, const struct reusectl_site *site,
                                   uint64_t held, uint64_t found)
{
    const uint64_t one = reusectl_tag_sequence(held);
    const uint64_t other = reusectl_tag_sequence(found);

    near_miss_note(table, site, one < other ? other - one : one - other);
}

#endif
