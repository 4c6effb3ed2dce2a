/* The history checker, against cases worked by hand and against trying every order. */
#include "engine/check/linearize.h"
#include "tests/support/unit.h"

#include <stdlib.h>

enum { READ, WRITE, ADD };
enum { SMALL = 7, RANDOM_HISTORIES = 20000, LONG = 200000, OVERLAP = 16 };

#define COUNT(array) (uint32_t)(sizeof(array) / sizeof(array)[0])

static uint64_t model_calls;

static enum reusectl_effect cell(uint64_t *state, uint32_t operation, uint64_t argument,
                                 uint64_t result)
{
    model_calls++;
    if (operation != WRITE && result != *state)
        return REUSECTL_IMPOSSIBLE;
    if (operation == READ)
        return REUSECTL_OBSERVED;
    *state = operation == WRITE ? argument : *state + argument;
    return REUSECTL_CHANGED;
}

static void idle(void)
{
}

/* The position of the call that cannot be explained, or -1. */
static int64_t flaw_in(const struct call *calls, uint32_t count)
{
    const struct call *unexplained = NULL;
    const enum linearize_result result = linearize(calls, count, cell, idle, &unexplained);

    assert_true(result == LINEARIZE_YES || result == LINEARIZE_NO);
    return result == LINEARIZE_NO ? unexplained - calls : -1;
}

static void a_stale_read_is_fine_only_while_it_overlaps(void **unused)
{
    struct call calls[] = {{.operation = WRITE, .argument = 1}, {.operation = READ, .result = 0}};

    (void)unused;
    assert_int_equal(flaw_in(calls, COUNT(calls)), -1);
    calls[1].began = 1;
    assert_int_equal(flaw_in(calls, COUNT(calls)), 1);
}

static void two_errors_that_cancel_are_caught(void **unused)
{
    /* One addition is lost and one is made twice, so the final value is right. */
    const struct call calls[] = {
        {.operation = ADD, .argument = 1, .result = 0, .began = 0},
        {.operation = ADD, .argument = 1, .result = 0, .began = 0},
        {.operation = ADD, .argument = 1, .result = 1, .began = 2},
        {.operation = READ, .result = 3, .began = 3},
    };

    (void)unused;
    assert_int_not_equal(flaw_in(calls, COUNT(calls)), -1);
}

static void objects_are_judged_apart(void **unused)
{
    const struct call calls[] = {
        {.object = 1, .operation = WRITE, .argument = 5},
        {.object = 2, .operation = READ, .result = 0, .began = 1},
        {.object = 3, .operation = READ, .result = 5, .began = 2},
    };

    (void)unused;
    assert_int_equal(flaw_in(calls, 2), -1);
    assert_int_equal(flaw_in(calls, 3), 2);
}

/* NOLINTNEXTLINE(misc-no-recursion): SMALL deep. */
static bool some_order_fits(const struct call *calls, uint32_t placed, uint64_t state)
{
    for (uint32_t index = 0; index < SMALL; index++) {
        const struct call *const call = &calls[index];
        const uint32_t earlier = (1U << call->began) - 1;
        uint64_t next = state;

        if (!(placed >> index & 1) && (placed & earlier) == earlier &&
            cell(&next, call->operation, call->argument, call->result) != REUSECTL_IMPOSSIBLE &&
            some_order_fits(calls, placed | 1U << index, next))
            return true;
    }
    return placed == (1U << SMALL) - 1;
}

static void it_agrees_with_trying_every_order(void **unused)
{
    uint64_t random = 1;
    uint32_t fitting = 0;

    (void)unused;
    for (uint32_t round = 0; round < RANDOM_HISTORIES; round++) {
        struct call calls[SMALL] = {{0}};

        for (uint32_t index = 0; index < SMALL; index++) {
            calls[index].operation = reusectl_below(&random, 3);
            calls[index].argument = reusectl_below(&random, 2);
            calls[index].result = reusectl_below(&random, 2);
            calls[index].began = reusectl_below(&random, index + 1);
        }

        const bool fits = some_order_fits(calls, 0, 0);

        assert_int_equal(flaw_in(calls, SMALL) == -1, fits);
        fitting += fits;
    }
    assert_in_range(fitting, RANDOM_HISTORIES / 10, RANDOM_HISTORIES * 9 / 10);
}

static void its_work_is_linear_in_a_long_history(void **unused)
{
    static struct call calls[LONG];
    uint64_t value = 0;

    (void)unused;
    for (uint32_t index = 0; index < LONG; index++) {
        const uint32_t adds = index % 2;

        calls[index] = (struct call){.operation = adds ? ADD : READ,
                                     .argument = adds,
                                     .result = value,
                                     .began = index > OVERLAP ? index - OVERLAP : 0};
        value += adds;
    }
    model_calls = 0;
    assert_int_equal(flaw_in(calls, LONG), -1);
    assert_in_range(model_calls, LONG, 4 * OVERLAP * LONG);
    calls[LONG - 2].result = 7;
    assert_int_equal(flaw_in(calls, LONG), LONG - 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stale_read_is_fine_only_while_it_overlaps),
        cmocka_unit_test(two_errors_that_cancel_are_caught),
        cmocka_unit_test(objects_are_judged_apart),
        cmocka_unit_test(it_agrees_with_trying_every_order),
        cmocka_unit_test(its_work_is_linear_in_a_long_history),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
