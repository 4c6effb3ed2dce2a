#include "engine/sim/stage.h"

#include "engine/child/verdict.h"
#include "engine/sim/history.h"
#include "engine/sim/trace.h"
#include "engine/stall.h"

#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    STACK_SIZE = 256 * 1024,
    LEAST_PATIENCE = 50000,
    DEEPEST_SEARCH = 1 << 20, /* an operation may walk over all elements, up to this many */
    SETTLE_TURN = 1024,
    HEARTBEAT_PERIOD = 256,
};

struct stage stage;

static struct fiber director;
static uint32_t standing_events;
static uint64_t operations_begun;

/* The advance under way. */
static struct {
    struct leash leash;
    enum stop stop;
    int64_t counted_from; /* the countdown when steps were last counted */
    uint64_t key;         /* for the seed of the next operation */
} turn;

static void count_steps(struct actor *actor)
{
    const uint64_t taken = (uint64_t)(turn.counted_from - reusectl_probes.countdown);

    actor->steps += taken;
    stage.steps += taken;
    turn.counted_from = reusectl_probes.countdown;
}

static void allow_steps(void)
{
    const uint64_t steps = turn.leash.operations ? stage.patience : turn.leash.steps;

    turn.counted_from = reusectl_probes.countdown = (int64_t)steps - 1;
}

static void begin_operation(struct actor *actor)
{
    actor->busy = true;
    actor->operation = ++operations_begun;
    actor->steps = 0;
    actor->began = history_now();
    if (turn.leash.seeded)
        actor->worker.random = trial_seed(turn.leash.seed, 0, turn.key++);
    if (stage.tracing)
        trace_begin(actor, turn.leash.lapping);
}

static void end_operation(struct actor *actor)
{
    count_steps(actor);
    actor->busy = actor->holding = false;
    if (++stage.operations % HEARTBEAT_PERIOD == 0)
        child_heartbeat();
    if (stage.tracing)
        trace_end(actor);
}

static void act(void)
{
    struct actor *const actor = stage.current;

    fiber_begin(&director);
    for (;;) {
        begin_operation(actor);
        stage.run->workload->operate(stage.run->state, &actor->worker);
        end_operation(actor);
        if (turn.leash.operations != 0 && (--turn.leash.operations != 0 || turn.leash.steps != 0))
            allow_steps();
        else
            fiber_switch(&actor->fiber, &director);
    }
}

static void stop_at_next_probe(struct actor *actor, enum stop stop)
{
    count_steps(actor);
    turn.leash = (struct leash){.steps = 1};
    turn.stop = stop;
    allow_steps();
}

/* Whether this was the last that a leash allowed. One that began at 0 allows any number. */
static bool is_last(uint32_t *left)
{
    return *left != 0 && --*left == 0;
}

/*
 * A lap's operations are seeded by how far it has still to go. So it ends with the same ones
 * wherever it began, and at any width.
 */
static void note_issue(struct actor *actor, uint64_t tag)
{
    const uint64_t awaited = turn.leash.awaited;

    if (reusectl_tag_counter(tag) != reusectl_tag_counter(awaited))
        return;
    turn.key = ((reusectl_tag_sequence(awaited) - reusectl_tag_sequence(tag)) & stage.sequence_mask)
               << REUSECTL_SEQUENCE_SHIFT;
    if (tag == awaited)
        stop_at_next_probe(actor, STOP_LAPPED);
}

static void reach_probe(struct actor *actor, const struct reusectl_site *site, bool holding,
                        uint64_t tag)
{
    if (holding && is_worth_holding(site, tag, actor->worker.index) &&
        is_last(&turn.leash.triggers.holds))
        turn.stop = STOP_HOLDING;
    else if (reusectl_probes.countdown >= 0)
        return;
    else if (turn.leash.operations != 0)
        turn.stop = STOP_STUCK;
    count_steps(actor);
    actor->site = site;
    actor->holding = holding;
    actor->tag = tag;
    fiber_switch(&actor->fiber, &director);
}

static void listen(enum reusectl_event event, const struct reusectl_site *site,
                   const volatile void *where, uint64_t first, uint64_t second)
{
    struct actor *const actor = stage.current;

    if (!actor)
        return;
    if (event == REUSECTL_EVENT_STEP || event == REUSECTL_EVENT_HOLD) {
        actor->swapping = second != 0;
        reach_probe(actor, site, event == REUSECTL_EVENT_HOLD, first);
        return;
    }
    if (event == REUSECTL_EVENT_ISSUE && turn.leash.lapping)
        note_issue(actor, first);
    if ((event == REUSECTL_EVENT_MISS && is_last(&turn.leash.triggers.misses)) ||
        (event == REUSECTL_EVENT_MATCH && is_worth_holding(site, first, actor->worker.index) &&
         is_last(&turn.leash.triggers.matches)))
        stop_at_next_probe(actor, STOP_IN_CONFLICT);
    if (stage.tracing)
        trace_event(actor, event, site, where, first, second);
}

