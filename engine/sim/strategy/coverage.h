/* Keeps count of the checks at which a search has held a thread, so that it can try the others. */
#ifndef ENGINE_SIM_STRATEGY_COVERAGE_H
#define ENGINE_SIM_STRATEGY_COVERAGE_H

#include "engine/sim/scheduler.h"

/* Each is about the check before which the thread is waiting. */
void coverage_note_reached(const struct sim_thread *thread);
void coverage_note_hold(const struct sim_thread *thread);
void coverage_note_recurrence(const struct sim_thread *thread);

/* One of the checks that this run has aimed at least, for triggers.site; NULL if it knows none. */
const void *coverage_choose_site(uint64_t *random);

#endif
