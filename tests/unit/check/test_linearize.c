/* The history checker, against cases worked by hand and against trying every order. */
#include "engine/check/checkpoint.h"
#include "tests/support/unit.h"

#include <stdlib.h>

enum { READ, WRITE, ADD };
enum { SMALL = 7, RANDOM_HISTORIES = 10000, LONG = 200000, OVERLAP = 16 };
enum { THREADS = 3, ROW = 1 + THREADS, WIDE_WORDS = 3, CROWD = 128, CROWDED_CALLS = 10000 };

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

static struct model narrow_model = {.function = cell, .pulse = idle};

static enum linearize_result judge(struct linearize_request request)
{
    const struct call *unexplained = NULL;

    return linearize(&request, &unexplained);
}

/* The position of the call that cannot be explained, or -1. */
static int64_t flaw_in(const struct call *calls, uint32_t count)
{
    const struct call_log log = {.calls = calls, .count = count};
    const struct linearize_request request = {.model = &narrow_model, .log = &log};
    const struct call *unexplained = NULL;
    const enum linearize_result result = linearize(&request, &unexplained);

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

/* The same cell, kept in the last of several words. */
static enum reusectl_effect wide_cell(uint64_t *state, uint32_t operation, uint64_t argument,
                                      uint64_t result)
{
    return cell(&state[WIDE_WORDS - 1], operation, argument, result);
}

static uint32_t predecessors(const struct call_log *log, uint32_t index)
{
    uint32_t earlier = 0;

    for (uint32_t other = 0; other < log->calls[index].began; other++) {
        if (!log->marks || log->marks[other * ROW] <=
                               ~log->marks[index * ROW + 1 + (uint32_t)log->calls[other].thread])
            earlier |= 1U << other;
    }
    return earlier;
}

static bool some_order_fits(const struct call_log *log, uint32_t placed, uint64_t state)
{
    for (uint32_t index = 0; index < log->count; index++) {
        const struct call *const call = &log->calls[index];
        uint64_t next = state;

        if (!(placed >> index & 1) && (predecessors(log, index) & ~placed) == 0 &&
            cell(&next, call->operation, call->argument, call->result) != REUSECTL_IMPOSSIBLE &&
            some_order_fits(log, placed | 1U << index, next))
            return true;
    }
    return placed == (1U << log->count) - 1;
}

/* Draws the calls from `first` on. None of them begins before `earliest`. */
static void draw_calls(struct call *calls, uint32_t first, uint32_t earliest, uint64_t *random)
{
    for (uint32_t index = first; index < SMALL; index++) {
        calls[index] = (struct call){.operation = reusectl_below(random, 3)};
        calls[index].argument = reusectl_below(random, 2);
        calls[index].result = reusectl_below(random, 2);
        calls[index].began = earliest + reusectl_below(random, index - earliest + 1);
    }
}

static void assert_is_a_fair_share(uint32_t count)
{
    assert_in_range(count, RANDOM_HISTORIES / 20, RANDOM_HISTORIES * 9 / 10);
}

static void it_agrees_with_trying_every_order(void **unused)
{
    struct model wide = {wide_cell, WIDE_WORDS, .most_bytes = SIZE_MAX, .pulse = idle};
    struct call calls[SMALL];
    const struct call_log log = {.calls = calls, .count = SMALL};
    uint64_t random = 1;
    uint32_t fitting = 0;

    (void)unused;
    for (uint32_t round = 0; round < RANDOM_HISTORIES; round++) {
        draw_calls(calls, 0, 0, &random);

        const bool fits = some_order_fits(&log, 0, 0);
        const enum linearize_result right = fits ? LINEARIZE_YES : LINEARIZE_NO;

        assert_int_equal(flaw_in(calls, SMALL) == -1, fits);
        assert_int_equal(judge((struct linearize_request){&wide, &log, .from = NULL}), right);
        assert_int_equal(
            judge((struct linearize_request){&narrow_model, &log, .full_search_only = true}),
            right);
        fitting += fits;
    }
    model_release(&wide);
    assert_is_a_fair_share(fitting);
}

/* Each call is marked by its position, and its thread now and then catches up with another. */
static void draw_marks(struct call *calls, uint64_t *marks, uint64_t *random)
{
    uint64_t seen[THREADS][THREADS] = {{0}};

    for (uint32_t index = 0; index < SMALL; index++) {
        const uint32_t thread = reusectl_below(random, THREADS);
        const uint32_t source = reusectl_below(random, THREADS);

        calls[index].thread = (int32_t)thread;
        calls[index].began = index;
        for (uint32_t other = 0; other < THREADS; other++) {
            if (seen[source][other] > seen[thread][other])
                seen[thread][other] = seen[source][other];
            marks[index * ROW + 1 + other] = ~seen[thread][other];
        }
        marks[index * ROW] = seen[thread][thread] = index + 1;
    }
}

static void with_marks_only_happens_before_orders_calls(void **unused)
{
    struct call calls[SMALL];
    uint64_t marks[SMALL * ROW];
    const struct call_log log = {calls, SMALL, marks, THREADS};
    uint64_t random = 1;
    uint32_t only_stale = 0;

    (void)unused;
    for (uint32_t round = 0; round < RANDOM_HISTORIES; round++) {
        draw_calls(calls, 0, 0, &random);
        draw_marks(calls, marks, &random);

        const bool fits = some_order_fits(&log, 0, 0);

        assert_int_equal(judge((struct linearize_request){&narrow_model, &log, .from = NULL}),
                         fits ? LINEARIZE_YES : LINEARIZE_NO);
        only_stale += fits && flaw_in(calls, SMALL) != -1;
    }
    assert_is_a_fair_share(only_stale);
}

static void windows_give_no_wrong_answer_and_decide_most(void **unused)
{
    enum { CUT = 3 };
    struct call calls[SMALL];
    uint64_t random = 1;
    uint32_t undecided = 0;

    (void)unused;
    for (uint32_t round = 0; round < RANDOM_HISTORIES; round++) {
        const struct call_log first = {.calls = calls, .count = CUT};
        const struct call_log second = {.calls = calls + CUT, .count = SMALL - CUT};
        struct boundary boundary = {0};

        draw_calls(calls, 0, 0, &random);
        draw_calls(calls, CUT, CUT, &random);

        const bool fits = flaw_in(calls, SMALL) == -1;
        enum linearize_result result =
            judge((struct linearize_request){&narrow_model, &first, .to = &boundary, .cut = CUT});

        for (uint32_t index = CUT; index < SMALL; index++)
            calls[index].began -= CUT;
        if (result == LINEARIZE_YES)
            result = judge((struct linearize_request){&narrow_model, &second, .from = &boundary});
        assert_int_not_equal(result, fits ? LINEARIZE_NO : LINEARIZE_YES);
        undecided += result == LINEARIZE_UNDECIDED;
        boundary_release(&boundary);
    }
    assert_in_range(undecided, 1, RANDOM_HISTORIES / 4);
}

static void a_checkpoint_accepts_only_endings_that_fit(void **unused)
{
    enum { CUT = 4, ENDINGS = 4 };
    struct call calls[SMALL];
    const struct call_log log = {.calls = calls, .count = SMALL};
    uint64_t random = 1;
    uint32_t accepted = 0;

    (void)unused;
    for (uint32_t round = 0; round < RANDOM_HISTORIES; round++) {
        struct boundary boundary = {0};

        draw_calls(calls, 0, 0, &random);

        const bool fits = judge((struct linearize_request){&narrow_model, &log, .to = &boundary,
                                                           .cut = CUT}) == LINEARIZE_YES;

        for (uint32_t ending = 0; ending < ENDINGS && fits; ending++) {
            draw_calls(calls, CUT + reusectl_below(&random, SMALL - CUT), 0, &random);
            if (checkpoint_accepts(&boundary, CUT, &narrow_model, &log)) {
                assert_true(some_order_fits(&log, 0, 0));
                accepted++;
            }
        }
        boundary_release(&boundary);
    }
    assert_is_a_fair_share(accepted);
}

/* A register whose threads mostly sleep, before their access or after it. */
static void draw_crowded_register(struct call *calls, uint64_t *random)
{
    struct call open[CROWD];
    uint32_t stages[CROWD] = {0};
    uint32_t begun = 0;
    uint64_t value = 0;

    for (uint32_t count = 0; count < CROWDED_CALLS;) {
        const uint32_t thread = reusectl_below(random, 16) ? 0 : reusectl_below(random, CROWD);
        const uint32_t stage = stages[thread] % 3;
        struct call *const call = &open[thread];

        if (stage == 0 && begun == CROWDED_CALLS)
            continue;
        stages[thread]++;
        begun += stage == 0;
        if (stage == 0)
            *call = (struct call){.operation = reusectl_below(random, 2), .began = count};
        else if (stage == 1 && call->operation == WRITE)
            value = call->argument = reusectl_random(random);
        else if (stage == 1)
            call->result = value;
        else
            calls[count++] = *call;
    }
}

static void a_crowded_register_is_decided(void **unused)
{
    static struct call calls[CROWDED_CALLS];
    const struct call_log log = {.calls = calls, .count = CROWDED_CALLS};
    uint64_t random = 1;
    uint32_t read = CROWDED_CALLS / 2;

    (void)unused;
    draw_crowded_register(calls, &random);
    assert_int_equal(flaw_in(calls, CROWDED_CALLS), -1);
    while (calls[read].operation != READ)
        read++;
    calls[read].result = 1;
    assert_int_equal(flaw_in(calls, CROWDED_CALLS), read);
    assert_int_equal(
        judge((struct linearize_request){&narrow_model, &log, .full_search_only = true}),
        LINEARIZE_UNDECIDED);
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
        cmocka_unit_test(with_marks_only_happens_before_orders_calls),
        cmocka_unit_test(windows_give_no_wrong_answer_and_decide_most),
        cmocka_unit_test(a_checkpoint_accepts_only_endings_that_fit),
        cmocka_unit_test(a_crowded_register_is_decided),
        cmocka_unit_test(its_work_is_linear_in_a_long_history),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
