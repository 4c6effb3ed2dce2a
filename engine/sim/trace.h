/*
 * A story takes two runs of the same plan. The first only looks for leads: the false match that
 * most likely did the harm, and the operations around it. The second puts those into words.
 */
#ifndef ENGINE_SIM_TRACE_H
#define ENGINE_SIM_TRACE_H

#include "engine/sim/plan.h"
#include "engine/sim/stage.h"

/* Returns the events that it needs. */
uint32_t trace_open(const struct sim_plan *plan);

void trace_begin(const struct actor *actor, bool in_lap);
void trace_end(const struct actor *actor);
void trace_event(const struct actor *actor, enum reusectl_event event,
                 const struct reusectl_site *site, const volatile void *where, uint64_t first,
                 uint64_t second);
/* This actor is about to run. */
void trace_switch(const struct actor *actor);
/* The last actor stopped only to give others their turn. */
void trace_fair_turn(void);
void trace_skip(const struct actor *actor, uint64_t tag);
void trace_stuck(const struct actor *actor);

#endif
