/* Records the calls that a workload logs, for the linearizability check. */
#ifndef ENGINE_CHECK_HISTORY_H
#define ENGINE_CHECK_HISTORY_H

#include "engine/check/linearize.h"

/* A history that outgrows that is dropped, unless it was sealed in time. */
void history_open(size_t most_calls);
uint64_t history_now(void);
bool history_is_nearly_full(void);
/* Records no more. No operation may be under way. */
void history_seal(void);
/* A call that cannot be explained, or NULL. */
const struct call *history_close(sequential_model *model);

#endif
