#include "record/coverage.h"

#include <stdio.h>
#include <string.h>

struct covered_site *coverage_site(struct coverage *coverage, const char *name)
{
    for (uint32_t index = 0; index < coverage->site_count; index++) {
        if (strncmp(coverage->sites[index].name, name, SITE_NAME_SIZE - 1) == 0)
            return &coverage->sites[index];
    }
    if (coverage->site_count == MAX_COVERED_SITES)
        return NULL;

    struct covered_site *const site = &coverage->sites[coverage->site_count++];

    snprintf(site->name, sizeof site->name, "%s", name);
    return site;
}

void coverage_add_outcome(struct coverage *coverage, uint64_t hash)
{
    uint32_t index = 0;

    while (index < coverage->outcome_count && coverage->outcomes[index] != hash)
        index++;
    if (index == coverage->outcome_count && index < MAX_DISTINCT_OUTCOMES)
        coverage->outcomes[coverage->outcome_count++] = hash;
}

void coverage_add(struct coverage *total, const struct coverage *part)
{
    for (const struct covered_site *site = part->sites; site < part->sites + part->site_count;
         site++) {
        struct covered_site *const sum = coverage_site(total, site->name);

        if (!sum)
            continue;
        sum->reached |= site->reached;
        sum->holds += site->holds;
        sum->recurrences += site->recurrences;
    }
    for (uint32_t index = 0; index < part->outcome_count; index++)
        coverage_add_outcome(total, part->outcomes[index]);
    total->endings += part->endings;
    total->laps_run += part->laps_run;
    total->laps_fast_forwarded += part->laps_fast_forwarded;
    total->laps_out_of_reach += part->laps_out_of_reach;
    if (part->decline != DECLINE_NONE)
        total->decline = part->decline;
}
