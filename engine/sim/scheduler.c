#include "engine/sim/scheduler.h"

#include "engine/check/history.h"
#include "engine/child/near_miss.h"
#include "engine/child/pages.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/advance.h"
#include "engine/sim/stacks.h"
#include "engine/sim/trace/tracer.h"
#include "engine/sim/weak_memory.h"

#include <assert.h>
#include <stdlib.h>

enum {
    LEAST_STEP_LIMIT = 50000,
    DEEPEST_SEARCH = 1 << 20, /* an operation may walk over all elements, up to this many */
    STEP_NS = 10,
};

struct scheduler scheduler RUN_STATE;
void (*scheduler_on_switch)(struct sim_thread *next);
const struct weak_memory *weak_memory;

struct advance advance;

static struct fiber strategy_fiber;
static uint32_t standing_events;
static uint64_t operations_begun RUN_STATE;
static uint64_t choices RUN_STATE;
static size_t thread_bytes RUN_STATE;

static void take_planned_operation(struct sim_thread *thread)
{
    const struct planned_operation *const planned = &advance.limit.cycle[advance.key];

    thread->call = planned->call;
    thread->worker.random = planned->random;
    advance.key = advance.key + 1 < advance.limit.cycle_length ? advance.key + 1 : 0;
}

static void begin_operation(struct sim_thread *thread)
{
    const struct run_limit *const limit = &advance.limit;

    thread->busy = true;
    thread->declined = false;
    thread->operation = ++operations_begun;
    thread->steps = 0;
    thread->recent.count = 0;
    near_miss_begin_operation(thread->worker.index);
    thread->began = history_now();
    thread->call = limit->call;
    if (limit->cycle_length != 0)
        take_planned_operation(thread);
    else if (limit->seeded)
        thread->worker.random = trial_seed(limit->seed, 0, advance.key++);
    if (scheduler.tracing)
        tracer_begin(thread, limit->lapping || scheduler.in_lap);
}

static void end_operation(struct sim_thread *thread)
{
    const bool is_program = scheduler.run->request->info->is_program;

    count_steps(thread);
    thread->busy = thread->holding = false;
    thread->ended = is_program;
    scheduler.operations += !thread->body || is_program;
    child_heartbeat();
    thread->body = NULL;
    if (scheduler.tracing)
        tracer_end(thread);
}

/*
 * Runs an operation, and within a cycle the next ones too. A lap spends its time here, so between
 * two of those it does only the part of ending one and beginning the other that shows later.
 */
static void operate(struct sim_thread *thread)
{
    const struct reusectl_workload *const workload = scheduler.run->workload;
    void (*const one_operation)(void *, struct reusectl_worker *) = workload->operate;
    void *const state = scheduler.run->state;
    const int64_t allowance = (int64_t)scheduler.step_limit - 1;
    const bool has_model = workload->model != NULL;

    one_operation(state, &thread->worker);
    while (advance.limit.cycle_length != 0 && advance.limit.operations > 1 && !scheduler.tracing) {
        scheduler.steps += (uint64_t)(advance.counted_from - reusectl_probes.countdown);
        advance.counted_from = reusectl_probes.countdown = allowance;
        advance.limit.operations--;
        thread->operation = ++operations_begun;
        thread->steps = 0;
        thread->began = REUSECTL_UNLIKELY(has_model) ? history_now() : 0;
        take_planned_operation(thread);
        child_heartbeat();
        scheduler.operations++;
        one_operation(state, &thread->worker);
    }
}

static void thread_main(void)
{
    struct sim_thread *const thread = scheduler.current;

    fiber_begin(&strategy_fiber);
    for (;;) {
        begin_operation(thread);
        if (thread->body)
            thread->body(thread->argument);
        else
            operate(thread);
        end_operation(thread);
        if (awaited_value_is_back())
            pause_thread(thread, STOP_LAPPED);
        else if (!thread->ended && advance.limit.operations != 0 &&
                 (--advance.limit.operations != 0 || advance.limit.steps != 0))
            allow_steps();
        else
            pause_thread(thread, advance.stop);
    }
}

