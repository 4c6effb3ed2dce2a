#include "engine/sim/strategy/coverage.h"

#include "engine/child/verdict.h"
#include "engine/symbols/symbols.h"

enum { MOST_SITES = 2 * MAX_COVERED_SITES };

/* It outlasts every restore. Code that was inlined twice is two sites here, and one in the log. */
static struct known_site {
    const void *site;
    struct covered_site *covered;
    uint64_t chosen;
} sites[MOST_SITES];
static uint32_t site_count;

static struct covered_site *covered_site_of(const struct sim_thread *thread)
{
    static struct covered_site overflow;
    const void *const site = thread->code ? thread->code : thread->site;
    char name[SITE_NAME_SIZE];

    for (uint32_t index = 0; index < site_count; index++) {
        if (sites[index].site == site)
            return sites[index].covered;
    }
    if (site_count == MOST_SITES)
        return &overflow;

    struct covered_site *const covered = coverage_site(
        &shared_result->log.coverage, thread->code ? symbols_describe(site, name, sizeof name)
                                      : site       ? thread->site->name
                                                   : "unnamed");

    sites[site_count] = (struct known_site){site, covered ? covered : &overflow, 0};
    sites[site_count].covered->reached = true;
    return sites[site_count++].covered;
}

void coverage_note_reached(const struct sim_thread *thread)
{
    covered_site_of(thread);
}

void coverage_note_hold(const struct sim_thread *thread)
{
    covered_site_of(thread)->holds++;
}

void coverage_note_recurrence(const struct sim_thread *thread)
{
    covered_site_of(thread)->recurrences++;
}

const void *coverage_choose_site(uint64_t *random)
{
    const uint32_t first = reusectl_below(random, site_count);
    struct known_site *least = NULL;

    for (uint32_t offset = 0; offset < site_count; offset++) {
        struct known_site *const site = &sites[(first + offset) % site_count];

        if (!least || site->chosen < least->chosen)
            least = site;
    }
    if (!least)
        return NULL;
    least->chosen++;
    return least->site;
}
