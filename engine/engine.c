#include "engine/engine.h"

#include "engine/child/fault.h"
#include "engine/hang_limit.h"
#include "engine/interrupt.h"
#include "engine/process.h"
#include "engine/runner.h"
#include "engine/system.h"

#include <stdio.h>
#include <string.h>

enum { QUEUE_SIZE = 256 };

struct job {
    struct trial_request request;
    struct process process;
    int64_t started_ms;
};

/* Trials from their request to their delivery, oldest first. */
struct queue {
    const struct trial_source *source;
    log_watcher *watch;
    struct job jobs[QUEUE_SIZE];
    uint64_t delivered;
    uint64_t started;
    uint32_t cores;
    bool has_waiting; /* a request that needs the machine to itself */
    struct trial_request waiting;
};

static struct job *job_at(struct queue *queue, uint64_t position)
{
    return &queue->jobs[position % QUEUE_SIZE];
}

static bool is_simulated(const struct trial_request *request)
{
    return request->experiment->schedule == SCHEDULE_SIM;
}

static uint64_t bytes_needed(const struct trial_request *request)
{
    return request->experiment->size * request->info->bytes_per_element;
}

static bool has_room(struct queue *queue)
{
    uint32_t running = 0;
    uint64_t bytes = 0;

    for (uint64_t position = queue->delivered; position < queue->started; position++) {
        const struct job *const job = job_at(queue, position);

        if (!is_simulated(&job->request))
            return false;
        if (job->process.pid != 0) {
            running++;
            bytes += bytes_needed(&job->request);
        }
    }

    const uint64_t queued = queue->started - queue->delivered;

    return running < queue->cores && bytes < memory_limit() / 4 && queued < QUEUE_SIZE &&
           queued < UINT64_C(8) * queue->cores;
}

static bool is_users(const struct trial_request *request)
{
    return request->info->path[0] != '\0';
}

static void run_in_child(const void *request)
{
    if (is_users(request))
        fault_trap_own_kill();
    trial_run(request);
}

static void start_jobs(struct queue *queue)
{
    while (has_room(queue)) {
        if (!queue->has_waiting) {
            queue->waiting = (struct trial_request){0};
            queue->has_waiting = queue->source->next(queue->source->context, &queue->waiting);
        }
        if (!queue->has_waiting ||
            (!is_simulated(&queue->waiting) && queue->started != queue->delivered))
            return;

        struct job *const job = job_at(queue, queue->started++);

        queue->has_waiting = false;
        job->request = queue->waiting;
        job->started_ms = (int64_t)(clock_ns(CLOCK_REALTIME) / MILLISECOND);
        process_start(&job->process, hang_limit_silence(&job->request), run_in_child,
                      &job->request);
    }
}

static bool accept_census(struct census *census)
{
    if (census->site_count > CENSUS_MAX_SITES)
        return false;
    for (uint32_t index = 0; index < census->site_count; index++)
        census->sites[index].name[NAME_SIZE - 1] = '\0';
    return true;
}

static void read_shared_result(const struct trial_request *request, struct shared_result *shared,
                               struct trial_result *result)
{
    struct trial *const trial = &result->trial;
    const uint64_t widest =
        (UINT64_C(1) << (request->bits != NO_BITS ? request->bits : MAX_BITS)) - 1;

    trial->operations = shared->operations & INT64_MAX;
    trial->elapsed_ns = shared->elapsed_ns & INT64_MAX;
    trial->highest_sequence = shared->highest_sequence < widest ? shared->highest_sequence : widest;
    if (shared->highest_sequence != 0 || shared->wraps != 0 || request->info->has_tags)
        trial->wraps = (int64_t)(shared->wraps & INT64_MAX);
    trial->races_ignored = shared->races_ignored & INT64_MAX;
    if (trial->outcome == OUTCOME_ERROR && shared->obstacle < OBSTACLE_COUNT)
        result->obstacle = (enum obstacle)shared->obstacle;
    if (trial->outcome == OUTCOME_OK) {
        /* A search tries few threads and few calls on purpose, so it judges its runs as a whole. */
        trial->vacuous = shared->vacuous;
        trial->undecided = shared->undecided || (shared->vacuous && !request->plan);
        result->costs = shared->costs;
        result->cpu_ns = shared->cpu_ns;
        if (shared->has_census && accept_census(&shared->census))
            result->census = &shared->census;
    }
    if (is_simulated(request) && sim_log_accept(&shared->log, request->experiment->threads))
        result->log = &shared->log;
}