/* Every event that is not wanted saves the workload a call into the engine. */
static void want_events(const struct run_limit *limit)
{
    const uint32_t passing = REUSECTL_EVENT_HOLD | REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_MISS |
                             REUSECTL_EVENT_MATCH | REUSECTL_EVENT_WRITE | WANT_ACCESSES;
    const struct triggers *const triggers = &limit->triggers;
    const bool instrumented = scheduler.run->request->info->instrumented;
    const bool is_silent = instrumented && scheduler.in_lap;

    reusectl_probes.wanted =
        (reusectl_probes.wanted & ~(passing | standing_events)) |
        (is_silent ? standing_events & ~(uint32_t)REUSECTL_EVENT_SAY : standing_events) |
        (triggers->holds ? REUSECTL_EVENT_HOLD : 0) | (triggers->misses ? REUSECTL_EVENT_MISS : 0) |
        (triggers->matches ? REUSECTL_EVENT_MATCH : 0) |
        (triggers->writes ? REUSECTL_EVENT_WRITE : 0) |
        (limit->lapping || scheduler.watching ? REUSECTL_EVENT_ISSUE : 0) |
        (instrumented && !scheduler.in_lap ? WANT_ACCESSES : 0);
}

void scheduler_want(uint32_t events)
{
    reusectl_probes.wanted &= ~standing_events;
    standing_events = events;
    want_events(&advance.limit);
}

bool scheduler_can_run(const struct sim_thread *thread)
{
    if (thread->ended || scheduler.exited)
        return false;
    return !thread->blocked ||
           (thread->wait.deadline_ns != 0 && thread->wait.deadline_ns <= scheduler_now_ns());
}

enum stop scheduler_advance(struct sim_thread *thread, const struct run_limit *limit)
{
    assert(!scheduler.current);
    assert(thread->busy || !(thread->holding || thread->blocked));
    if (limit->operations == 0 && limit->steps == 0)
        return STOP_AT_LIMIT;
    if (!scheduler_can_run(thread))
        return STOP_BLOCKED;
    if (scheduler.tracing)
        tracer_switch(thread);
    advance.limit = *limit;
    advance.stop = STOP_AT_LIMIT;
    advance.key = 0;
    advance.spins = 0;
    advance.overwritten.address = NULL;
    advance.has_changed = limit->triggers.holder && !scheduler_is_current(limit->triggers.holder);
    if (limit->seeded)
        choices = limit->seed;
    want_events(limit);
    reusectl_probes.last = thread->site;
    child_worker = (int32_t)thread->worker.index;
    scheduler.current = thread;
    allow_steps();
    /* With nothing to do afterwards, the switch is a tail call, which fiber.h says is faster. */
    if (!scheduler_on_switch)
        return (enum stop)fiber_switch(&strategy_fiber, &thread->fiber, 0);
    scheduler_on_switch(thread);

    const enum stop stop = (enum stop)fiber_switch(&strategy_fiber, &thread->fiber, 0);

    scheduler_on_switch(NULL);
    return stop;
}

void pause_thread(struct sim_thread *thread, enum stop stop)
{
    assert(scheduler.current == thread);
    count_steps(thread);
    scheduler.current = NULL;
    child_heartbeat();
    child_worker = -1;
    reusectl_probes.countdown = INT64_MAX;
    fiber_switch(&thread->fiber, &strategy_fiber, stop);
}

struct sim_thread *scheduler_spawn(void (*body)(void *argument), void *argument)
{
    if (scheduler.count == MAX_THREADS)
        return NULL;

    const uint32_t index = scheduler.count++;
    struct sim_thread *const thread = &scheduler.threads[index];

    thread_bytes += sizeof *thread;
    thread->stack = stack_of_thread(index, &thread->stack_size);
    thread->body = body;
    thread->argument = argument;
    thread->worker.index = index;
    thread->worker.random = stream_seed(scheduler.run, STREAM_WORKLOAD, index);
    fiber_init(&thread->fiber, thread->stack, thread->stack_size, thread_main);
    return thread;
}

