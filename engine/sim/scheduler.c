#include "engine/sim/scheduler.h"

#include "engine/check/history.h"
#include "engine/child/near_miss.h"
#include "engine/child/pages.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/stacks.h"
#include "engine/sim/trace/tracer.h"
#include "engine/sim/weak_memory.h"
#include "engine/stall.h"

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

static struct fiber strategy_fiber;
static uint32_t standing_events;
static uint64_t operations_begun RUN_STATE;
static uint64_t choices RUN_STATE;
static size_t thread_bytes RUN_STATE;

/* The advance under way. Nothing in it outlives that call. */
static struct {
    struct run_limit limit;
    enum stop stop;
    int64_t counted_from; /* the countdown when steps were last counted */
    uint64_t key;         /* for the seed of the next operation, or its place in the cycle */
    bool has_changed;     /* the word or tag of triggers.holder has had another value */
    struct held_word overwritten; /* by the last access, if that was a plain write */
} advance;

static void count_steps(struct sim_thread *thread)
{
    const uint64_t taken = (uint64_t)(advance.counted_from - reusectl_probes.countdown);

    thread->steps += taken;
    scheduler.steps += taken;
    advance.counted_from = reusectl_probes.countdown;
}

static void allow_steps(void)
{
    const uint64_t steps = advance.limit.operations ? scheduler.step_limit : advance.limit.steps;

    advance.counted_from = reusectl_probes.countdown = (int64_t)steps - 1;
}

