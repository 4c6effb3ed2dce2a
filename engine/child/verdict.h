/*
 * How a child ends. The first verdict wins, from any thread or signal handler, and the process
 * exits with it. A child runs one trial and no more, so its state is global.
 */
#ifndef ENGINE_CHILD_VERDICT_H
#define ENGINE_CHILD_VERDICT_H

#include "engine/child/shared_result.h"

#include <reusectl/workload.h>

extern struct shared_result *shared_result;
/* Is told of the events that the schedule asked for. */
extern void (*child_listener)(enum reusectl_event event, const struct reusectl_site *site,
                              const volatile void *where, uint64_t first, uint64_t second);
/* Fills in the shared result's counts before the exit. It must be safe in a signal handler. */
extern void (*child_tally)(void);
/* Takes the place of the exit. */
extern void (*child_ended)(const struct trial *trial);
/* The worker that this thread is running, for faults; else -1. */
extern _Thread_local int32_t child_worker;

void child_enter_phase(enum phase phase);

/* Shows the parent that the trial gets on. It is cheap enough for every operation. */
static inline void child_heartbeat(void)
{
    const uint64_t beats = atomic_load_explicit(&shared_result->heartbeat, memory_order_relaxed);

    atomic_store_explicit(&shared_result->heartbeat, beats + 1, memory_order_relaxed);
}

_Noreturn void verdict_give(enum outcome outcome, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
_Noreturn void verdict_pass(void);
/* Names a way in which the workload breaks the interface's rules. It is no failure, and no pass. */
_Noreturn void verdict_mistake(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* After setup() has returned NULL. The caller cleared errno before it called setup(). */
_Noreturn void verdict_setup_declined(void);

/* The two halves of a verdict, for a signal handler. The first returns to its first caller only. */
void verdict_claim(void);
_Noreturn void verdict_conclude(enum outcome outcome);

#endif
