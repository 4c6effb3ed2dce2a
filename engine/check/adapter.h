/*
 * Ready-made workloads for adapters: the few functions that connect a user's queue, stack, bag,
 * set, pool of ids or cell to reusectl.
 *
 * A workload decides which call each thread makes next, and whether the results could have come
 * from a correct structure. Each shape has two drivers. The one in sim/ sees one call at a time,
 * and judges each against all the others as it returns. The one in real/ must not make the threads
 * wait for each other, so it checks only what one thread can know, and balances its books at the
 * end. Neither searches for an order: values are unique, so a few rules decide.
 *
 * What must hold:
 * - No result of a correct structure is ever called a failure. Outside a set, false claims nothing.
 * - Every call runs in the thread whose number it is given, in the final check too.
 * - Memory does not grow with the length of a run, neither ours nor the structure's.
 * - In the simulator, all that is kept is state in the sense of engine/child/state.h.
 */
#ifndef ENGINE_CHECK_ADAPTER_H
#define ENGINE_CHECK_ADAPTER_H

#include "engine/child/context.h"

/*
 * The workload for the adapter that a dlopen() handle exports, or NULL if it exports no adapter
 * function. If a function is missing, or there are those of two shapes, the trial is spoiled.
 * The workload is named after its shape. It calls the adapter that was found last.
 */
const struct reusectl_workload *adapter_find(void *handle, const struct shape **shape);

/* Call it before setup(). Without it, the workload acts as under the native schedule. */
void adapter_prepare(const struct trial_context *run);

#endif
