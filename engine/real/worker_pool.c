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

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum { BUILT_IN_STACK_SIZE = 1 << 20, REQUEST_BITS = 2, REQUEST_MASK = (1 << REQUEST_BITS) - 1 };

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
static void come_to_rest(struct worker_thread *thread, uint32_t command)
{
    struct worker_pool *const pool = thread->pool;

    atomic_store(&thread->obeyed, command);
    if (atomic_fetch_add(&pool->resting, 1) + 1 == pool->count)
        futex_wake_all(&pool->resting);
}

/* A thread that has left waits on a word of its own, so that pool_call() wakes no other. */
static _Noreturn void serve_calls(struct worker_thread *thread, uint32_t command)
{
    /* No stall is injected from here on. */
    reusectl_probes.countdown = INT64_MAX;
    reusectl_probes.wanted = 0;
    for (;;) {
        come_to_rest(thread, command);
        while (atomic_load(&thread->obeyed) == command)
            futex_wait(&thread->obeyed, command, 0);
        thread->call(thread->call_argument);
    }
}

void pool_call(uint32_t worker, void (*body)(void *argument), void *argument)
{
    struct worker_thread *const thread = &the_pool.threads[worker];

    thread->call = body;
    thread->call_argument = argument;
    atomic_fetch_sub(&the_pool.resting, 1);
    /* It hands the call to the load in serve_calls(). */
    atomic_store(&thread->obeyed, 0);
    futex_wake_all(&thread->obeyed);
    watchdog_await_rest(&the_pool);
}

static void repeat(const struct trial_context *run, struct reusectl_worker *worker)
{
    if (run->workload->repeat)
        run->workload->repeat(run->state, worker);
    else
        reusectl_repeat(run->state, worker, run->workload->operate);
}

/* It never returns: the watchdog reads this thread's tallies to the end. */
static void *work(void *argument)
{
    struct worker_thread *const thread = argument;
    const struct trial_context *const run = thread->pool->run;

    child_worker = (int32_t)thread->worker.index;
    fault_prepare_thread();
    pthread_setspecific(thread->pool->exit_key, thread);
    memory_choose_heap(thread->worker.index);
    atomic_store(&thread->task, gettid());
    atomic_store(&thread->probes, &reusectl_probes);
    if (run->workload->enter)
        run->workload->enter(run->state, &thread->worker);
    if (run->request->count_near_misses) {
        thread->near_misses = near_miss_start();
        thread->near_misses->worker = &thread->worker;
    }
    if (run->request->experiment->schedule == SCHEDULE_CHAOS)
        chaos_join(run, &thread->worker);
    for (bool has_run = true;;) {
        const uint32_t command = atomic_load(&thread->pool->command);
        /* A thread that got no CPU during the run must still release the calls that wait for it. */
        const bool is_late = !has_run && run->shape && (command & REQUEST_MASK) == REQUEST_PAUSE;

        has_run = command == 0 || is_late;
        if (has_run) {
            repeat(run, &thread->worker);
            continue;
        }
        if ((command & REQUEST_MASK) == REQUEST_OPERATE_ONCE) {
            run->workload->operate(run->state, &thread->worker);
            atomic_fetch_add(&thread->worker.operations, 1);
        }
        if ((command & REQUEST_MASK) == REQUEST_LEAVE) {
            if (run->workload->leave)
                run->workload->leave(run->state, &thread->worker);
            serve_calls(thread, command);
        }
        come_to_rest(thread, command);
        while (atomic_load(&thread->pool->command) == command)
            futex_wait(&thread->pool->command, command, 0);
    }
    return NULL;
}

static void on_thread_exit(void *argument)
{
    const struct worker_thread *const thread = argument;

    verdict_give(OUTCOME_FAULT,
                 "the workload ended the thread of T%" PRIu32 " itself, as pthread_exit() does",
                 thread->worker.index);
}

static int start_thread(struct worker_thread *thread, const struct placement *placement)
{
    pthread_attr_t attributes;

    pthread_attr_init(&attributes);
    /* A user's code gets the default, which follows ulimit -s. Ours is known to need less. */
    if (thread->pool->run->request->info->path[0] == '\0')
        pthread_attr_setstacksize(&attributes, BUILT_IN_STACK_SIZE);

    int error = pthread_create(&thread->handle, &attributes, work, thread);

    pthread_attr_destroy(&attributes);
    if (error == 0)
        error = pthread_getcpuclockid(thread->handle, &thread->cpu_clock);
    /* A program's threads would inherit the one CPU, and they do its work while main() waits. */
    if (thread->pool->run->request->info->is_program)
        thread->cpu_clock = CLOCK_PROCESS_CPUTIME_ID;
    else if (error == 0)
        placement_pin(placement, thread->worker.index, thread->handle);
    return error;
}

static void start_threads(struct worker_pool *pool)
{
    /* Stalls end when a worker is told to stop, and a program never is. */
    static const _Atomic uint32_t never;
    static struct placement placement;

    placement_find(&placement);
    if (pthread_key_create(&pool->exit_key, on_thread_exit) != 0)
        verdict_give(OUTCOME_ERROR, "no thread-specific key to be had");
    pool_request(pool, REQUEST_PAUSE);
    for (uint32_t index = 0; index < pool->count; index++) {
        struct worker_thread *const thread = &pool->threads[index];

        thread->pool = pool;
        thread->worker.index = index;
        thread->worker.random = stream_seed(pool->run, STREAM_WORKLOAD, index);
        thread->worker.stop = pool->run->request->info->is_program ? &never : &pool->command;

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

/* A program's trial is one execution of main(), however long that takes. */
static void run_program(struct worker_pool *pool)
{
    const uint64_t started_ns = monotonic_ns();

    pool_request(pool, REQUEST_OPERATE_ONCE);
    watchdog_await_rest(pool);
    atomic_store(&pool->elapsed_ns, monotonic_ns() - started_ns);
}

uint64_t pool_run(struct trial_context *run)
{
    struct worker_pool *const pool = &the_pool;
    struct hardware_counters counters = hardware_open(run->request->is_benchmark);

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
    if (run->request->info->is_program)
        run_program(pool);
    else
        watchdog_run(pool, run->request->experiment->duration_ns);
    hardware_stop(&counters, &shared_result->costs);
    pool_request(pool, REQUEST_LEAVE);
    watchdog_await_rest(pool);
    return collect(pool);
}
