#include "engine/child/trial.h"

#include "engine/child/verdict.h"
#include "engine/object.h"
#include "engine/real/crew.h"
#include "engine/sim/sim.h"

uint64_t run_seed(const struct run *run, uint32_t stream, uint32_t worker)
{
    return trial_seed(run->request->seed, stream, worker);
}

static const struct reusectl_workload *choose_build(const struct trial_request *request)
{
    const struct subject *const subject = request->subject;

    if (!subject->plain)
        return object_load(subject);
    if (request->experiment->schedule != SCHEDULE_NATIVE)
        return subject->probed;
    if (!request->count_near_misses)
        return subject->plain;
    return subject->counting ? subject->counting : subject->probed;
}

static void complete_census(const struct run *run, struct census *census)
{
    census->trials = 1;
    census->operations = child_outbox->operations;
    census->elapsed_ns = child_outbox->elapsed_ns;
    census->highest_sequence = child_outbox->highest_sequence;
    census->step = run->request->subject->step;
}

void trial_run(const struct trial_request *request)
{
    const struct experiment *const experiment = request->experiment;
    const bool simulated = experiment->schedule == SCHEDULE_SIM;
    struct run run = {
        .request = request,
        .workload = choose_build(request),
        .config = {.bits = request->bits,
                   .threads = experiment->threads,
                   .size = trial_size(request),
                   .k = experiment->k,
                   .updates = experiment->updates > 0 ? (uint32_t)experiment->updates : 0,
                   .seed = request->seed},
    };
    const uint64_t checksum = simulated ? sim_run(&run) : crew_run(&run);

    child_tally();
    child_enter_phase(PHASE_CHECKING);
    run.workload->check(run.state, checksum);
    if (simulated)
        sim_check_history(&run);
    if (run.workload->descriptor_bytes)
        child_outbox->costs.descriptor_bytes = (int64_t)run.workload->descriptor_bytes(run.state);
    if (child_outbox->has_census)
        complete_census(&run, &child_outbox->census);
    verdict_pass();
}

void engine_run_here(const struct trial_request *request, void (*ended)(const struct trial *trial))
{
    static struct outbox outbox;

    child_ended = ended;
    verdict_prepare(&outbox, false);
    trial_run(request);
}
