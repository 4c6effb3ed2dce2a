/*
 * How a child ends. The first verdict wins, from any thread or signal handler, and the process
 * exits with it. A child runs one trial and no more, so its state is global.
 */
#ifndef ENGINE_CHILD_VERDICT_H
#define ENGINE_CHILD_VERDICT_H

#include "engine/outbox.h"

#include <reusectl/workload.h>

#include <sys/types.h>

extern struct outbox *child_outbox;
/* Is told of the events that the schedule asked for. */
extern void (*child_listener)(enum reusectl_event event, const struct reusectl_site *site,
                              const volatile void *where, uint64_t first, uint64_t second);
/* Fills in the outbox's counts before the exit. It must be safe in a signal handler. */
extern void (*child_tally)(void);
/* Takes the place of the exit. */
extern void (*child_ended)(const struct trial *trial);
/* The worker that this thread is running, for faults; else -1. */
extern _Thread_local int32_t child_worker;

/* Cuts a new child's ties: it dies with the parent, holds none of its files, and leaves no core. */
void child_detach(pid_t parent);
void child_enter_phase(enum phase phase);
void child_heartbeat(void);
/* Calls the workload's setup(), and ends the child if that declines. */
void *child_set_up(const struct reusectl_workload *workload, const struct reusectl_config *config);
/* Fresh zeroed pages, which cost nothing until they are touched. */
void *child_map(size_t size);

bool is_fault_signal(int number);
void verdict_prepare(struct outbox *outbox, bool catch_faults);
/* Gives the calling thread a stack on which even an overflow can be reported. */
void verdict_prepare_thread(void);

_Noreturn void verdict_give(enum outcome outcome, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
_Noreturn void verdict_pass(void);

#endif
