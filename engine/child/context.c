#include "engine/child/context.h"

#include "engine/child/verdict.h"

uint64_t stream_seed(const struct trial_context *run, uint32_t stream, uint32_t worker)
{
    return trial_seed(run->request->seed, stream, worker);
}

void *child_set_up(const struct reusectl_workload *workload, const struct reusectl_config *config)
{
    child_enter_phase(PHASE_SETUP);

    void *const state = workload->setup(config);

    if (!state)
        verdict_give(OUTCOME_ERROR, "the workload's setup() returned NULL");
    return state;
}
