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

/*
 * Stalls are spent on the runner's tags, and mostly before a CAS. One at an earlier check of the
 * same tag would make the CAS moot. `*has_swapped` keeps whether any check so far was a CAS.
 */
static inline bool stall_is_due(bool *has_swapped, bool swapping, uint64_t tag, uint64_t *random)
{
    *has_swapped |= swapping;

    const uint32_t sixteenths = swapping ? 14 : *has_swapped ? 1 : 6;

    return (reusectl_tag_kind(tag) == REUSECTL_SHARED_KIND || reusectl_tag_owner(tag) == RUNNER) &&
           reusectl_below(random, 16) < sixteenths;
}

/* About log-uniform, from 2^least up to 2^most. */
static inline uint64_t draw_widely(uint64_t *random, uint32_t least, uint32_t most)
{
    const uint64_t floor = UINT64_C(1) << (least + reusectl_below(random, most - least));

    return floor + reusectl_below(random, floor);
}

#endif
