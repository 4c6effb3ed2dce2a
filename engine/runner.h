/* A trial from within its process: load the workload, run the schedule, check the result. */
#ifndef ENGINE_RUNNER_H
#define ENGINE_RUNNER_H

#include "engine/request.h"

_Noreturn void trial_run(const struct trial_request *request);

/* Runs a trial in this process, for a debugger. It ends in `ended`, which must not return. */
_Noreturn void engine_run_here(const struct trial_request *request,
                               void (*ended)(const struct trial *trial));

#endif
