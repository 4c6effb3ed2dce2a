/*
 * The tracer watches a simulated run, decides which ABA is most likely to have done the harm, and
 * puts the steps around it into words. It never changes how the run goes.
 *
 * An annotated workload reports its tags, and each is followed from its issue through every word
 * and thread that it passes (tags.h, provenance.h). A check that passes on two different issues of
 * the same bits is a false match. A built workload reports its accesses, and there a false match
 * is a check that passes on a word that was changed after the thread read it (accesses.h, aba.h).
 *
 * The culprit is known only at the end. So the tracer records every operation outside the laps and
 * the few at either end of a lap, and the parent chooses among them. The middle of a long lap runs
 * unwatched, at nearly full speed. If something that matters was not recorded, as in a long trial
 * that nobody has shrunk, the parent runs the plan again, and tells the tracer what to record.
 *
 * What must hold:
 * - Two traced runs of one plan give their events the same numbers.
 * - No entry holds an address, or anything else that differs from run to run, in its text.
 * - The tracer's own memory is no part of the run's state, so fast-forward leaves it alone.
 *
 * Call these only while scheduler.tracing is set.
 */
#ifndef ENGINE_SIM_TRACE_TRACER_H
#define ENGINE_SIM_TRACE_TRACER_H

#include "engine/sim/plan.h"
#include "engine/sim/scheduler.h"

/* Returns the events that it needs. */
uint32_t tracer_open(const struct sim_plan *plan);

void tracer_begin(const struct sim_thread *thread, bool in_lap);
void tracer_end(const struct sim_thread *thread);
/* This thread is about to run. */
void tracer_switch(const struct sim_thread *thread);
/* The last thread stopped only to give others their turn. */
void tracer_fair_turn(void);
/* The run is about to end as a hang, and this thread is one of those that cannot finish. */
void tracer_stuck(const struct sim_thread *thread);

/* For annotated workloads. */

void tracer_event(const struct sim_thread *thread, enum reusectl_event event,
                  const struct reusectl_site *site, const volatile void *where, uint64_t first,
                  uint64_t second);
/* The next advance is a lap, which ends when this tag is issued. */
void tracer_lap(uint64_t awaited);
/* The thread's counter has been moved to this tag. */
void tracer_skip(const struct sim_thread *thread, uint64_t tag);

/* For built workloads. */

/* After each access. Within a lap, those of the first period are enough. */
void tracer_access(const struct sim_thread *thread, const struct access *access);
/* The thread is about to block on thread->wait. */
void tracer_block(const struct sim_thread *thread);
/* The current thread has allocated a block of the heap, or is about to free one. */
void tracer_heap(const void *block, bool freeing, const void *code);
/* What the workload writes to its standard output or error. The trace keeps the end of it. */
void tracer_output(const char *bytes, size_t size);
/* Around a TURN_REPEAT or a TURN_VARY. Of its `operations`, fast-forward did not run `skipped`. */
void tracer_repeat_begin(const struct turn *turn);
void tracer_repeat_end(uint64_t operations, uint64_t skipped);

/* Counts a false match. It is the place for a debugger's breakpoint, and the manual names it. */
void on_false_match(void);

#endif
