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

bool census_add_trial(struct census *total, const struct census *trial)
{
    total->trials += trial->trials;
    total->operations += trial->operations;
    total->elapsed_ns += trial->elapsed_ns;
    total->step = trial->step;
    if (trial->highest_sequence > total->highest_sequence)
        total->highest_sequence = trial->highest_sequence;
    for (uint32_t index = 0; index < trial->site_count; index++) {
        if (!census_add_site(total, &trial->sites[index]))
            return false;
    }
    return true;
}

static void add_counter(struct census *census, const struct census_counter *counter)
{
    for (uint32_t index = 0; index < census->counter_count; index++) {
        struct census_counter *const known = &census->counters[index];

        if (strcmp(known->place, counter->place) == 0 && known->low_bit == counter->low_bit &&
            known->bits == counter->bits) {
            if (counter->top_rate > known->top_rate)
                known->top_rate = counter->top_rate;
            return;
        }
    }
    if (census->counter_count < MAX_COUNTERS)
        census->counters[census->counter_count++] = *counter;
}

bool census_add(struct census *total, const struct census *part)
{
    if (part->top_rate > total->top_rate)
        total->top_rate = part->top_rate;
    for (uint32_t index = 0; index < part->counter_count; index++)
        add_counter(total, &part->counters[index]);
    return census_add_trial(total, part);
}
