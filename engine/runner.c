#include "engine/runner.h"

#include "engine/check/adapter.h"
#include "engine/child/arena.h"
#include "engine/child/fault.h"
#include "engine/child/near_miss.h"
#include "engine/child/verdict.h"
#include "engine/load/object.h"
#include "engine/real/chaos.h"
#include "engine/real/tight_loop.h"
#include "engine/real/worker_pool.h"
#include "engine/sim/fiber.h"
#include "engine/sim/plan.h"
#include "engine/sim/sim.h"
#include "engine/system.h"

#include <inttypes.h>

static const struct reusectl_workload *choose_built_in(const struct trial_request *request)
{
    const struct workload_info *const info = request->info;

    if (request->experiment->schedule != SCHEDULE_NATIVE)
        return info->probed;
    if (!request->count_near_misses)
        return info->plain;
    return info->counting ? info->counting : info->probed;
}

static void load_workload(struct trial_context *run)
{
    const struct trial_request *const request = run->request;
    const enum schedule schedule = request->experiment->schedule;
    const bool real_threads = request->plan && request->plan->real_threads;
    enum object_use use = OBJECT_REAL;

    if (request->info->plain) {
        run->workload = choose_built_in(request);
        return;
    }
    if (schedule == SCHEDULE_NATIVE && !request->count_near_misses)
        use = OBJECT_PLAIN;
    if (real_threads)
        fiber_use_real_threads();
    if (schedule == SCHEDULE_SIM) {
        /* The object's constructors may allocate. */
        arena_open(run->config.size * request->info->bytes_per_element + memory_limit() / 8, false);
        use = OBJECT_SIMULATED;
    }

    const struct object *const object =
        object_load(request->info, (struct load_options){use, request->seed, real_threads});

    run->workload = object->workload;
    run->shape = object->shape;
    if (run->shape)
        adapter_prepare(run);
}

/* A pass would say nothing of this width, if the counters do not wrap at it. */
static void check_tag_width(const struct trial_context *run)
{
    const uint64_t highest = shared_result->highest_sequence;

    if (run->request->info->has_width && highest >> run->config.bits != 0)
        verdict_mistake("it issued a tag with the sequence number %" PRIu64 ", which is wider than "
                        "--bits %" PRIu32 "; its counters must wrap at config->bits",
                        highest, run->config.bits);
}

static void complete_census(const struct trial_context *run, struct census *census)
{
    census->trials = 1;
    census->operations = shared_result->operations;
    census->elapsed_ns = shared_result->elapsed_ns;
    census->highest_sequence = shared_result->highest_sequence;
    census->step = run->request->info->step;
}

void trial_run(const struct trial_request *request)
{
    const struct experiment *const experiment = request->experiment;
    const bool simulated = experiment->schedule == SCHEDULE_SIM;
    const bool is_full_width = request->info->ignores_bits || request->bits == NO_BITS;
    struct trial_context run = {
        .request = request,
        .config = {.bits = is_full_width ? MAX_BITS : request->bits,
                   .threads = experiment->threads,
                   .size = trial_size(request),
                   .k = experiment->k,
                   .updates = experiment->updates > 0 ? (uint32_t)experiment->updates : 0,
                   .seed = request->seed},
    };

    load_workload(&run);
    if (request->tight_loop)
        tight_loop_run(&run);
    if (request->counters)
        near_miss_watch(request->counters);
    if (experiment->schedule == SCHEDULE_CHAOS)
        chaos_prepare(&run);

    const uint64_t checksum = simulated ? sim_run(&run) : pool_run(&run);

    child_tally();
    child_enter_phase(PHASE_CHECKING);
    run.workload->check(run.state, checksum);
    if (simulated)
        sim_check_history(&run);
    check_tag_width(&run);
    if (run.workload->descriptor_bytes)
        shared_result->costs.descriptor_bytes = (int64_t)run.workload->descriptor_bytes(run.state);
    if (shared_result->has_census)
        complete_census(&run, &shared_result->census);
    verdict_pass();
}

void engine_run_here(const struct trial_request *request, void (*ended)(const struct trial *trial))
{
    static struct shared_result shared;

    child_ended = ended;
    fault_prepare(&shared, false);
    trial_run(request);
}
