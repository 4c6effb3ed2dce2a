#include "engine/real/watchdog.h"

#include "engine/child/verdict.h"
#include "engine/hang_limit.h"
#include "engine/system.h"

#include <inttypes.h>
#include <linux/membarrier.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#define TICK (10 * MILLISECOND)
#define LOOK_PERIOD (100 * MILLISECOND)
#define LONGEST_GAP (250 * MILLISECOND)  /* a longer one was a suspension, not running time */
#define SUSPICIOUS_CPU (4 * MILLISECOND) /* for one operation */
#define LONGEST_STARVATION (10 * SECOND) /* a worker with no CPU time for longer is asleep */
#define UNSEEN_WORK (5 * SECOND) /* the least limit, where a worker may wait for other threads */
#define GIBIBYTE (UINT64_C(1) << 30)

enum { CALLS_TO_SHOW_ROLE = 32 };

/* What the watchdog has seen of one worker since it last made progress. */
struct watch {
    uint64_t operations;
    uint64_t cpu_ns;
    uint64_t burned_ns;
    uint64_t slept_ns; /* in all, since a loop that backs off wakes now and then */
    bool asleep;
    uint64_t idle_ns; /* with hardly any CPU time, where /proc does not say why */
};

static struct watch watches[MAX_THREADS];

/* How much more memory the process may take before we stop and look. */
static uint64_t growth_allowed(void)
{
    return lesser(memory_limit() / 8, 2 * GIBIBYTE);
}

/* Bounded by the time between looks, since a suspended machine may be billed as CPU time. */
static void note_cpu(const struct worker_thread *thread, struct watch *watch, uint64_t period_ns)
{
    const uint64_t cpu_ns = clock_ns(thread->cpu_clock);

    if (watch->cpu_ns != 0 && cpu_ns > watch->cpu_ns)
        watch->burned_ns += lesser(cpu_ns - watch->cpu_ns, 2 * period_ns);
    watch->cpu_ns = cpu_ns;
}

/* With `excused`, a worker that sleeps has good reason to. */
static void note_tick(const struct worker_thread *thread, struct watch *watch, bool excused)
{
    const pid_t task = atomic_load(&thread->task);
    const int state = task != 0 && !excused ? task_state(getpid(), task) : 'R';
    const uint64_t burned_ns = watch->burned_ns;

    note_cpu(thread, watch, TICK);

    const uint64_t used_ns = watch->burned_ns - burned_ns;

    watch->asleep = state == 'S';
    watch->slept_ns += watch->asleep ? TICK : 0;
    watch->idle_ns = state == '?' && used_ns < TICK / 100 ? watch->idle_ns + TICK : 0;
}

static void forget(const struct worker_pool *pool)
{
    for (uint32_t index = 0; index < pool->count; index++)
        watches[index] =
            (struct watch){.operations = atomic_load(&pool->threads[index].worker.operations)};
}

/* For the limits of later trials: these workers have finished after all. */
static void note_slowest(const struct worker_pool *pool)
{
    for (uint32_t index = 0; index < pool->count; index++) {
        if (worker_is_resting(&pool->threads[index]))
            shared_result->slowest_ns =
                greater(shared_result->slowest_ns,
                        greater(watches[index].burned_ns, watches[index].slept_ns));
    }
}

static _Noreturn void declare_hang(const struct worker_pool *pool, uint32_t working,
                                   const char *how, uint64_t limit_ns)
{
    const struct worker_thread *thread = pool->threads;

    while (worker_is_resting(thread) && thread + 1 < pool->threads + pool->count)
        thread++;

    const struct reusectl_probes *const probes = atomic_load(&thread->probes);
    const struct reusectl_site *const site = probes ? probes->last : NULL;
    const bool began = atomic_load(&shared_result->phase) >= PHASE_RUNNING;
    char limit[NAME_SIZE] = "";
    char place[NAME_SIZE + 32] = "";

    if (limit_ns != 0 && pool->run->request->info->path[0] != '\0')
        snprintf(limit, sizeof limit, " within the limit of %.3g s", (double)limit_ns / 1e9);
    if (site)
        snprintf(place, sizeof place, "; T%" PRIu32 " last passed '%s'", thread->worker.index,
                 site->name);
    verdict_give(OUTCOME_HANG, "%" PRIu32 " of %" PRIu32 " threads %s without finishing %s%s%s",
                 working, pool->count, how, began ? "an operation" : "their set-up", limit, place);
}

/* A workload with threads of its own may be waiting for one that we cannot see starve. */
static uint64_t with_unseen_work(const struct worker_pool *pool, uint64_t limit_ns)
{
    const bool may_wait = (pool->run->workload->traits & REUSECTL_REAL_THREADS_ONLY) ||
                          atomic_load(&shared_result->phase) < PHASE_RUNNING;

    return may_wait ? greater(limit_ns, lesser(20 * limit_ns, UNSEEN_WORK)) : limit_ns;
}

