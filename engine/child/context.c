#include "engine/child/context.h"

#include "engine/child/verdict.h"

#include <errno.h>

_Atomic bool shape_has_added;

uint64_t stream_seed(const struct trial_context *run, uint32_t stream, uint32_t worker)
{
    return trial_seed(run->request->seed, stream, worker);
}

void *child_set_up(const struct reusectl_workload *workload, const struct reusectl_config *config)
{
    child_enter_phase(PHASE_SETUP);
    /* If setup() declines, errno tells a refusal from a lack of memory. */
    errno = 0;

    void *const state = workload->setup(config);

    if (!state)
        verdict_setup_declined();
    return state;
}
