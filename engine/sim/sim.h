/* The sim schedule. */
#ifndef ENGINE_SIM_SIM_H
#define ENGINE_SIM_SIM_H

#include "engine/sim/judge.h"

/* Returns the workers' checksum once they have all finished. A hang ends the child. */
uint64_t sim_run(struct trial_context *run);

#endif
