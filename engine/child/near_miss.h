/*
 * Counts how stale each checked tag was, by site. Each thread writes to a table of its own.
 *
 * A narrow run takes the steps of a full-width one until some comparison of two tags from one
 * counter comes out equal where the full numbers differ. Every such comparison reports here, so the
 * counts foretell the first false match of a run, and a failure needs one. They leave out those
 * that follow from it, since at full width the first check turns the thread back.
 *
 * Which sites can do harm is argued at the top of dcss.h, kcas.h and llx.h, and tested in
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
};

/* The calling thread's, or NULL. */
extern _Thread_local struct near_miss_table *near_misses;

/* Has the calling thread count from now on. */
struct near_miss_table *near_miss_start(void);
/* The first check at a site; returns its row. */
struct census_site *near_miss_add_site(struct near_miss_table *table,
                                       const struct reusectl_site *site);
/* The hooks of a built workload call this after each access. */
void near_miss_access(const struct access *access);
/* Adds a stopped thread's counts to the shared result. */
void near_miss_submit(const struct near_miss_table *table);

static inline void near_miss_count(struct near_miss_table *table, const struct reusectl_site *site,
                                   uint64_t held, uint64_t found)
{
    const uint64_t one = reusectl_tag_sequence(held);
    const uint64_t other = reusectl_tag_sequence(found);
    const uint64_t distance = one < other ? other - one : one - other;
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

#endif
