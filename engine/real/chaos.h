/*
 * Stalls for real threads. One runner never sleeps, and so turns its counters over. The others
 * sleep, mostly just before they check one of its tags. Nothing here knows the width
 * or looks at the structure, so a census at 48 bits sees the same schedule as a narrow trial.
 */
#ifndef ENGINE_REAL_CHAOS_H
#define ENGINE_REAL_CHAOS_H

#include "engine/child/context.h"

/* Before any worker starts. */
void chaos_prepare(const struct trial_context *run);
/* In each worker's thread. */
void chaos_join(const struct trial_context *run, const struct reusectl_worker *worker);
/* In each thread that a program starts. It does nothing under another schedule. */
void chaos_join_program(uint32_t index);
void chaos_listen(enum reusectl_event event, const struct reusectl_site *site,
                  const volatile void *where, uint64_t first, uint64_t second);

#endif
