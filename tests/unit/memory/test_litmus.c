/*
 * Compares the simulator's memory model with RC11's axioms. With the argument "full" it makes the
 * longer runs that docs/memory.md quotes.
 */
#include "tests/fixtures/memory/litmus_suite.h"
#include "tests/support/unit.h"
#include "tests/unit/memory/axioms.h"
#include "tests/unit/memory/driver.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <stdio.h>

static struct {
    uint32_t runs_of_named; /* each test of the suite */
    uint32_t variants;      /* of each, with other orders */
    uint32_t programs;      /* random ones */
    uint32_t least_runs;    /* of a variant or a random program */
    uint32_t most_runs;     /* while an allowed outcome is still to be reached */
} effort = {5000, 8, 400, 300, 10000};

struct coverage {
    uint64_t programs;
    uint64_t allowed;
    uint64_t reached;
};

static struct outcomes allowed, reached;

static void print_program(const struct litmus *test, const struct litmus_outcome *outcome)
{
    for (uint32_t index = 0; index < test->count; index++) {
        const struct litmus_step *const step = &test->steps[index];

        print_error("T%" PRIu32 ": %c %c %" PRIu32 " %" PRIu32 " %s %s =%d\n", step->thread,
                    step->kind, (int)('x' + step->word), step->expected, step->operand,
                    litmus_orders[step->order], litmus_orders[step->failure_order],
                    outcome->found[index]);
    }
    print_error("x=%d y=%d z=%d race=%d\n", outcome->final[0], outcome->final[1], outcome->final[2],
                outcome->race);
}

/* Fails the test if any run has an outcome that the axioms forbid. */
static void compare(const struct litmus *test, uint32_t least_runs, struct coverage *coverage)
{
    axioms_enumerate(test, &allowed);
    reached.count = 0;
    for (uint32_t run = 0;
         run < least_runs || (reached.count < allowed.count && run < effort.most_runs); run++) {
        const struct litmus_outcome outcome = driver_run(test);

        if (outcomes_have(&reached, &outcome))
            continue;
        if (!outcomes_have(&allowed, &outcome)) {
            print_program(test, &outcome);
            fail_msg("RC11 forbids this outcome");
        }
        outcomes_add(&reached, &outcome);
    }
    coverage->programs++;
    coverage->allowed += allowed.count;
    coverage->reached += reached.count;
}

static void expect_coverage(const struct coverage *coverage, double least_percent)
{
    const double percent = 100.0 * (double)coverage->reached / (double)coverage->allowed;

    print_message("%" PRIu64 " programs: %" PRIu64 " of %" PRIu64
                  " allowed outcomes reached (%.2f%%), and no other\n",
                  coverage->programs, coverage->reached, coverage->allowed, percent);
    assert_true(percent >= least_percent);
}

static enum litmus_verdict verdict_of(const struct litmus *test, const struct outcomes *outcomes)
{
    for (uint32_t index = 0; index < outcomes->count; index++) {
        if (litmus_asks_for(test, &outcomes->items[index]))
            return ALLOWED;
    }
    return FORBIDDEN;
}

static void the_axioms_give_the_known_verdicts(void **state)
{
    (void)state;
    for (size_t index = 0; index < litmus_suite_size; index++) {
        const struct litmus test = litmus_parse(litmus_suite[index].text);

        axioms_enumerate(&test, &allowed);
        if (allowed.count == 0 || verdict_of(&test, &allowed) != litmus_suite[index].verdict)
            fail_msg("%s", litmus_suite[index].name);
    }
}

static void the_suite_reaches_exactly_the_allowed_outcomes(void **state)
{
    struct coverage coverage = {0};

    (void)state;
    driver_open();
    for (size_t index = 0; index < litmus_suite_size; index++) {
        const struct litmus test = litmus_parse(litmus_suite[index].text);

        compare(&test, effort.runs_of_named, &coverage);
        if (reached.count != allowed.count)
            fail_msg("%s: an allowed outcome was not reached", litmus_suite[index].name);
    }
    expect_coverage(&coverage, 100);
}

static uint32_t below(uint32_t bound)
{
    return reusectl_below(&driver_random, bound);
}

