#include "record/census.h"

#include <string.h>

bool census_add_site(struct census *census, const struct census_site *site)
{
    uint32_t index = 0;

    while (index < census->site_count && strcmp(census->sites[index].name, site->name) != 0)
        index++;
    if (index == CENSUS_MAX_SITES)
        return false;

    struct census_site *const sum = &census->sites[index];

    if (index == census->site_count) {
        *sum = *site;
        census->site_count++;
        return true;
    }
    sum->harmless = sum->harmless && site->harmless;
    sum->carried = sum->carried && site->carried;
    if (site->greatest_distance > sum->greatest_distance)
        sum->greatest_distance = site->greatest_distance;
    for (uint32_t bit = 0; bit < MAX_BITS; bit++) {
        sum->by_magnitude[bit] += site->by_magnitude[bit];
        sum->by_divisor[bit] += site->by_divisor[bit];
    }
    return true;
}

bool census_add(struct census *total, const struct census *part)
{
    total->trials += part->trials;
    total->operations += part->operations;
    total->elapsed_ns += part->elapsed_ns;
    total->step = part->step;
    if (part->highest_sequence > total->highest_sequence)
        total->highest_sequence = part->highest_sequence;
    for (uint32_t index = 0; index < part->site_count; index++) {
        if (!census_add_site(total, &part->sites[index]))
            return false;
    }
    return true;
}
