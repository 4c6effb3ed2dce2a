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
/* The next advance is a lap, which ends when this tag is issued. */
void tracer_lap(uint64_t awaited);
void tracer_skip(const struct sim_thread *thread, uint64_t tag);
void tracer_stuck(const struct sim_thread *thread);

/* After each access of a built workload. */
void tracer_access(const struct sim_thread *thread, const struct access *access);
/* The thread is about to block on thread->wait. */
void tracer_block(const struct sim_thread *thread);
/* Around a TURN_REPEAT or a TURN_VARY. Of its `operations`, fast-forward did not run `skipped`. */
void tracer_repeat_begin(const struct turn *turn);
void tracer_repeat_end(uint64_t operations, uint64_t skipped);

/* A store, as a weak memory model remembers it. */
struct traced_store {
    int32_t thread;   /* -1 for the word's first value */
    const void *code; /* NULL if it is unknown */
    memory_order order;
    uint128_t value;
};

/* The access under way read one store although a newer one had been made. */
void tracer_stale_load(const struct traced_store *read, const struct traced_store *missed);
/* The access under way races with another thread's earlier one, and that ends the run. */
void tracer_race(const struct access *access, uint32_t other_thread, const void *other_code);
/* The current thread has allocated a block of the heap, or is about to free one. */
void tracer_heap(const void *block, bool freeing, const void *code);
/* What the workload writes to its standard output or error. The trace keeps the end of it. */
void tracer_output(const char *bytes, size_t size);

#endif
