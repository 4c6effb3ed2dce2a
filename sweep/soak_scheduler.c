#include "sweep/soak_scheduler.h"

#include "engine/system.h"
#include "sweep/trial_length.h"

#include <assert.h>
#include <stdlib.h>

/* After a spoiled trial. It doubles, so that a sick machine does not flood the database. */
#define FIRST_REST (50 * MILLISECOND)
enum { MOST_DOUBLINGS = 10 };

static uint64_t length_of(const struct experiment *experiment)
{
    return experiment->schedule == SCHEDULE_SIM ? experiment->operations : experiment->duration_ns;
}

bool soak_scheduler_init(struct soak_scheduler *scheduler, const struct targets *targets,
                         uint64_t budget_ns, bool fixed)
{
    scheduler->count = targets_count_cells(targets);
    assert(scheduler->count > 0);
    scheduler->jobs = calloc(scheduler->count, sizeof *scheduler->jobs);
    /* The rest of its share is for the short trial that measures its pace, and for delays. */
    scheduler->longest_ns = fixed ? 0 : budget_ns / scheduler->count / 10 * 8;
    for (size_t index = 0; scheduler->jobs != NULL && index < scheduler->count; index++) {
        struct soak_job *const job = &scheduler->jobs[index];
        const struct cell cell = targets_cell(targets, index);

        job->target = &targets->items[cell.target];
        job->bits = cell.bits;
        job->experiment = job->target->experiment;
    }
    return scheduler->jobs != NULL;
}

static uint64_t expected_ns(const struct soak_job *job)
{
    const uint64_t duration_ns = job->experiment.duration_ns;

    return job->cost_ns > duration_ns ? job->cost_ns : duration_ns;
}

/* Simulated trials may overlap, but only once a first one has shown how long they take. */
static bool can_start(const struct soak_job *job, uint64_t now_ns, uint64_t left_ns)
{
    const bool settled = job->next_length == 0 && job->cost_ns != 0;

    return now_ns >= job->rests_until_ns && expected_ns(job) < left_ns &&
           (job->under_way == 0 || settled);
}

struct soak_job *soak_scheduler_next(struct soak_scheduler *scheduler, uint64_t now_ns,
                                     uint64_t left_ns)
{
    struct soak_job *next = NULL;

    for (struct soak_job *job = scheduler->jobs; job < scheduler->jobs + scheduler->count; job++) {
        if (can_start(job, now_ns, left_ns) && (next == NULL || job->spent_ns < next->spent_ns))
            next = job;
    }
    if (next != NULL) {
        next->started++;
        next->under_way++;
    }
    return next;
}

bool soak_scheduler_has_work(const struct soak_scheduler *scheduler, uint64_t left_ns)
{
    for (size_t index = 0; index < scheduler->count; index++) {
        if (can_start(&scheduler->jobs[index], UINT64_MAX, left_ns))
            return true;
    }
    return false;
}

/* A trial that fails may stop early, so only passes tell how far counters get. */
static void judge_pace(const struct soak_scheduler *scheduler, struct soak_job *job,
                       const struct trial *pass)
{
    const uint64_t length = length_of(&job->experiment);
    const double ns_per_unit =
        job->experiment.schedule == SCHEDULE_SIM ? (double)job->cost_ns / (double)length : 1.0;

    job->wrapped += pass->wraps > 0;
    job->unwrapped += pass->wraps == 0;
    job->reached += pass->wraps == 0 ? (double)pass->highest_sequence : 0;
    if (job->unwrapped > job->wrapped && job->next_length == 0)
        job->next_length = length_to_wrap(job->bits, length, job->reached / (double)job->unwrapped,
                                          length_of(&job->target->experiment),
                                          (double)scheduler->longest_ns / ns_per_unit);
    job->out_of_reach = job->wrapped == 0 && job->next_length == 0;
}

static void lengthen(struct soak_job *job)
{
    struct experiment *const experiment = &job->experiment;
    const double growth = (double)job->next_length / (double)length_of(experiment);

    if (experiment->schedule == SCHEDULE_SIM) {
        job->cost_ns = (uint64_t)((double)job->cost_ns * growth);
        experiment->operations = job->next_length;
    } else {
        job->cost_ns = expected_ns(job) - experiment->duration_ns + job->next_length;
        experiment->duration_ns = job->next_length;
    }
    job->next_length = job->wrapped = job->unwrapped = 0;
    job->reached = 0;
}

/*
 * A trial that was held up by Ctrl-Z or a locked database is charged only its usual time. Otherwise
 * its combination would lose its turns, or seem too slow for the time that is left. A second slow
 * trial in a row is charged in full.
 */
static void bill(struct soak_job *job, uint64_t cost_ns)
{
    const uint64_t usual_ns = expected_ns(job);

    job->held_up = !job->held_up && usual_ns > 0 && cost_ns > 2 * usual_ns + SECOND;
    if (job->held_up)
        cost_ns = usual_ns;
    job->cost_ns = cost_ns > 0 ? cost_ns : 1;
    job->spent_ns += job->cost_ns;
}

void soak_scheduler_finish(const struct soak_scheduler *scheduler, struct soak_job *job,
                           const struct trial *trial, uint64_t now_ns, uint64_t cost_ns)
{
    job->under_way--;
    bill(job, cost_ns);
    if (trial->outcome == OUTCOME_ERROR) {
        job->rests_until_ns = now_ns + (FIRST_REST << job->spoiled_in_a_row);
        job->spoiled_in_a_row += job->spoiled_in_a_row < MOST_DOUBLINGS;
    } else {
        job->spoiled_in_a_row = 0;
    }
    if (trial->outcome == OUTCOME_OK && trial->wraps >= 0 && job->target->info.has_width &&
        job->bits != NO_BITS && !job->target->info.is_program)
        judge_pace(scheduler, job, trial);
    if (job->next_length != 0 && job->under_way == 0)
        lengthen(job);
}
