/* The online checkers of the ready-made workloads, against trying every order. */
#include "engine/check/sim/ledger.h"
#include "engine/check/sim/presence.h"
#include "tests/unit/check/histories.h"
#include "tests/unit/check/verdicts.h"

enum { HISTORIES = 20000, DRAWN_CALLS = 10, VALUE_BITS = 4, VALUE_MASK = 15 };

static enum order order;

/* A container's state is its values, four bits each, with the newest lowest. */
static uint32_t depth_of(uint64_t state)
{
    return state == 0 ? 0 : (uint32_t)(67 - __builtin_clzll(state)) / VALUE_BITS;
}

static uint32_t remove_at(uint64_t *state, uint32_t position)
{
    const uint32_t shift = position * VALUE_BITS;
    const uint32_t value = *state >> shift & VALUE_MASK;

    *state = *state >> shift >> VALUE_BITS << shift | (*state & ((UINT64_C(1) << shift) - 1));
    return value;
}

static void container_effect(uint64_t *state, struct test_call *call)
{
    call->result = call->call == CALL_ADD || *state != 0;
    if (call->call == CALL_ADD)
        *state = *state << VALUE_BITS | call->value;
    else if (call->result)
        call->value = remove_at(state, order == ORDER_FIFO ? depth_of(*state) - 1 : 0);
}

static bool container_model(uint64_t *state, const struct test_call *call)
{
    struct test_call expected = *call;

    if (!call->result)
        return true;
    if (order == ORDER_ANY && call->call == CALL_REMOVE) {
        for (uint32_t position = 0; position < depth_of(*state); position++) {
            if ((*state >> position * VALUE_BITS & VALUE_MASK) == call->value)
                return remove_at(state, position) != 0;
        }
        return false;
    }
    container_effect(state, &expected);
    return expected.result && expected.value == call->value;
}

static void damage_container(struct test_history *history, uint64_t *random)
{
    struct test_call *const one = &history->calls[reusectl_below(random, history->count)];

    if (reusectl_below(random, 8) == 0) {
        one->result = !one->result;
        return;
    }
    for (uint32_t tries = 0; tries < 2 * MOST_CALLS && one->call == CALL_REMOVE; tries++) {
        struct test_call *const other = &history->calls[reusectl_below(random, history->count)];
        const uint32_t value = one->value;

        if (other != one && other->call == CALL_REMOVE && other->result && one->result) {
            one->value = other->value;
            other->value = reusectl_below(random, 8) ? value : other->value;
            return;
        }
    }
}

static void play_to_ledger(const struct test_history *history, uint32_t lap_from, uint32_t lap_to)
{
    struct ledger *const ledger = ledger_new(order, MOST_THREADS);
    struct call_start starts[MOST_THREADS];
    uint32_t values[MOST_CALLS + 1] = {0};

    for (uint32_t event = 0; event < history->event_count; event++) {
        const uint32_t index = history->events[event];
        const struct test_call *const call = &history->calls[index];
        const bool in_lap = call->began >= lap_from && call->began < lap_to;
        const uint32_t value = values[call->value];

        if (event == call->began && call->call == CALL_REMOVE) {
            starts[call->thread] = ledger_begin_take(ledger, in_lap);
        } else if (call->call == CALL_REMOVE) {
            if (!call->result || !ledger_end_lap_take(ledger, value))
                ledger_end_take(ledger, call->thread, &starts[call->thread], call->result, value);
        } else if (event == call->began && in_lap) {
            ledger_begin_lap_put(ledger);
            values[call->value] = LAP_VALUE;
        } else if (event == call->began) {
            values[call->value] = ledger_begin_put(ledger, call->thread);
        } else if (in_lap) {
            ledger_end_lap_put(ledger, call->thread, call->result);
        } else {
            ledger_end_put(ledger, call->thread, call->result);
        }
    }
    ledger_close(ledger);
}

/* Calls that begin at the events from `lap_from` up to `lap_to` are those of a lap. */
static bool ledger_accepts(const struct test_history *history, uint32_t lap_from, uint32_t lap_to)
{
    if (setjmp(verdict_given))
        return false;
    play_to_ledger(history, lap_from, lap_to);
    return true;
}

static bool is_balanced(const struct test_history *history)
{
    int32_t inside = 0;

    for (const struct test_call *call = history->calls; call < history->calls + history->count;
         call++)
        inside += call->call == CALL_ADD ? call->result : -call->result;
    return inside == 0;
}

static void draw_drained_history(struct test_history *history, uint64_t *random)
{
    uint64_t state;

    do
        state = draw_history(history, DRAWN_CALLS, CALL_REMOVE, container_effect, random);
    while (DRAWN_CALLS + depth_of(state) > MOST_CALLS);
    while (state != 0) {
        const uint32_t index = begin_call(history, 0, CALL_REMOVE);

        container_effect(&state, &history->calls[index]);
        end_call(history, index);
    }
}

