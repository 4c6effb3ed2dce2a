/*
 * A trace takes two runs of the same plan. The first only looks for the trace focus: the false
 * match that most likely did the harm, and the operations around it. The second puts those into
 * words.
 */
#ifndef ENGINE_SIM_TRACE_TRACER_H
#define ENGINE_SIM_TRACE_TRACER_H

#include "engine/sim/plan.h"
#include "engine/sim/scheduler.h"

/* Returns the events that it needs. */
uint32_t tracer_open(const struct sim_plan *plan);

void tracer_begin(const struct sim_thread *thread, bool in_lap);
void tracer_end(const struct sim_thread *thread);
void tracer_event(const struct sim_thread *thread, enum reusectl_event event,
                  const struct reusectl_site *site, const volatile void *where, uint64_t first,
                  uint64_t second);
/* This thread is about to run. */
void tracer_switch(const struct sim_thread *thread);
/* The last thread stopped only to give others their turn. */
void tracer_fair_turn(void);
void tracer_skip(const struct sim_thread *thread, uint64_t tag);
void tracer_stuck(const struct sim_thread *thread);

/* After each access of a built workload. */
void tracer_access(const struct sim_thread *thread, const struct access *access);
/* The thread is about to block on thread->wait. */
void tracer_block(const struct sim_thread *thread);
/* Around a TURN_REPEAT or a TURN_VARY. Of its `operations`, fast-forward did not run `skipped`. */
void tracer_repeat_begin(const struct turn *turn);
void tracer_repeat_end(uint64_t operations, uint64_t skipped);

#endif
