#include "engine/sim/scheduler.h"

#include "engine/check/history.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/sim/trace/tracer.h"
#include "engine/stall.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    STACK_SIZE = 256 * 1024,
    LEAST_STEP_LIMIT = 50000,
    DEEPEST_SEARCH = 1 << 20, /* an operation may walk over all elements, up to this many */
    SETTLE_TURN = 1024,
    HEARTBEAT_PERIOD = 256,
};

struct scheduler scheduler;

static struct fiber strategy_fiber;
static uint32_t standing_events;
static uint64_t operations_begun;

/* The advance under way. */
static struct {
    struct run_limit limit;
    enum stop stop;
    int64_t counted_from; /* the countdown when steps were last counted */
    uint64_t key;         /* for the seed of the next operation */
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

static void begin_operation(struct sim_thread *thread)
{
    thread->busy = true;
    thread->operation = ++operations_begun;
    thread->steps = 0;
    thread->began = history_now();
    if (advance.limit.seeded)
        thread->worker.random = trial_seed(advance.limit.seed, 0, advance.key++);
    if (scheduler.tracing)
        tracer_begin(thread, advance.limit.lapping);
}

static void end_operation(struct sim_thread *thread)
{
    count_steps(thread);
    thread->busy = thread->holding = false;
    if (++scheduler.operations % HEARTBEAT_PERIOD == 0)
        child_heartbeat();
    if (scheduler.tracing)
        tracer_end(thread);
}

static void thread_main(void)
{
    struct sim_thread *const thread = scheduler.current;

    fiber_begin(&strategy_fiber);
    for (;;) {
        begin_operation(thread);
        scheduler.run->workload->operate(scheduler.run->state, &thread->worker);
        end_operation(thread);
        if (advance.limit.operations != 0 &&
            (--advance.limit.operations != 0 || advance.limit.steps != 0))
            allow_steps();
        else
            fiber_switch(&thread->fiber, &strategy_fiber);
    }
}

static void stop_at_next_probe(struct sim_thread *thread, enum stop stop)
{
    count_steps(thread);
    advance.limit = (struct run_limit){.steps = 1};
    advance.stop = stop;
    allow_steps();
}

/* Whether this was the last that a run limit allowed. One that began at 0 allows any number. */
static bool is_last(uint32_t *left)
{
    return *left != 0 && --*left == 0;
}

/*
 * A lap's operations are seeded by how far it has still to go. So it ends with the same ones
 * wherever it began, and at any width.
 */
static void note_issue(struct sim_thread *thread, uint64_t tag)
{
    const uint64_t awaited = advance.limit.awaited;

    if (reusectl_tag_counter(tag) != reusectl_tag_counter(awaited))
        return;
    advance.key =
        ((reusectl_tag_sequence(awaited) - reusectl_tag_sequence(tag)) & scheduler.sequence_mask)
        << REUSECTL_SEQUENCE_SHIFT;
    if (tag == awaited)
        stop_at_next_probe(thread, STOP_LAPPED);
}

static void reach_probe(struct sim_thread *thread, const struct reusectl_site *site, bool holding,
                        uint64_t tag)
{
    if (holding && is_worth_holding(site, tag, thread->worker.index) &&
        is_last(&advance.limit.triggers.holds))
        advance.stop = STOP_HOLDING;
    else if (reusectl_probes.countdown >= 0)
        return;
    else if (advance.limit.operations != 0)
        advance.stop = STOP_STUCK;
    count_steps(thread);
    thread->site = site;
    thread->holding = holding;
    thread->tag = tag;
    fiber_switch(&thread->fiber, &strategy_fiber);
}

static void listen(enum reusectl_event event, const struct reusectl_site *site,
                   const volatile void *where, uint64_t first, uint64_t second)
{
    struct sim_thread *const thread = scheduler.current;

    if (!thread)
        return;
    if (event == REUSECTL_EVENT_STEP || event == REUSECTL_EVENT_HOLD) {
        thread->swapping = second != 0;
        reach_probe(thread, site, event == REUSECTL_EVENT_HOLD, first);
        return;
    }
    if (event == REUSECTL_EVENT_ISSUE && advance.limit.lapping)
        note_issue(thread, first);
    if ((event == REUSECTL_EVENT_MISS && is_last(&advance.limit.triggers.misses)) ||
        (event == REUSECTL_EVENT_MATCH && is_worth_holding(site, first, thread->worker.index) &&
         is_last(&advance.limit.triggers.matches)))
        stop_at_next_probe(thread, STOP_IN_CONFLICT);
    if (scheduler.tracing)
        tracer_event(thread, event, site, where, first, second);
}

enum stop scheduler_advance(struct sim_thread *thread, const struct run_limit *limit)
{
    const uint32_t passing_events =
        REUSECTL_EVENT_HOLD | REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_MISS | REUSECTL_EVENT_MATCH;

