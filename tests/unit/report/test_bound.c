#include "stats/bound.h"
#include "stats/fit.h"
#include "tests/support/synthetic.h"
#include "tests/support/unit.h"

enum { SWEEPS = 500, END = -1 };

struct sweep {
    struct tally widths[MAX_BITS + 1];
};

/* The failures at each width from `first` on. */
static struct sweep sweep_of(uint32_t first, uint64_t trials, const int failures[])
{
    struct sweep sweep = {0};

    for (uint32_t index = 0; failures[index] != END; index++)
        set_counts(sweep.widths, first + index, trials, (uint64_t)failures[index]);
    return sweep;
}

static void assert_anchored(const struct sweep *sweep, uint32_t bits, uint32_t from,
                            uint64_t failures, uint64_t trials)
{
    const struct cautious_bound bound = cautious_bound(sweep->widths, bits);
    const double at_anchor = hazard_of(wilson_interval(failures, trials).high);

    assert_int_equal(bound.status, BOUND_GIVEN);
    assert_int_equal(bound.from_bits, from);
    assert_true(fabs(ldexp(bound.hazard, (int)(bits - from)) / at_anchor - 1) < 1e-9);
}

static void assert_withheld(const struct sweep *sweep, uint32_t bits, enum bound_status why)
{
    const struct cautious_bound bound = cautious_bound(sweep->widths, bits);

    assert_int_equal(bound.status, why);
    assert_true(isnan(bound.hazard));
}

static void the_bound_starts_at_the_widest_failure(void **state)
{
    const struct sweep sweep = sweep_of(6, 200, (const int[]){40, 3, 4, 0, 0, END});

    (void)state;
    assert_anchored(&sweep, 16, 9, 0, 200);
    assert_anchored(&sweep, 8, 8, 4, 200);
    assert_withheld(&sweep, 5, BOUND_UNTESTED);
}

static void a_width_where_many_failed_is_no_anchor(void **state)
{
    struct sweep sweep = sweep_of(2, 30, (const int[]){30, 30, 29, 28, 25, END});

    (void)state;
    assert_withheld(&sweep, 12, BOUND_SATURATED);
    set_counts(sweep.widths, 7, 30, 11);
    assert_withheld(&sweep, 12, BOUND_SATURATED);
    set_counts(sweep.widths, 7, 3, 1);
    assert_withheld(&sweep, 12, BOUND_TOO_FEW);
    set_counts(sweep.widths, 7, 30, 10);
    assert_anchored(&sweep, 12, 7, 10, 30);
}

static void counts_that_do_not_halve_give_no_extrapolation(void **state)
{
    const struct sweep flat = sweep_of(8, 200, (const int[]){20, 22, 19, 21, 20, END});
    const struct sweep sparse = sweep_of(2, 30, (const int[]){1, 2, 1, 0, 1, 2, 0, 1, 1, 2, END});
    const struct sweep slow = sweep_of(8, 10000, (const int[]){1000, 700, 490, 343, 240, END});
    const struct sweep rising = sweep_of(8, 200, (const int[]){0, 0, 0, 30, END});

    (void)state;
    assert_withheld(&flat, 32, BOUND_CONTRADICTED);
    assert_withheld(&sparse, 32, BOUND_CONTRADICTED);
    assert_withheld(&slow, 32, BOUND_CONTRADICTED);
    assert_withheld(&rising, 32, BOUND_CONTRADICTED);
    /* A tested width needs no assumption. */
    assert_anchored(&flat, 12, 12, 20, 200);
    assert_anchored(&rising, 10, 10, 0, 200);
}

static void failures_at_a_wider_width_refute_the_bound(void **state)
{
    struct sweep sweep = sweep_of(8, 200, (const int[]){10, 4, 0, END});

    (void)state;
    assert_anchored(&sweep, 16, 10, 0, 200);
    set_counts(sweep.widths, 20, 200, 10);
    assert_withheld(&sweep, 16, BOUND_CONTRADICTED);
    sweep.widths[20].tagged_trials = 200;
    assert_withheld(&sweep, 10, BOUND_OTHER_BUG);
}