/* Returns how many flawed histories it accepts. */
static uint32_t compare_ledger(enum order chosen)
{
    uint64_t random = 1;
    uint32_t fitting = 0;
    uint32_t missed = 0;
    uint32_t caught_in_laps = 0;

    order = chosen;
    for (uint32_t round = 0; round < HISTORIES; round++) {
        struct test_history history;

        draw_drained_history(&history, &random);
        for (uint32_t damage = reusectl_below(&random, 4); damage > 0; damage--)
            damage_container(&history, &random);

        const bool fits = is_balanced(&history) && some_order_fits(&history, container_model, 0, 0);
        const uint32_t lap_from = reusectl_below(&random, history.event_count);
        const bool accepted_with_lap =
            ledger_accepts(&history, lap_from, lap_from + reusectl_below(&random, DRAWN_CALLS));
        const bool accepted = ledger_accepts(&history, 0, 0);

        assert_true(accepted || !fits);
        /* A lap's values cannot be told apart, so it may hide a flaw, but never makes one up. */
        assert_true(accepted_with_lap || !fits);
        fitting += fits;
        missed += accepted && !fits;
        caught_in_laps += !accepted_with_lap;
    }
    assert_in_range(fitting, HISTORIES / 10, HISTORIES * 9 / 10);
    assert_true(caught_in_laps > (HISTORIES - fitting) * 3 / 4);
    return missed;
}

static void a_queue_is_judged_exactly(void **unused)
{
    (void)unused;
    assert_int_equal(compare_ledger(ORDER_FIFO), 0);
}

static void a_stack_is_judged_all_but_exactly(void **unused)
{
    (void)unused;
    assert_in_range(compare_ledger(ORDER_LIFO), 0, HISTORIES / 5000);
}

static void a_bag_is_judged_exactly(void **unused)
{
    (void)unused;
    assert_int_equal(compare_ledger(ORDER_ANY), 0);
}

static void a_lap_leaves_the_ledger_as_it_was(void **unused)
{
    struct ledger *const ledger = ledger_new(ORDER_LIFO, 2);
    struct ledger before;

    (void)unused;
    ledger_begin_put(ledger, 0);
    ledger_end_put(ledger, 0, true);

    const uint64_t clock = moment_clock;

    for (uint32_t period = 0; period < 3; period++) {
        memcpy(&before, ledger, sizeof before);
        ledger_begin_lap_put(ledger);
        ledger_end_lap_put(ledger, 1, true);
        ledger_begin_take(ledger, true);
        assert_true(ledger_end_lap_take(ledger, LAP_VALUE));
    }
    assert_memory_equal(&before, ledger, sizeof before);
    assert_int_equal(moment_clock, clock);
}

static void set_effect(uint64_t *present, struct test_call *call)
{
    call->result = call->call == CALL_ADD ? !*present : *present;
    if (call->call != CALL_LOOK)
        *present = call->call == CALL_ADD;
}

static bool set_model(uint64_t *present, const struct test_call *call)
{
    struct test_call expected = *call;

    set_effect(present, &expected);
    return expected.result == call->result;
}

static void play_to_presence(const struct test_history *history)
{
    struct presence *const presence = presence_new(1, MOST_THREADS);

    for (uint32_t event = 0; event < history->event_count; event++) {
        const struct test_call *const call = &history->calls[history->events[event]];

        if (event == call->began)
            presence_begin(presence, call->thread, call->call, 1);
        else
            presence_end(presence, call->thread, call->result);
    }
}

static bool presence_accepts(const struct test_history *history)
{
    if (setjmp(verdict_given))
        return false;
    play_to_presence(history);
    return true;
}

static void a_set_is_judged_exactly(void **unused)
{
    static const char *const names[] = {"new", "insert", "remove", "contains"};
    uint64_t random = 1;
    uint32_t fitting = 0;

    (void)unused;
    adapter.call_names = names;
    for (uint32_t round = 0; round < HISTORIES; round++) {
        struct test_history history;

        draw_history(&history, DRAWN_CALLS, CALL_LOOK, set_effect, &random);
        for (uint32_t damage = reusectl_below(&random, 4); damage > 0; damage--)
            history.calls[reusectl_below(&random, history.count)].result ^= true;

        const bool fits = some_order_fits(&history, set_model, 0, 0);

        assert_int_equal(presence_accepts(&history), fits);
        fitting += fits;
    }
    assert_in_range(fitting, HISTORIES / 10, HISTORIES * 9 / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_queue_is_judged_exactly),
        cmocka_unit_test(a_stack_is_judged_all_but_exactly),
        cmocka_unit_test(a_bag_is_judged_exactly),
        cmocka_unit_test(a_lap_leaves_the_ledger_as_it_was),
        cmocka_unit_test(a_set_is_judged_exactly),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
