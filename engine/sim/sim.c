#include "engine/sim/sim.h"

#include "engine/child/near_miss.h"
#include "engine/child/verdict.h"
#include "engine/sim/arena.h"
#include "engine/sim/directors.h"
#include "engine/sim/history.h"
#include "engine/sim/stage.h"
#include "engine/sim/trace.h"
#include "engine/system.h"

#include <inttypes.h>
#include <stdio.h>

/* A history of laps would be all but the whole cost of a hunt, so a long one is given up. */
enum { TRIAL_CALLS = 1 << 22, SCRIPT_CALLS = 1 << 18, LOWEST_MAPPED_ADDRESS = 4096 };

static uint64_t started_ns;

static void tally(void)
{
    struct fault *const fault = &child_outbox->fault;

    child_outbox->operations = stage.operations;
    child_outbox->wraps = atomic_load(&reusectl_probes.wraps);
    child_outbox->highest_sequence = atomic_load(&reusectl_probes.highest_sequence);
    if (atomic_load(&child_outbox->phase) == PHASE_RUNNING)
        child_outbox->elapsed_ns = monotonic_ns() - started_ns;
    child_outbox->log.steps = stage.steps;
    /* Other addresses differ from run to run. */
    if (fault->address >= LOWEST_MAPPED_ADDRESS)
        fault->has_address = false;
}

static void direct(const struct sim_plan *plan)
{
    uint64_t random = run_seed(stage.run, STREAM_SCHEDULE, 0);

    if (plan->director == DIRECTOR_STALLS)
        direct_stalls(&random);
    else if (plan->director == DIRECTOR_SCRIPT)
        direct_script(plan->script);
    else
        direct_search(plan, &random);
}

uint64_t sim_run(struct run *run)
{
    static const struct sim_plan ordinary = {.director = DIRECTOR_STALLS};
    const struct trial_request *const request = run->request;
    const struct sim_plan *const plan = request->plan ? request->plan : &ordinary;
    const uint64_t structure_bytes = run->config.size * request->subject->bytes_per_element;

    arena_open(structure_bytes + memory_limit() / 8, plan->leads != NULL);
    if (run->workload->model)
        history_open(plan->director == DIRECTOR_STALLS ? TRIAL_CALLS : SCRIPT_CALLS);
    run->state = child_set_up(run->workload, &run->config);
    stage_open(run, plan->trace || plan->leads ? trace_open(plan) : 0);
    if (request->count_near_misses)
        near_miss_start();
    started_ns = monotonic_ns();
    child_tally = tally;
    child_enter_phase(PHASE_RUNNING);
    direct(plan);

    const uint64_t checksum = stage_close();

    if (near_misses)
        near_miss_submit(near_misses);
    return checksum;
}

void sim_check_history(const struct run *run)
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
