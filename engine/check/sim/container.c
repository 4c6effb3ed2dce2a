/*
 * A queue, a stack or a bag in the simulator.
 *
 * A take may sleep until there is a value, and a put until there is room. So the last thread that
 * is free never joins the others where they might all sleep for good.
 */
#include "engine/check/sim/call.h"
#include "engine/check/sim/ledger.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <inttypes.h>

enum {
    MOST_INSIDE = 1 << 16, /* even if a strategy asks for puts alone */
    /* A weak CAS that fails for no reason can make a take return false, even with all at rest. */
    WEAK_DRAIN_ROUNDS = 32,
};

struct container {
    struct ledger *ledger;
    struct mix mix;
    int64_t most_inside; /* that the structure is known to have had room for */
    bool puts_sleep;     /* one has been seen to wait for room */
    bool any_taken;
    bool *take_gave_up; /* by thread: its take has returned false, so it does not wait */
};

static void *setup(void)
{
    struct container *const container = state_alloc(sizeof *container);

    container->ledger = ledger_new(adapter.order, adapter.threads);
    container->take_gave_up = state_alloc(adapter.threads * sizeof *container->take_gave_up);
    return container;
}

REUSECTL_INLINE bool put(struct container *container, uint32_t thread)
{
    struct ledger *const ledger = container->ledger;
    uint32_t value = LAP_VALUE;

    if (REUSECTL_LIKELY(scheduler.repeating))
        ledger_begin_lap_put(ledger);
    else
        value = ledger_begin_put(ledger, thread);
    TRACE_CALL("put(%" PRIu32 ")", value);

    const bool done = adapter.calls[CALL_ADD].by_value(adapter.self, thread, value);

    TRACE_CALL("put(%" PRIu32 ") returns %s", value, truth(done));
    if (REUSECTL_LIKELY(value == LAP_VALUE))
        ledger_end_lap_put(ledger, thread, done);
    else
        ledger_end_put(ledger, thread, done);
    return done;
}

REUSECTL_INLINE bool take(struct container *container, uint32_t thread)
{
    struct ledger *const ledger = container->ledger;
    struct call_start began = ledger_begin_take(ledger, scheduler.repeating);
    uint64_t value = 0;

    TRACE_CALL("take()");

    const bool done = adapter.calls[CALL_REMOVE].by_result(adapter.self, thread, &value);

    if (REUSECTL_LIKELY(done)) {
        TRACE_CALL("take() returns %" PRIu64, value);
        container->any_taken = true;
        shared_result->vacuous = false;
    } else {
        TRACE_CALL("take() returns nothing");
        container->take_gave_up[thread] = true;
    }
    if (REUSECTL_UNLIKELY(!done || began.seen || !ledger_end_lap_take(ledger, value)))
        ledger_end_take(ledger, thread, &began, done, value);
    return done;
}

REUSECTL_SLOW_PATH bool is_any_blocked(void)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        if (scheduler.threads[index].blocked)
            return true;
    }
    return false;
}

static inline bool may_put(const struct container *container)
{
    const struct ledger *const ledger = container->ledger;

    if (REUSECTL_UNLIKELY(ledger->putting + 1 == adapter.threads) &&
        (container->puts_sleep || is_any_blocked()))
        return false;
    return ledger_inside(ledger) < MOST_INSIDE;
}

static inline bool may_take(const struct container *container, uint32_t thread)
{
    return container->ledger->taking + 1 < adapter.threads ||
           ledger_inside(container->ledger) > 0 || container->take_gave_up[thread];
}

/* A strategy's puts are refused only on evidence. A drawn one can as well be a take. */
static bool may_draw_put(struct container *container)
{
    const struct ledger *const ledger = container->ledger;

    if (ledger_inside(ledger) - ledger->taking > container->most_inside)
        container->most_inside = ledger_inside(ledger) - ledger->taking;
    if (ledger->putting > 0 && ledger->putting + 1 == adapter.threads)
        return ledger_inside(ledger) + ledger->putting < container->most_inside;
    return may_put(container);
}

REUSECTL_SLOW_PATH bool make_any_call(struct container *container, struct reusectl_worker *worker)
{
    const bool adding =
        mix_draw(&container->mix, ledger_inside(container->ledger), &worker->random) == CALL_ADD;
    const bool done = (adding ? may_draw_put(container) : !may_take(container, worker->index))
                          ? put(container, worker->index)
                          : take(container, worker->index);

    mix_note(&container->mix, done);
    return done;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    struct sim_thread *const thread = scheduler.current;

    if (REUSECTL_UNLIKELY(thread->call == CALL_ANY))
        thread->declined = !make_any_call(state, worker);
    else if (thread->call == CALL_ADD)
        thread->declined = !may_put(state) || !put(state, worker->index);
    else
        thread->declined = !may_take(state, worker->index) || !take(state, worker->index);
}

enum shape_call sim_container_awaited_call(void *state)
{
    struct container *const container = state;
    const struct ledger *const ledger = container->ledger;

    if (ledger->taking > 0)
        return ledger->putting == 0 && ledger_inside(ledger) <= 0 ? CALL_ADD : CALL_ANY;
    container->puts_sleep |= ledger->putting > 0 && adapter.threads > 1;
    return ledger->putting > 0 ? CALL_REMOVE : CALL_ANY;
}

static void take_at_rest(void *state)
{
    struct sim_thread *const thread = scheduler.current;

    thread->declined = !take(state, thread->worker.index);
}

/* Returns whether anything came out. It ends, since a take of more than went in fails the trial. */
static bool drain_by(struct container *container, uint32_t thread)
{
    bool any = false;

    if (scheduler.threads[thread].busy)
        return false;
    while (call_at_rest(thread, take_at_rest, container)) {
        if (scheduler.threads[thread].declined)
            return any;
        any = true;
    }
    if (ledger_inside(container->ledger) > 0)
        verdict_give(OUTCOME_HANG,
                     "T%" PRIu32 " sleeps in take() although values that were put have not come "
                     "out: %" PRId64 " of them",
                     thread, ledger_inside(container->ledger));
    return any;
}

static void check(void *state)
{
    struct container *const container = state;
    const struct ledger *const ledger = container->ledger;
    uint32_t fruitless_rounds = 0;

    do {
        fruitless_rounds++;
        for (uint32_t thread = 0; thread < adapter.threads; thread++) {
            if (drain_by(container, thread))
                fruitless_rounds = 0;
        }
    } while (fruitless_rounds < (weak_memory && ledger_inside(ledger) > 0 ? WEAK_DRAIN_ROUNDS : 1));

    if (ledger->putting > 0 && ledger_inside(ledger) == 0 && container->most_inside > 0)
        verdict_give(OUTCOME_HANG, "a put sleeps although every value has come out");
    /* The only threads that could take what is left may be those that sleep in a put. */
    if (ledger->putting > 0)
        shared_result->undecided = true;
    else if (container->any_taken)
        ledger_close(ledger);
    else if (ledger_inside(ledger) > 0 && !consumer_may_be_absent())
        container_fail_all_lost();
}

const struct driver sim_container = {.setup = setup, .operate = operate, .check = check};