static void a_plateau_that_was_seen_to_end_is_no_contradiction(void **state)
{
    const struct sweep ended = sweep_of(8, 200, (const int[]){20, 22, 19, 21, 20, 0, END});
    struct sweep unproven = sweep_of(8, 200, (const int[]){20, 22, 19, 21, 20, END});

    (void)state;
    assert_anchored(&ended, 32, 13, 0, 200);
    set_counts(unproven.widths, 13, 5, 0);
    assert_withheld(&unproven, 32, BOUND_CONTRADICTED);
}

static void an_undecided_trial_counts_as_a_failure(void **state)
{
    struct sweep sweep = sweep_of(8, 100, (const int[]){0, END});

    (void)state;
    sweep.widths[8].undecided = 10;
    assert_anchored(&sweep, 16, 8, 10, 100);
    sweep.widths[8].undecided = 100;
    assert_withheld(&sweep, 16, BOUND_UNDECIDED);
    assert_true(isnan(failure_interval(&sweep.widths[8]).high));
    assert_int_equal(sigmoid_fit(sweep.widths).shape, SHAPE_UNDECIDED);
}

static void trials_that_did_not_wrap_are_no_anchor(void **state)
{
    struct sweep sweep = sweep_of(20, 100, (const int[]){0, END});

    (void)state;
    sweep.widths[20].operations = UINT64_C(100) << 20;
    assert_anchored(&sweep, 32, 20, 0, 100);
    sweep.widths[20].operations = UINT64_C(100) << 10;
    assert_withheld(&sweep, 32, BOUND_NO_WRAPS);
    sweep.widths[20].tagged_trials = 100;
    assert_withheld(&sweep, 32, BOUND_NO_WRAPS);
    sweep.widths[20].wraps = 1;
    assert_anchored(&sweep, 32, 20, 0, 100);
}

/* One trial in eight is all but immune, and the exposure of the others varies fourfold. */
static const double exposures[] = {2, 64, 64, 128, 128, 128, 256, 256};

static double mixed_probability(uint32_t bits)
{
    double sum = 0;

    for (size_t index = 0; index < sizeof exposures / sizeof *exposures; index++)
        sum += probability_of(ldexp(exposures[index], -(int)bits));
    return sum / 8;
}

static void the_bound_holds_for_a_mixture_and_is_seldom_withheld_in_vain(void **state)
{
    const double truth = hazard_of(mixed_probability(24));
    uint64_t seed = 1;
    uint32_t given = 0;
    uint32_t held = 0;
    uint32_t contradicted = 0;

    (void)state;
    for (uint32_t round = 0; round < SWEEPS; round++) {
        struct sweep sweep = {0};

        for (uint32_t bits = MIN_BITS; bits <= 16; bits++) {
            uint64_t failures = 0;

            for (uint32_t trial = 0; trial < 30; trial++)
                failures += draw_fraction(&seed) < mixed_probability(bits);
            set_counts(sweep.widths, bits, 30, failures);

            const struct cautious_bound bound = cautious_bound(sweep.widths, 24);

            given += bound.status == BOUND_GIVEN;
            held += bound.hazard >= truth;
            contradicted += bound.status == BOUND_CONTRADICTED;
        }
    }
    assert_true(given > 7 * SWEEPS);
    assert_true(held >= 0.95 * given);
    assert_true(contradicted <= 0.01 * given);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_starts_at_the_widest_failure),
        cmocka_unit_test(a_width_where_many_failed_is_no_anchor),
        cmocka_unit_test(counts_that_do_not_halve_give_no_extrapolation),
        cmocka_unit_test(failures_at_a_wider_width_refute_the_bound),
        cmocka_unit_test(a_plateau_that_was_seen_to_end_is_no_contradiction),
        cmocka_unit_test(an_undecided_trial_counts_as_a_failure),
        cmocka_unit_test(trials_that_did_not_wrap_are_no_anchor),
        cmocka_unit_test(the_bound_holds_for_a_mixture_and_is_seldom_withheld_in_vain),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
