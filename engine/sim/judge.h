/* The checks at the end of a simulated run. A failure ends the child. */
#ifndef ENGINE_SIM_JUDGE_H
#define ENGINE_SIM_JUDGE_H

#include "engine/child/context.h"

/* After the workload's own check, which may add calls. A violation ends the child. */
void sim_check_history(const struct trial_context *run);

/* Brings the threads to rest and makes every final check, for a search that will then restore. */
void sim_judge(void);

#endif
