/*
 * Ready-made workloads for adapters: the few functions that connect a user's queue, stack, bag,
 * set, pool of ids or cell to reusectl.
 */
#ifndef ENGINE_CHECK_ADAPTER_H
#define ENGINE_CHECK_ADAPTER_H

#include "engine/child/shape.h"

#include <reusectl/workload.h>

/*
 * The workload for the adapter that a dlopen() handle exports, or NULL if it exports no adapter
 * function. If a function is missing, or there are those of two shapes, the trial is spoiled.
 * The workload is named after its shape. It calls the adapter that was found last.
 */
const struct reusectl_workload *adapter_find(void *handle, const struct shape **shape);

#endif