uint32_t scheduler_wake(const volatile void *object, uint32_t most)
{
    /* Which of several waiters wakes is up to the system, so the search must vary it. */
    const uint32_t first = most < scheduler.count ? scheduler_choose(scheduler.count) : 0;
    uint32_t woken = 0;

    for (uint32_t offset = 0; offset < scheduler.count && woken < most; offset++) {
        struct sim_thread *const thread = &scheduler.threads[(first + offset) % scheduler.count];

        if (thread->blocked && thread->wait.object == object) {
            thread->blocked = false;
            woken++;
        }
    }
    return woken;
}

uint64_t scheduler_now_ns(void)
{
    if (scheduler.current)
        count_steps(scheduler.current);
    return scheduler.steps * STEP_NS + scheduler.skipped_ns;
}

bool scheduler_wait(const struct wait *wait)
{
    struct sim_thread *const thread = scheduler.current;

    assert(thread && !thread->blocked);
    thread->wait = *wait;
    thread->blocked = true;
    if (scheduler.tracing)
        tracer_block(thread);
    scheduler_yield();

    const bool woken = !thread->blocked;

    thread->blocked = false;
    return woken;
}

void scheduler_yield(void)
{
    assert(scheduler.current);
    /* A thread that runs a cycle has nobody to yield to. */
    if (advance.limit.cycle_length != 0 && !scheduler.current->blocked)
        return;
    scheduler.current->holding = false;
    pause_thread(scheduler.current, STOP_BLOCKED);
}

void scheduler_exit(bool whole_program)
{
    struct sim_thread *const thread = scheduler.current;

    end_operation(thread);
    thread->ended = true;
    scheduler.exited |= whole_program;
    pause_thread(thread, STOP_BLOCKED);
    abort();
}

uint32_t scheduler_choose(uint32_t bound)
{
    return reusectl_below(&choices, bound);
}

static void call_enter(void *worker)
{
    scheduler.run->workload->enter(scheduler.run->state, worker);
}

static void call_leave(void *worker)
{
    scheduler.run->workload->leave(scheduler.run->state, worker);
}

/* Only instrumented threads have variables of their own, and only there are these calls steps. */
static void call_for_each_thread(void (*body)(void *worker))
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        struct sim_thread *const thread = &scheduler.threads[index];

        if (!scheduler.run->request->info->instrumented)
            body(&thread->worker);
        else if (!thread->busy && !scheduler_call(thread, body, &thread->worker))
            scheduler_settle();
    }
}

void scheduler_open(const struct trial_context *run, uint32_t events)
{
    const uint64_t size = run->config.size;
    const uint32_t threads = run->request->info->is_program ? 1 : run->config.threads;

    scheduler.run = run;
    scheduler.threads = child_map(MAX_THREADS * sizeof *scheduler.threads);
    scheduler.step_limit = LEAST_STEP_LIMIT + 4 * (size < DEEPEST_SEARCH ? size : DEEPEST_SEARCH);
    scheduler.sequence_mask = (UINT64_C(1) << run->config.bits) - 1;
    state_add_region(
        (struct state_region){STATE_OF_ENGINE, (char *)scheduler.threads, .used = &thread_bytes});
    choices = stream_seed(run, STREAM_ROLES, 0);
    standing_events = events;
    access_listener = &on_access;
    for (uint32_t index = 0; index < threads; index++)
        scheduler_spawn(NULL, NULL);
    if (run->workload->enter)
        call_for_each_thread(call_enter);
    child_listener = on_annotation;
}

uint64_t scheduler_close(void)
{
    uint64_t checksum = 0;

    scheduler_settle();
    if (scheduler.run->workload->leave)
        call_for_each_thread(call_leave);
    if (weak_memory)
        weak_memory->synchronize_all();
    for (uint32_t index = 0; index < scheduler.count; index++)
        checksum += scheduler.threads[index].worker.checksum;
    return checksum;
}
