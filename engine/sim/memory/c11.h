/* The C11 memory model. */
#ifndef ENGINE_SIM_MEMORY_C11_H
#define ENGINE_SIM_MEMORY_C11_H

#include "engine/child/context.h"
#include "engine/sim/weak_memory.h"

/* Call it after set-up, all of which happens before whatever any thread does. */
const struct weak_memory *c11_open(const struct trial_context *run);

#endif
