/* The sim schedule. */
#ifndef ENGINE_SIM_SIM_H
#define ENGINE_SIM_SIM_H

#include "engine/child/trial.h"

/* Returns the workers' checksum once they have all finished. A hang ends the child. */
uint64_t sim_run(struct run *run);
/* After the workload's own check, which may add calls. A violation ends the child. */
void sim_check_history(const struct run *run);

#endif
