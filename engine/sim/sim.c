#include "engine/sim/sim.h"

#include "engine/check/history.h"
#include "engine/child/arena.h"
#include "engine/child/near_miss.h"
#include "engine/child/verdict.h"
#include "engine/sim/memory/c11.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/strategy/strategy.h"
#include "engine/sim/trace/tracer.h"
#include "engine/system.h"

/* A history of laps would be all but the whole cost of a hunt, so a long one is undecided. */
enum { TRIAL_CALLS = 1 << 22, INTERLEAVING_CALLS = 1 << 20, LOWEST_MAPPED_ADDRESS = 4096 };

static uint64_t started_ns;

static void tally(void)
{
    struct fault *const fault = &shared_result->fault;

    shared_result->operations = scheduler.operations;
    shared_result->wraps = atomic_load(&reusectl_probes.wraps);
    shared_result->highest_sequence = atomic_load(&reusectl_probes.highest_sequence);
    if (atomic_load(&shared_result->phase) == PHASE_RUNNING)
        shared_result->elapsed_ns = monotonic_ns() - started_ns;
    shared_result->log.threads = scheduler.count;
    shared_result->log.steps = scheduler.steps;
    /* Other addresses differ from run to run. */
    if (fault->address >= LOWEST_MAPPED_ADDRESS)
        fault->has_address = false;
}

static void run_strategy(const struct sim_plan *plan)
{
    uint64_t random = stream_seed(scheduler.run, STREAM_SCHEDULE, 0);

    if (plan->strategy == STRATEGY_REPLAY)
        strategy_replay(plan);
    else if (scheduler.run->request->info->is_program)
        strategy_program(plan, &random);
    else if (plan->strategy == STRATEGY_STALLS)
        strategy_stalls(&random);
    else if (plan->strategy == STRATEGY_SURVEY)
        strategy_survey(plan, &random);
    else if (plan->strategy == STRATEGY_ENDINGS)
        strategy_endings(plan, &random);
    else
        strategy_search(plan, &random);
}

static size_t most_logged_calls(const struct sim_plan *plan)
{
    if (plan->strategy == STRATEGY_STALLS)
        return TRIAL_CALLS;
    return plan->whole_history ? SIZE_MAX : INTERLEAVING_CALLS;
}

uint64_t sim_run(struct trial_context *run)
{
    static const struct sim_plan ordinary = {.strategy = STRATEGY_STALLS};
    const struct trial_request *const request = run->request;
    const struct sim_plan *const plan = request->plan ? request->plan : &ordinary;
    const uint64_t structure_bytes = run->config.size * request->info->bytes_per_element;

    /* A traced run is the only one at the time, and nothing is reclaimed while its lap holds a
     * thread. */
    arena_open(structure_bytes + memory_limit() / (plan->trace ? 2 : 8), plan->trace);
    if (run->workload->model)
        history_open(most_logged_calls(plan));
    run->state = child_set_up(run->workload, &run->config);
    if (request->experiment->memory == MEMORY_C11)
        weak_memory = c11_open(run);
    scheduler_open(run, plan->trace ? tracer_open(plan) : 0);
    if (request->count_near_misses)
        near_miss_start();
    started_ns = monotonic_ns();
    child_tally = tally;
    child_enter_phase(PHASE_RUNNING);
    run_strategy(plan);

    const uint64_t checksum = scheduler_close();

    if (near_misses)
        near_miss_submit(near_misses);
    return checksum;
}