enum stop stage_advance(struct actor *actor, const struct leash *leash)
{
    const uint32_t passing_events =
        REUSECTL_EVENT_HOLD | REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_MISS | REUSECTL_EVENT_MATCH;

    if (leash->operations == 0 && leash->steps == 0)
        return STOP_AS_TOLD;
    if (stage.tracing)
        trace_switch(actor);
    turn.leash = *leash;
    turn.stop = STOP_AS_TOLD;
    turn.key = 0;
    allow_steps();
    reusectl_probes.wanted = (reusectl_probes.wanted & ~passing_events) | standing_events |
                             (leash->triggers.holds ? REUSECTL_EVENT_HOLD : 0) |
                             (leash->triggers.misses ? REUSECTL_EVENT_MISS : 0) |
                             (leash->triggers.matches ? REUSECTL_EVENT_MATCH : 0) |
                             (leash->lapping ? REUSECTL_EVENT_ISSUE : 0);
    reusectl_probes.last = actor->site;
    child_worker = (int32_t)actor->worker.index;
    stage.current = actor;
    fiber_switch(&director, &actor->fiber);
    stage.current = NULL;
    return turn.stop;
}

static _Noreturn void declare_hang(uint32_t busy)
{
    const struct actor *first = NULL;

    for (const struct actor *actor = stage.actors; actor < stage.actors + stage.count; actor++) {
        if (actor->busy && !first)
            first = actor;
        if (actor->busy && stage.tracing)
            trace_stuck(actor);
    }
    verdict_give(OUTCOME_HANG,
                 "%" PRIu32 " of %" PRIu32 " threads each took %" PRIu64
                 " steps, and none finished an operation; T%" PRIu32 " is among them",
                 busy, stage.count, stage.patience, first ? first->worker.index : 0);
}

void stage_settle(void)
{
    const struct leash leash = {.steps = SETTLE_TURN};
    uint64_t fruitless_steps = 0;
    uint32_t busy;

    do {
        const uint64_t finished = stage.operations;

        busy = 0;
        for (struct actor *actor = stage.actors; actor < stage.actors + stage.count; actor++) {
            if (!actor->busy)
                continue;
            stage_advance(actor, &leash);
            busy += actor->busy;
            if (stage.tracing)
                trace_fair_turn();
        }
        child_heartbeat();
        fruitless_steps = stage.operations == finished ? fruitless_steps + SETTLE_TURN : 0;
        if (fruitless_steps >= stage.patience)
            declare_hang(busy);
    } while (busy != 0);
}

void stage_open(const struct run *run, uint32_t events)
{
    const uint64_t size = run->config.size;
    const size_t guard = (size_t)sysconf(_SC_PAGESIZE);
    char *stack = child_map(run->config.threads * (guard + STACK_SIZE));

    stage.run = run;
    stage.count = run->config.threads;
    stage.actors = child_map(stage.count * sizeof *stage.actors);
    stage.patience = LEAST_PATIENCE + 4 * (size < DEEPEST_SEARCH ? size : DEEPEST_SEARCH);
    stage.sequence_mask = (UINT64_C(1) << run->config.bits) - 1;
    for (uint32_t index = 0; index < stage.count; index++, stack += guard + STACK_SIZE) {
        struct actor *const actor = &stage.actors[index];

        mprotect(stack, guard, PROT_NONE);
        fiber_init(&actor->fiber, stack + guard, STACK_SIZE, act);
        actor->worker.index = index;
        actor->worker.random = run_seed(run, STREAM_WORKLOAD, index);
        if (run->workload->enter)
            run->workload->enter(run->state, &actor->worker);
    }
    standing_events = events;
    child_listener = listen;
}

uint64_t stage_close(void)
{
    const struct run *const run = stage.run;
    uint64_t checksum = 0;

    stage_settle();
    child_worker = -1;
    reusectl_probes.countdown = INT64_MAX;
    for (struct actor *actor = stage.actors; actor < stage.actors + stage.count; actor++) {
        if (run->workload->leave)
            run->workload->leave(run->state, &actor->worker);
        checksum += actor->worker.checksum;
    }
    return checksum;
}
