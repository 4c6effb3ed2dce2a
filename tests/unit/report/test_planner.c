#include "stats/fit.h"
#include "sweep/planner.h"
#include "tests/support/synthetic.h"
#include "tests/support/unit.h"

#define ALL_WIDTHS ((UINT64_C(1) << (MAX_BITS + 1)) - (UINT64_C(1) << MIN_BITS))

/* Counters wrap up to `reach` bits, and nothing fails beyond. */
static struct summary sweep(struct curve curve, uint64_t allowed, uint32_t reach, uint32_t trials,
                            uint64_t seed)
{
    struct summary summary = {0};

    for (uint32_t trial = 0; trial < trials; trial++) {
        const uint32_t bits = planner_next_width(&summary, NULL, allowed);
        struct tally *const tally = &summary.widths[bits];

        assert_true(allowed >> bits & 1);
        draw_trials(summary.widths, bits <= reach ? curve : (struct curve){1, -100}, bits, 1,
                    &seed);
        tally->tagged_trials++;
        tally->wraps += bits <= reach;
        tally->highest_sequence =
            bits <= reach ? (UINT64_C(1) << bits) - 2 : UINT64_C(3) << (reach - 1);
    }
    return summary;
}

static uint64_t trials_within(const struct summary *summary, uint32_t narrowest, uint32_t widest)
{
    uint64_t trials = 0;

    for (uint32_t bits = narrowest; bits <= widest; bits++)
        trials += tally_trials(&summary->widths[bits]);
    return trials;
}

static void finds_the_fall_wherever_it_is(void **state)
{
    (void)state;
    for (uint32_t midpoint = 4; midpoint < MAX_BITS; midpoint += 13) {
        const struct summary summary =
            sweep((struct curve){1.5, midpoint}, ALL_WIDTHS, MAX_BITS, 200, midpoint);

        assert_true(fabs(sigmoid_fit(summary.widths).midpoint - midpoint) < 0.4);
        assert_in_range(trials_within(&summary, midpoint - 1, midpoint + 1), 130, 190);
        assert_in_range(trials_within(&summary, midpoint + 2, midpoint + 5), 10, 60);
    }
}

static void matches_an_even_sweep_with_a_tenth_of_the_trials(void **state)
{
    const struct curve paper = {1.54, 8.2};
    double even = 0;
    double adaptive = 0;

    (void)state;
    for (uint64_t round = 0; round < 5; round++) {
        const struct summary summary = sweep(paper, ALL_WIDTHS, 18, 47 * 5, round);
        struct tally widths[MAX_BITS + 1] = {0};
        uint64_t seed = round;

        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++)
            draw_trials(widths, paper, bits, 50, &seed);
        even += sigmoid_fit(widths).midpoint_error;
        adaptive += sigmoid_fit(summary.widths).midpoint_error;
    }
    print_message("standard errors: even %.3f, adaptive %.3f\n", even / 5, adaptive / 5);
    assert_true(adaptive <= even);
}

static void presses_on_the_first_width_past_a_step(void **state)
{
    const struct summary summary = sweep((struct curve){20, 5.02}, ALL_WIDTHS, 18, 200, 1);

    (void)state;
    assert_in_range(trials_within(&summary, 6, 6), 30, 100);
    assert_in_range(trials_within(&summary, 7, MAX_BITS), 1, 5);
}

static void leaves_widths_that_never_wrap(void **state)
{
    const struct summary summary = sweep((struct curve){0.7, 14}, ALL_WIDTHS, 15, 150, 1);

    (void)state;
    assert_in_range(trials_within(&summary, 16, MAX_BITS), 1, 3);
}

static void goes_to_the_end_where_there_is_no_fall(void **state)
{
    const uint64_t allowed = 1 << 6 | 1 << 8 | 1 << 12;
    const struct summary passing = sweep((struct curve){1, -100}, allowed, MAX_BITS, 60, 1);
    const struct summary failing = sweep((struct curve){1, 100}, allowed, MAX_BITS, 60, 1);

    (void)state;
    assert_true(tally_trials(&passing.widths[6]) > 45);
    assert_true(tally_trials(&failing.widths[12]) > 45);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_fall_wherever_it_is),
        cmocka_unit_test(matches_an_even_sweep_with_a_tenth_of_the_trials),
        cmocka_unit_test(presses_on_the_first_width_past_a_step),
        cmocka_unit_test(leaves_widths_that_never_wrap),
        cmocka_unit_test(goes_to_the_end_where_there_is_no_fall),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
