#include "engine/real/worker_pool.h"

#include "engine/child/fault.h"
#include "engine/child/memory.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/placement.h"
#include "engine/real/chaos.h"
#include "engine/real/hardware.h"
#include "engine/real/watchdog.h"
#include "engine/system.h"

#include <string.h>
#include <unistd.h>

enum { STACK_SIZE = 1 << 20, REQUEST_BITS = 2, REQUEST_MASK = (1 << REQUEST_BITS) - 1 };

static struct worker_pool the_pool;

void pool_request(struct worker_pool *pool, enum pool_request request)
{
    atomic_store(&pool->resting, 0);
    atomic_store(&pool->command,
                 request == REQUEST_RUN ? 0 : ++pool->commands_given << REQUEST_BITS | request);
    futex_wake_all(&pool->command);
}

bool worker_is_resting(const struct worker_thread *thread)
{
    const uint32_t command = atomic_load(&thread->pool->command);

    return command != 0 && atomic_load(&thread->obeyed) == command;
}

/* The two sequentially consistent writes hand all that this thread did to the watchdog. */
static void rest(struct worker_thread *thread, uint32_t command)
{
    struct worker_pool *const pool = thread->pool;

    atomic_store(&thread->obeyed, command);
    if (atomic_fetch_add(&pool->resting, 1) + 1 == pool->count)
        futex_wake_all(&pool->resting);
    while (atomic_load(&pool->command) == command)
        futex_wait(&pool->command, command, 0);
}

static void repeat(const struct trial_context *run, struct reusectl_worker *worker)
{
    if (run->workload->repeat)
        run->workload->repeat(run->state, worker);
    else
        reusectl_repeat(run->state, worker, run->workload->operate);
}

/* Never returns: the watchdog reads this thread's tallies to the end. */
static void *work(void *argument)
{
    struct worker_thread *const thread = argument;
    const struct trial_context *const run = thread->pool->run;

    child_worker = (int32_t)thread->worker.index;
    fault_prepare_thread();
    memory_choose_heap(thread->worker.index);
    atomic_store(&thread->task, gettid());
    atomic_store(&thread->probes, &reusectl_probes);
    if (run->workload->enter)
        run->workload->enter(run->state, &thread->worker);
    if (run->request->count_near_misses)
        thread->near_misses = near_miss_start();
    if (run->request->experiment->schedule == SCHEDULE_CHAOS)
        chaos_join(run, &thread->worker);
    for (;;) {
        const uint32_t command = atomic_load(&thread->pool->command);

        if (command == 0) {
            repeat(run, &thread->worker);
            continue;
        }
        if ((command & REQUEST_MASK) == REQUEST_LEAVE && run->workload->leave)
            run->workload->leave(run->state, &thread->worker);
        rest(thread, command);
    }
    return NULL;
}

static int start_thread(struct worker_thread *thread, const struct placement *placement)
{
    pthread_attr_t attributes;
    cpu_set_t cpu;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    int error = pthread_create(&thread->handle, &attributes, work, thread);

    pthread_attr_destroy(&attributes);
    if (error == 0)
        error = pthread_getcpuclockid(thread->handle, &thread->cpu_clock);
    /* Where pinning is refused, the thread keeps the inherited mask. */
    if (error == 0 && placement->count > 0) {
        CPU_ZERO(&cpu);
        CPU_SET((size_t)placement->cpus[thread->worker.index % placement->count].number, &cpu);
        pthread_setaffinity_np(thread->handle, sizeof cpu, &cpu);
    }
    return error;
}

static void start_threads(struct worker_pool *pool)
{
    static struct placement placement;

    placement_find(&placement);
    pool_request(pool, REQUEST_PAUSE);
    for (uint32_t index = 0; index < pool->count; index++) {
        struct worker_thread *const thread = &pool->threads[index];

        thread->pool = pool;
        thread->worker.index = index;
        thread->worker.random = stream_seed(pool->run, STREAM_WORKLOAD, index);
        thread->worker.stop = &pool->command;

        const int error = start_thread(thread, &placement);

        if (error != 0)
            verdict_give(OUTCOME_ERROR, "no thread to be had: %s", strerror(error));
        child_heartbeat();
    }
}

static void tally(void)
{
    uint64_t operations = 0;
    uint64_t wraps = 0;
    uint64_t highest = 0;

    for (uint32_t index = 0; index < the_pool.count; index++) {
        const struct worker_thread *const thread = &the_pool.threads[index];
        const struct reusectl_probes *const probes = atomic_load(&thread->probes);

        operations += atomic_load(&thread->worker.operations);
        if (probes) {
            const uint64_t sequence = atomic_load(&probes->highest_sequence);

            wraps += atomic_load(&probes->wraps);
            highest = sequence > highest ? sequence : highest;
        }
    }
    shared_result->operations = operations;
    shared_result->wraps = wraps;
    shared_result->highest_sequence = highest;
    shared_result->elapsed_ns = atomic_load(&the_pool.elapsed_ns);
}

static uint64_t collect(const struct worker_pool *pool)
{
    uint64_t checksum = 0;

    shared_result->costs.helped = 0;
    for (const struct worker_thread *thread = pool->threads; thread < pool->threads + pool->count;
         thread++) {
        checksum += thread->worker.checksum;
        shared_result->costs.helped += (int64_t)thread->worker.helped;
        shared_result->cpu_ns += clock_ns(thread->cpu_clock);
        if (thread->near_misses)
            near_miss_submit(thread->near_misses);
    }
    return checksum;
}

uint64_t pool_run(struct trial_context *run)
{
    struct worker_pool *const pool = &the_pool;
    struct hardware_counters counters = hardware_open(run->request->count_hardware_events);

    watchdog_prepare();
    numa_interleave();
    memory_make_huge_heaps(run->config.threads);
    run->state = child_set_up(run->workload, &run->config);
    pool->run = run;
    pool->threads = child_map(run->config.threads * sizeof *pool->threads);
    pool->count = run->config.threads;
    child_tally = tally;
    if (run->request->experiment->schedule == SCHEDULE_CHAOS)
        child_listener = chaos_listen;
    start_threads(pool);
    watchdog_await_rest(pool);
    child_enter_phase(PHASE_RUNNING);
    hardware_start(&counters);
    watchdog_run(pool, run->request->experiment->duration_ns);
    hardware_stop(&counters, &shared_result->costs);
    pool_request(pool, REQUEST_LEAVE);
    watchdog_await_rest(pool);
    return collect(pool);
}
