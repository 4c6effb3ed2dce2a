#include "engine/sim/judge.h"

#include "engine/check/history.h"
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"

#include <inttypes.h>
#include <stdio.h>

void sim_check_history(const struct trial_context *run)
{
    const struct reusectl_workload *const workload = run->workload;
    const struct call *const call = history_close(workload->model);
    char name[TEXT_SIZE / 2];
    char caller[32] = "the final";

    if (!call)
        return;
    if (workload->name_call)
        workload->name_call(call->object, call->operation, call->argument, call->result, name,
                            sizeof name);
    else
        snprintf(name, sizeof name,
                 "call %" PRIu32 "(%" PRIu64 ") = %" PRIu64 " on object %" PRIu64, call->operation,
                 call->argument, call->result, call->object);
    if (call->thread >= 0)
        snprintf(caller, sizeof caller, "T%" PRId32 "'s", call->thread);
    verdict_give(OUTCOME_HISTORY, "not linearizable: no order of the calls explains %s %s", caller,
                 name);
}

void sim_judge(void)
{
    const struct trial_context *const run = scheduler.run;
    const uint64_t checksum = scheduler_close();

    child_enter_phase(PHASE_CHECKING);
    run->workload->check(run->state, checksum);
    sim_check_history(run);
    child_enter_phase(PHASE_RUNNING);
}
