/*
 * Times an adapter's calls with nothing around them, to learn how fast its counters can move.
 *
 * One thread adds a value and removes it again, or for a cell only writes, for the experiment's
 * duration. It plays whichever two roles accept those calls, so a queue with one producer and one
 * consumer runs at the speed that it has without contention. Nothing is checked.
 */
#ifndef ENGINE_REAL_TIGHT_LOOP_H
#define ENGINE_REAL_TIGHT_LOOP_H

#include "engine/child/context.h"

/* Passes with the calls as its operations, or is spoiled if no thread accepts them. */
_Noreturn void tight_loop_run(const struct trial_context *run);

#endif
