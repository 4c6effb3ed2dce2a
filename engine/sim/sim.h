/* The sim schedule. */
#ifndef ENGINE_SIM_SIM_H
#define ENGINE_SIM_SIM_H

#include "engine/child/context.h"

/* Returns the workers' checksum once they have all finished. A hang ends the child. */
uint64_t sim_run(struct trial_context *run);
/* After the workload's own check, which may add calls. A violation ends the child. */
void sim_check_history(const struct trial_context *run);

#endif
