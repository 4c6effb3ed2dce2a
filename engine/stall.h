/* What the chaos and sim schedules share: who stalls, where, and for how long. */
#ifndef ENGINE_STALL_H
#define ENGINE_STALL_H

#include <reusectl/workload.h>

/* Whether the tag could go stale, and do harm, while this thread waits with it. */
static inline bool is_worth_holding(const struct reusectl_site *site, uint64_t tag, uint32_t thread)
{
    return !(site && (site->claims & REUSECTL_HARMLESS)) &&
           (reusectl_tag_kind(tag) == REUSECTL_SHARED_KIND || reusectl_tag_owner(tag) != thread);
}

/* The one thread that never sleeps, and so turns its counters over. */
enum { RUNNER = 0 };

/* How often a trial has stalled at each site. Threads share it; a lost update does no harm. */
struct stall_counts {
    struct {
        _Atomic(const struct reusectl_site *) site;
        _Atomic uint32_t stalls;
    } rows[32];
    _Atomic uint32_t most;
};

/*
 * Stalls are spent on the runner's tags, and spread evenly over the sites. One at the first check
 * of a tag makes the later checks moot, and those are the ones that guard a write.
 */
bool stall_is_due(struct stall_counts *counts, const struct reusectl_site *site, uint64_t tag,
                  uint64_t *random);

/* About log-uniform, from 2^least up to 2^most. */
static inline uint64_t draw_widely(uint64_t *random, uint32_t least, uint32_t most)
{
    const uint64_t floor = UINT64_C(1) << (least + reusectl_below(random, most - least));

    return floor + reusectl_below(random, floor);
}

#endif
