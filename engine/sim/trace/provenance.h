/*
 * Follows each tag from its issue through every word and thread that it passes, so that two
 * issues of the same bits can be told apart. The algorithm never sees any of this.
 */
#ifndef ENGINE_SIM_TRACE_PROVENANCE_H
#define ENGINE_SIM_TRACE_PROVENANCE_H

#include "engine/sim/log.h"
#include "engine/sim/scheduler.h"

void provenance_open(void);

/* Returns true, and fills in `match`, if the event is a false match that can do harm. */
bool provenance_follow(const struct sim_thread *thread, uint64_t event_number,
                       enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t tag, struct false_match *match);
/* The counter has been moved to `tag`. Returns how many uses that stands for. */
uint64_t provenance_skip(uint64_t tag);
/* Whether a thread's own counter lives there, and if so its latest tag. */
bool provenance_counter_at(const volatile void *where, uint64_t *tag);

#endif
