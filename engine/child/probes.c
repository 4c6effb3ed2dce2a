/* Where a workload's probe points enter the engine. */
#include "engine/child/near_miss.h"
#include "engine/child/verdict.h"

_Thread_local struct reusectl_probes reusectl_probes = {.countdown = INT64_MAX};

void (*child_listener)(enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t first, uint64_t second);

void reusectl_on_event(enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t first, uint64_t second)
{
    if (event == REUSECTL_EVENT_MISMATCH && near_misses)
        near_miss_count(near_misses, site, first, second);
    else if (child_listener)
        child_listener(event, site, where, first, second);
}
