/*
 * Stalls for real threads. One runner never sleeps, and so turns its counters over. The others
 * sleep, mostly just before they check one of its tags. Nothing here knows the width
 * or looks at the structure, so a census at 48 bits sees the same schedule as a narrow trial.
 */
#ifndef ENGINE_REAL_CHAOS_H
#define ENGINE_REAL_CHAOS_H

#include "engine/child/context.h"

/* In each worker's thread. */
void chaos_join(const struct trial_context *run, const struct reusectl_worker *worker);
void chaos_listen(enum reusectl_event event, const struct reusectl_site *site,
                  const volatile void *where, uint64_t first, uint64_t second);

#endif
