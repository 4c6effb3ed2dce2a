#include "engine/child/near_miss.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"

#include <stdio.h>

_Thread_local struct near_miss_table *near_misses;

static _Noreturn void too_many_sites(void)
{
    verdict_give(OUTCOME_ERROR, "a census has room for %d sites that check tags", CENSUS_MAX_SITES);
}

struct near_miss_table *near_miss_start(void)
{
    near_misses = child_map(sizeof *near_misses);
    reusectl_probes.wanted |= REUSECTL_EVENT_MISMATCH;
    return near_misses;
}

struct census_site *near_miss_add_site(struct near_miss_table *table,
                                       const struct reusectl_site *site)
{
    if (table->count == CENSUS_MAX_SITES)
        too_many_sites();

    struct census_site *const counts = &table->counts[table->count];

    table->sites[table->count++] = site;
    snprintf(counts->name, sizeof counts->name, "%s", site ? site->name : "unnamed");
    counts->harmless = site && (site->claims & REUSECTL_HARMLESS);
    counts->carried = site && (site->claims & REUSECTL_CARRIED);
    return counts;
}

void near_miss_access(const struct access *access)
{
    (void)access;
}

void near_miss_submit(const struct near_miss_table *table)
{
    shared_result->has_census = true;
    for (uint32_t row = 0; row < table->count; row++) {
        if (!census_add_site(&shared_result->census, &table->counts[row]))
            too_many_sites();
    }
}