    if (limit->operations == 0 && limit->steps == 0)
        return STOP_AS_TOLD;
    if (scheduler.tracing)
        tracer_switch(thread);
    advance.limit = *limit;
    advance.stop = STOP_AS_TOLD;
    advance.key = 0;
    allow_steps();
    reusectl_probes.wanted = (reusectl_probes.wanted & ~passing_events) | standing_events |
                             (limit->triggers.holds ? REUSECTL_EVENT_HOLD : 0) |
                             (limit->triggers.misses ? REUSECTL_EVENT_MISS : 0) |
                             (limit->triggers.matches ? REUSECTL_EVENT_MATCH : 0) |
                             (limit->lapping ? REUSECTL_EVENT_ISSUE : 0);
    reusectl_probes.last = thread->site;
    child_worker = (int32_t)thread->worker.index;
    scheduler.current = thread;
    fiber_switch(&strategy_fiber, &thread->fiber);
    scheduler.current = NULL;
    return advance.stop;
}

static _Noreturn void declare_hang(uint32_t busy)
{
    const struct sim_thread *first = NULL;

    for (const struct sim_thread *thread = scheduler.threads;
         thread < scheduler.threads + scheduler.count; thread++) {
        if (thread->busy && !first)
            first = thread;
        if (thread->busy && scheduler.tracing)
            tracer_stuck(thread);
    }
    verdict_give(OUTCOME_HANG,
                 "%" PRIu32 " of %" PRIu32 " threads each took %" PRIu64
                 " steps, and none finished an operation; T%" PRIu32 " is among them",
                 busy, scheduler.count, scheduler.step_limit, first ? first->worker.index : 0);
}

void scheduler_settle(void)
{
    const struct run_limit limit = {.steps = SETTLE_TURN};
    uint64_t fruitless_steps = 0;
    uint32_t busy;

    do {
        const uint64_t finished = scheduler.operations;

        busy = 0;
        for (struct sim_thread *thread = scheduler.threads;
             thread < scheduler.threads + scheduler.count; thread++) {
            if (!thread->busy)
                continue;
            scheduler_advance(thread, &limit);
            busy += thread->busy;
            if (scheduler.tracing)
                tracer_fair_turn();
        }
        child_heartbeat();
        fruitless_steps = scheduler.operations == finished ? fruitless_steps + SETTLE_TURN : 0;
        if (fruitless_steps >= scheduler.step_limit)
            declare_hang(busy);
    } while (busy != 0);
}

void scheduler_open(const struct trial_context *run, uint32_t events)
{
    const uint64_t size = run->config.size;
    const size_t guard = (size_t)sysconf(_SC_PAGESIZE);
    char *stack = child_map(run->config.threads * (guard + STACK_SIZE));

    scheduler.run = run;
    scheduler.count = run->config.threads;
    scheduler.threads = child_map(scheduler.count * sizeof *scheduler.threads);
    scheduler.step_limit = LEAST_STEP_LIMIT + 4 * (size < DEEPEST_SEARCH ? size : DEEPEST_SEARCH);
    scheduler.sequence_mask = (UINT64_C(1) << run->config.bits) - 1;
    for (uint32_t index = 0; index < scheduler.count; index++, stack += guard + STACK_SIZE) {
        struct sim_thread *const thread = &scheduler.threads[index];

        mprotect(stack, guard, PROT_NONE);
        fiber_init(&thread->fiber, stack + guard, STACK_SIZE, thread_main);
        thread->worker.index = index;
        thread->worker.random = stream_seed(run, STREAM_WORKLOAD, index);
        if (run->workload->enter)
            run->workload->enter(run->state, &thread->worker);
    }
    standing_events = events;
    child_listener = listen;
}

uint64_t scheduler_close(void)
{
    const struct trial_context *const run = scheduler.run;
    uint64_t checksum = 0;

    scheduler_settle();
    child_worker = -1;
    reusectl_probes.countdown = INT64_MAX;
    for (struct sim_thread *thread = scheduler.threads;
         thread < scheduler.threads + scheduler.count; thread++) {
        if (run->workload->leave)
            run->workload->leave(run->state, &thread->worker);
        checksum += thread->worker.checksum;
    }
    return checksum;
}