/*
 * Simulated threads share one real thread, so a wait in the kernel stops the thread that would end
 * it. Real threads might well have gone on, and so that is no hang of the algorithm's.
 */
static void name_blocked_simulation(const struct job *job, struct trial_result *result)
{
    if (!is_simulated(&job->request) || !is_users(&job->request) ||
        atomic_load(&job->process.shared->phase) != PHASE_RUNNING ||
        result->trial.outcome != OUTCOME_HANG || !process_was_blocked(&job->process))
        return;
    result->trial.outcome = OUTCOME_ERROR;
    result->obstacle = OBSTACLE_MISTAKE;
    snprintf(
        result->trial.detail, sizeof result->trial.detail,
        "a simulated thread blocked in the kernel (on a mutex, a futex or a read?), which stops "
        "all of them: %s",
        job->request.info->instrumented
            ? "that call is not simulated, so use --schedule chaos"
            : "wait in a loop with a probe point, use --schedule chaos, or compile it with "
              "'reusectl build'");
}

static bool deliver(const struct trial_source *source, struct job *job)
{
    const struct trial_request *const request = &job->request;
    struct trial_result result = {
        .trial = {.bits = request->bits,
                  .seed = request->seed,
                  .size = trial_size(request),
                  .wraps = -1,
                  .started_ms = job->started_ms},
        .costs = {-1, -1, -1, -1},
    };

    result.trial.outcome =
        process_outcome(&job->process, result.trial.detail, sizeof result.trial.detail);
    /* A signal to the whole group kills the child too, and that is no spoiled trial. */
    if (result.trial.outcome == OUTCOME_ERROR && interrupt_pending())
        return false;
    if (job->process.shared) {
        read_shared_result(request, job->process.shared, &result);
        name_blocked_simulation(job, &result);
        if (!is_simulated(request))
            hang_limit_learn(request, result.trial.outcome, job->process.shared->slowest_ns);
    }
    return source->finished(source->context, request, &result);
}

/* False if the run is to end. */
static bool deliver_ended(struct queue *queue)
{
    for (uint64_t position = queue->delivered; position < queue->started; position++)
        process_has_ended(&job_at(queue, position)->process);
    while (queue->delivered < queue->started) {
        struct job *const job = job_at(queue, queue->delivered);

        if (job->process.pid != 0)
            break;
        /* A workload may have taken the signal's handler away. */
        if (interrupt_pending() && job->process.wait_status != 0)
            return false;

        const bool go_on = deliver(queue->source, job);

        process_release(&job->process);
        queue->delivered++;
        if (!go_on)
            return false;
    }
    return !interrupt_pending();
}

static bool tick(struct queue *queue)
{
    const struct trial_source *const source = queue->source;

    for (uint64_t position = queue->delivered; position < queue->started; position++) {
        struct job *const job = job_at(queue, position);

        process_watch(&job->process);
        if (queue->watch && job->process.pid != 0 && is_simulated(&job->request))
            queue->watch(source->context, &job->request, &job->process.shared->log);
    }
    return !source->tick || source->tick(source->context);
}

static bool any_running(struct queue *queue)
{
    for (uint64_t position = queue->delivered; position < queue->started; position++) {
        if (job_at(queue, position)->process.pid != 0)
            return true;
    }
    return false;
}

void engine_run_watched(const struct trial_source *source, log_watcher *watch)
{
    struct queue queue = {.source = source, .watch = watch, .cores = allowed_cpu_count()};
    uint64_t ticked_ns = monotonic_ns();
    sigset_t saved;

    processes_begin(&saved);
    while (deliver_ended(&queue)) {
        if (monotonic_ns() - ticked_ns >= PROCESS_TICK_MS * MILLISECOND) {
            ticked_ns = monotonic_ns();
            if (!tick(&queue))
                break;
        }
        start_jobs(&queue);
        if (queue.started == queue.delivered)
            break;
        if (any_running(&queue))
            processes_await();
    }
    for (; queue.delivered < queue.started; queue.delivered++)
        process_release(&job_at(&queue, queue.delivered)->process);
    processes_end(&saved);
}

void engine_run(const struct trial_source *source)
{
    engine_run_watched(source, NULL);
}