static memory_order draw_order(bool acquires, bool releases, uint32_t seq_cst_percent)
{
    if (below(100) < seq_cst_percent)
        return memory_order_seq_cst;
    acquires = acquires && below(2) == 0;
    releases = releases && below(2) == 0;
    if (acquires)
        return releases ? memory_order_acq_rel : memory_order_acquire;
    return releases ? memory_order_release : memory_order_relaxed;
}

static void draw_orders(struct litmus *test)
{
    const uint32_t seq_cst_percent = 10 + 25 * below(4);

    for (struct litmus_step *step = test->steps; step < test->steps + test->count; step++) {
        if (litmus_is(step, "wr"))
            continue;
        step->order = draw_order(step->kind != 'W', step->kind != 'R',
                                 step->kind == 'F' ? 70 : seq_cst_percent);
        if (litmus_is(step, "Cc"))
            step->failure_order = draw_order(true, false, seq_cst_percent);
    }
}

static void the_suite_agrees_under_other_orders(void **state)
{
    struct coverage coverage = {0};

    (void)state;
    driver_open();
    for (size_t index = 0; index < litmus_suite_size; index++) {
        struct litmus test = litmus_parse(litmus_suite[index].text);

        for (uint32_t variant = 0; variant < effort.variants; variant++) {
            draw_orders(&test);
            compare(&test, effort.least_runs, &coverage);
        }
    }
    expect_coverage(&coverage, 99);
}

/* Two to four threads, with four to nine steps in all. */
static struct litmus draw_program(void)
{
    static const char *const mixes[] = {"WWRRF", "WWWRRRFFAXCc", "WWRRFAwr"};
    const char *const mix = mixes[below(3)];
    const uint32_t words = 2 + (below(4) == 0);
    struct litmus test = {.threads = 2 + below(3)};
    uint32_t values[LITMUS_WORDS] = {0};

    test.count = test.threads + 2 + below(4);
    for (uint32_t index = 0; index < test.count; index++) {
        struct litmus_step *const step = &test.steps[index];

        step->kind = mix[below((uint32_t)strlen(mix))];
        step->thread = index * test.threads / test.count;
        step->word = below(words);
        step->expected = below(values[step->word] + 2);
        step->operand = litmus_is(step, "WAXCc") ? ++values[step->word] : 0;
    }
    draw_orders(&test);
    return test;
}

static void random_programs_agree(void **state)
{
    struct coverage coverage = {0};

    (void)state;
    driver_open();
    while (coverage.programs < effort.programs) {
        const struct litmus test = draw_program();

        compare(&test, effort.least_runs, &coverage);
    }
    expect_coverage(&coverage, 90);
}

/* A window holds 64 seq_cst events, and what is forgotten at its end must not weaken the model. */
static void nothing_forbidden_appears_where_a_window_ends(void **state)
{
    (void)state;
    driver_open();
    for (size_t index = 0; index < litmus_suite_size; index++) {
        const struct litmus test = litmus_parse(litmus_suite[index].text);

        axioms_enumerate(&test, &allowed);
        for (uint32_t run = 0; run < effort.least_runs; run++) {
            for (uint32_t fences = 60 + below(4); fences > 0; fences--)
                driver_perform(LITMUS_THREADS, (struct access){.kind = ACCESS_FENCE,
                                                               .order = memory_order_seq_cst});

            const struct litmus_outcome outcome = driver_run(&test);

            if (!outcomes_have(&allowed, &outcome))
                fail_msg("%s", litmus_suite[index].name);
        }
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_axioms_give_the_known_verdicts),
        cmocka_unit_test(the_suite_reaches_exactly_the_allowed_outcomes),
        cmocka_unit_test(the_suite_agrees_under_other_orders),
        cmocka_unit_test(random_programs_agree),
        cmocka_unit_test(nothing_forbidden_appears_where_a_window_ends),
    };

    if (argc > 1 && strcmp(argv[1], "full") == 0) {
        effort.runs_of_named = effort.most_runs = 100000;
        effort.variants = 100;
        effort.programs = 5000;
        effort.least_runs = 1000;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