static void pause_thread(struct sim_thread *thread, enum stop stop)
{
    count_steps(thread);
    advance.stop = stop;
    fiber_switch(&thread->fiber, &strategy_fiber);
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
    if (limit->cycle) {
        thread->call = limit->cycle[advance.key].call;
        thread->worker.random = limit->cycle[advance.key].random;
        advance.key = advance.key + 1 < limit->cycle_length ? advance.key + 1 : 0;
    } else if (limit->seeded) {
        thread->worker.random = trial_seed(limit->seed, 0, advance.key++);
    }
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

bool scheduler_is_current(const struct sim_thread *holder)
{
    if (!holder->code)
        return scheduler.watched_tag == holder->tag;
    return word_value(holder->word.address, holder->word.size) == holder->word.value;
}

static bool awaited_value_is_back(void)
{
    const struct sim_thread *const holder = advance.limit.triggers.holder;

    if (!holder)
        return false;

    const bool is_current = scheduler_is_current(holder);

    advance.has_changed |= !is_current;
    return advance.has_changed && is_current;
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
            scheduler.run->workload->operate(scheduler.run->state, &thread->worker);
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

static void stop_at_next_probe(struct sim_thread *thread, enum stop stop)
{
    count_steps(thread);
    advance.limit = (struct run_limit){.steps = 1};
    advance.stop = stop;
    allow_steps();
}

/* Counts a trigger down, and returns whether it fires now. One that began at 0 never does. */
static bool fires(uint32_t *left)
{
    return *left != 0 && --*left == 0;
}

/* Pauses the thread if its run limit says so. `check` is the site or code of a check, or NULL. */
static void reach_probe(struct sim_thread *thread, const void *check)
{
    struct triggers *const triggers = &advance.limit.triggers;

    if (check && (!triggers->site || triggers->site == check) && fires(&triggers->holds))
        pause_thread(thread, STOP_HOLDING);
    else if (awaited_value_is_back())
        pause_thread(thread, STOP_LAPPED);
    else if (reusectl_probes.countdown < 0)
        pause_thread(thread, advance.limit.operations != 0 ? STOP_STUCK : advance.stop);
}

/*
 * A lap's operations are seeded by how far it has still to go. So it ends with the same ones
 * wherever it began, and at any width.
 */
static void note_issue(struct sim_thread *thread, uint64_t tag)
{
    const uint64_t awaited = advance.limit.awaited;

    if (reusectl_tag_counter(tag) == reusectl_tag_counter(scheduler.watched_tag))
        scheduler.watched_tag = tag;
    if (awaited_value_is_back())
        stop_at_next_probe(thread, STOP_LAPPED);
    if (!advance.limit.lapping || reusectl_tag_counter(tag) != reusectl_tag_counter(awaited))
        return;
    advance.key =
        ((reusectl_tag_sequence(awaited) - reusectl_tag_sequence(tag)) & scheduler.sequence_mask)
        << REUSECTL_SEQUENCE_SHIFT;
    if (tag == awaited)
        stop_at_next_probe(thread, STOP_LAPPED);
}

static void on_annotation(enum reusectl_event event, const struct reusectl_site *site,
                          const volatile void *where, uint64_t first, uint64_t second)
{
    static const struct reusectl_site unnamed = {"unnamed", 0};
    struct sim_thread *const thread = scheduler.current;
    struct triggers *const triggers = &advance.limit.triggers;

    if (!thread)
        return;
    if (event == REUSECTL_EVENT_STEP || event == REUSECTL_EVENT_HOLD) {
        const bool holding = event == REUSECTL_EVENT_HOLD;
        const bool is_target = holding && is_worth_holding(site, first, thread->worker.index);

        thread->swapping = second != 0;
        if (reusectl_probes.countdown < 0 || (is_target && triggers->holds == 1)) {
            thread->site = site;
            thread->holding = holding;
            thread->tag = first;
        }
        reach_probe(thread, !is_target ? NULL : site ? site : &unnamed);
        return;
    }
    if (event == REUSECTL_EVENT_ISSUE)
        note_issue(thread, first);
    if ((event == REUSECTL_EVENT_MISS && fires(&triggers->misses)) ||
        (event == REUSECTL_EVENT_WRITE && fires(&triggers->writes)) ||
        (event == REUSECTL_EVENT_MATCH && is_worth_holding(site, first, thread->worker.index) &&
         fires(&triggers->matches)))
        stop_at_next_probe(thread, STOP_IN_CONFLICT);
    if (scheduler.tracing)
        tracer_event(thread, event, site, where, first, second);
}

/* The workload carries a plain write out itself, so whether it changed anything shows only later. */
static void count_plain_write(void)
{
    const struct held_word *const word = &advance.overwritten;

    if (word->address)
        scheduler.writes += word_value(word->address, word->size) != word->value;
    advance.overwritten.address = NULL;
}

static void before_access(const struct access *access)
{
    struct sim_thread *const thread = scheduler.current;

    if (!thread)
        return;
    count_plain_write();
    thread->code = access->code;
    thread->swapping = access->kind == ACCESS_CAS;
    thread->holding = access_is_check(&thread->recent, access, &thread->word.value);
    thread->word.address = access->address;
    thread->word.size = access->size;
    if (access->kind > ACCESS_WRITE && fires(&advance.limit.triggers.atomics))
        pause_thread(thread, STOP_IN_CONFLICT);
    else
        reach_probe(thread, thread->holding ? access->code : NULL);
}

static void after_access(const struct access *access)
{
    struct sim_thread *const thread = scheduler.current;
    struct triggers *const triggers = &advance.limit.triggers;

    if (!thread || scheduler.in_lap)
        return;

    const bool missed = access->kind == ACCESS_CAS && !access->succeeded;
    const bool matched = thread->holding && access->found == thread->word.value;
    const bool wrote = access->kind == ACCESS_STORE || access->kind == ACCESS_UPDATE ||
                       (access->kind == ACCESS_CAS && !missed);

    recent_reads_note(&thread->recent, access);
    if (access->kind == ACCESS_WRITE || (wrote && access->is_volatile))
        advance.overwritten = (struct held_word){access->address, access->size, access->found};
    else
        scheduler.writes += wrote && access->written != access->found;
    if (scheduler.tracing)
        tracer_access(thread, access);
    if ((missed && fires(&triggers->misses)) || (wrote && fires(&triggers->writes)) ||
        (matched && fires(&triggers->matches)))
        stop_at_next_probe(thread, STOP_IN_CONFLICT);
}

/* Every event that is not wanted saves the workload a call into the engine. */
static void want_events(const struct run_limit *limit)
{
    const uint32_t passing = REUSECTL_EVENT_HOLD | REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_MISS |
                             REUSECTL_EVENT_MATCH | REUSECTL_EVENT_WRITE | WANT_ACCESSES;
    const struct triggers *const triggers = &limit->triggers;
    const bool instrumented = scheduler.run->request->info->instrumented;

    reusectl_probes.wanted = (reusectl_probes.wanted & ~passing) | standing_events |
                             (triggers->holds ? REUSECTL_EVENT_HOLD : 0) |
                             (triggers->misses ? REUSECTL_EVENT_MISS : 0) |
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
        return STOP_AS_TOLD;
    if (!scheduler_can_run(thread))
        return STOP_BLOCKED;
    if (scheduler.tracing)
        tracer_switch(thread);
    advance.limit = *limit;
    advance.stop = STOP_AS_TOLD;
    advance.key = 0;
    advance.overwritten.address = NULL;
    advance.has_changed = limit->triggers.holder && !scheduler_is_current(limit->triggers.holder);
    if (limit->seeded)
        choices = limit->seed;
    want_events(limit);
    reusectl_probes.last = thread->site;
    child_worker = (int32_t)thread->worker.index;
    scheduler.current = thread;
    if (scheduler_on_switch)
        scheduler_on_switch(thread);
    allow_steps();
    fiber_switch(&strategy_fiber, &thread->fiber);
    if (scheduler_on_switch)
        scheduler_on_switch(NULL);
    assert(scheduler.current == thread);
    scheduler.current = NULL;
    child_heartbeat();
    child_worker = -1;
    reusectl_probes.countdown = INT64_MAX;
    return advance.stop;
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
    if (advance.limit.cycle && !scheduler.current->blocked)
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
    static const struct access_listener listener = {before_access, after_access};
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
    access_listener = &listener;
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