/* Returns if some worker may yet finish. */
static void judge(const struct worker_pool *pool, uint32_t working)
{
    const struct trial_request *const request = pool->run->request;
    const struct shape *const shape = pool->run->shape;
    const uint64_t spin_ns = with_unseen_work(pool, hang_limit_spinning(request, working));
    const uint64_t sleep_ns = with_unseen_work(pool, hang_limit_sleeping(request));
    /* A worker may be waiting for the reader of a pipe, and a program for its own threads. */
    const bool excused =
        stderr_is_backed_up() || (request->info->is_program && other_thread_is_runnable());
    uint32_t spinning = 0;
    uint32_t blocked = 0;

    for (uint32_t index = 0; index < pool->count; index++) {
        const struct worker_thread *const thread = &pool->threads[index];
        struct watch *const watch = &watches[index];

        if (worker_is_resting(thread))
            continue;
        if (watch->burned_ns < spin_ns)
            note_tick(thread, watch, excused);
        if (watch->burned_ns >= spin_ns)
            spinning++;
        else if ((watch->asleep && watch->slept_ns >= sleep_ns) ||
                 watch->idle_ns >= greater(sleep_ns, LONGEST_STARVATION))
            blocked++;
    }
    if (spinning + blocked != working || atomic_load(&pool->resting) != pool->count - working)
        return;
    if (spinning > 0)
        declare_hang(pool, working, "spin", spin_ns);
    if (shape && shape->lacks_partner && shape->lacks_partner()) {
        shared_result->undecided = true;
        verdict_pass();
    }
    declare_hang(pool, working, "are blocked", sleep_ns);
}

/*
 * A hypervisor may stop one virtual CPU, and its thread is charged CPU time all the same. This
 * returns only when each CPU that runs a worker has answered an interrupt, so such a stop counts
 * for one tick.
 */
static void await_every_cpu(void)
{
    syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
}

void watchdog_prepare(void)
{
    syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
}

void watchdog_await_rest(struct worker_pool *pool)
{
    uint64_t first_bytes = 0;
    uint32_t seen = UINT32_MAX;

    for (uint32_t resting; (resting = atomic_load(&pool->resting)) < pool->count;) {
        const uint64_t before_ns = monotonic_ns();

        futex_wait(&pool->resting, resting, TICK);
        child_heartbeat();
        resting = atomic_load(&pool->resting);
        if (resting == pool->count || monotonic_ns() - before_ns < TICK)
            continue;
        if (resting != seen) {
            if (seen != UINT32_MAX)
                note_slowest(pool);
            seen = resting;
            first_bytes = resident_bytes();
            forget(pool);
        }
        await_every_cpu();
        judge(pool, pool->count - resting);
        if (resident_bytes() > first_bytes + growth_allowed())
            declare_hang(pool, pool->count - resting, "keep allocating", 0);
    }
    if (seen != UINT32_MAX)
        note_slowest(pool);
}

/* Whether some worker spins, or none gets anywhere. A false suspicion costs only a pause. */
static bool is_suspect(const struct worker_pool *pool)
{
    bool any_progress = false;
    bool any_spinning = false;

    for (uint32_t index = 0; index < pool->count; index++) {
        const uint64_t operations = atomic_load(&pool->threads[index].worker.operations);
        struct watch *const watch = &watches[index];

        if (operations != watch->operations) {
            *watch = (struct watch){.operations = operations};
            any_progress = true;
        } else {
            note_cpu(&pool->threads[index], watch, LOOK_PERIOD);
            any_spinning |= watch->burned_ns >= SUSPICIOUS_CPU;
        }
    }
    return any_spinning || !any_progress;
}

/* Runs the pool until the time is up or something looks wrong. */
static void run_stretch(struct worker_pool *pool, uint64_t duration_ns)
{
    const uint64_t most_bytes = resident_bytes() + growth_allowed();
    uint64_t elapsed_ns = atomic_load(&pool->elapsed_ns);
    uint64_t look_ns = elapsed_ns + LOOK_PERIOD;
    uint64_t then_ns = monotonic_ns();
    bool suspect = false;

    forget(pool);
    pool_request(pool, REQUEST_RUN);
    while (elapsed_ns < duration_ns && !suspect) {
        futex_wait(&pool->resting, 0, lesser(duration_ns - elapsed_ns, 2 * TICK));
        child_heartbeat();

        const uint64_t now_ns = monotonic_ns();

        elapsed_ns += lesser(now_ns - then_ns, LONGEST_GAP);
        then_ns = now_ns;
        atomic_store(&pool->elapsed_ns, elapsed_ns);
        if (elapsed_ns >= look_ns && elapsed_ns < duration_ns) {
            look_ns = elapsed_ns + LOOK_PERIOD;
            suspect = is_suspect(pool) || resident_bytes() > most_bytes;
        }
    }
    pool_request(pool, REQUEST_PAUSE);
    watchdog_await_rest(pool);
}

/*
 * A trial has tested nothing if no worker got a CPU. Nor has it if nothing went into an adapter's
 * structure, and the one thread that may add could be among those that got too little.
 */
static bool has_starved(const struct worker_pool *pool)
{
    const struct shape *const shape = pool->run->shape;
    uint64_t fewest = UINT64_MAX;
    uint64_t most = 0;

    for (uint32_t index = 0; index < pool->count; index++) {
        const uint64_t operations = atomic_load(&pool->threads[index].worker.operations);

        fewest = lesser(fewest, operations);
        most = greater(most, operations);
    }
    return most == 0 || (shape && !shape->has_keys && !atomic_load(&shape_has_added) &&
                         fewest < CALLS_TO_SHOW_ROLE);
}

void watchdog_run(struct worker_pool *pool, uint64_t duration_ns)
{
    const uint64_t first_bytes = resident_bytes();
    const uint64_t spare_bytes = memory_limit() - lesser(first_bytes, memory_limit());

    while (atomic_load(&pool->elapsed_ns) < duration_ns) {
        run_stretch(pool, duration_ns);
        if (resident_bytes() > first_bytes + spare_bytes / 2)
            verdict_give(OUTCOME_ERROR, "the workload has taken half of the free memory");
        if (has_starved(pool))
            duration_ns = greater(duration_ns, atomic_load(&pool->elapsed_ns) + TICK);
    }
}
