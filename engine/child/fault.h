/*
 * Turns a child's death into a verdict.
 *
 * Whatever ends a trial is the workload's own fault, unless there is evidence, at that very moment,
 * that the machine did it: a signal from another process or from the terminal, a resource limit, a
 * closed pipe for its output, bad RAM, or memory that still cannot be had. Every fatal signal is
 * caught so that its sender is known. The parent judges the deaths that no handler sees.
 */
#ifndef ENGINE_CHILD_FAULT_H
#define ENGINE_CHILD_FAULT_H

#include "engine/child/shared_result.h"

void fault_prepare(struct shared_result *shared, bool catch_faults);
/* Gives the calling thread a stack on which even an overflow can be reported. */
void fault_prepare_thread(void);

/*
 * SIGKILL and SIGSTOP cannot be caught, and the parent cannot learn who sent them. This has the
 * kernel report the process's own attempts to send them to itself, where seccomp is allowed.
 */
void fault_trap_own_kill(void);

#endif
