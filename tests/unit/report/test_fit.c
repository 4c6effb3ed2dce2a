#include "stats/bound.h"
#include "stats/fit.h"
#include "tests/support/synthetic.h"
#include "tests/support/unit.h"

enum { SWEEPS = 1000 };

static void assert_close(double actual, double expected)
{
    if (!(fabs(actual / expected - 1) < 1e-6))
        fail_msg("%.9g is not %.9g", actual, expected);
}

static bool covers(struct interval interval, double truth)
{
    return interval.low <= truth && truth <= interval.high;
}

static struct sigmoid fit_sweep(struct curve curve, uint32_t trials, uint64_t *seed)
{
    struct tally widths[MAX_BITS + 1] = {0};

    for (uint32_t bits = MIN_BITS; bits <= 20; bits++)
        draw_trials(widths, curve, bits, trials, seed);
    return sigmoid_fit(widths);
}

static void intervals_cover_the_truth_95_times_in_100(void **state)
{
    static const struct {
        struct curve curve;
        uint32_t trials;
    } cases[] = {{{1.54, 8.2}, 200}, {{0.6, 6.5}, 100}, {{1, 12.3}, 20}};
    uint64_t seed = 1;

    (void)state;
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        const struct curve curve = cases[index].curve;
        const double hazard = softplus(curve.slope * (curve.midpoint - 32));
        uint32_t midpoints = 0;
        uint32_t hazards = 0;
        uint32_t called_bad = 0;

        for (uint32_t sweep = 0; sweep < SWEEPS; sweep++) {
            const struct sigmoid fit = fit_sweep(curve, cases[index].trials, &seed);
            const struct interval band = {sigmoid_hazard(&fit, 32, -Z_95),
                                          sigmoid_hazard(&fit, 32, Z_95)};

            midpoints += covers(fit.midpoint_interval, curve.midpoint);
            hazards += covers(band, hazard);
            called_bad += sigmoid_fits_badly(&fit);
        }
        print_message("of %d sweeps: midpoint covered %u, hazard at 32 bits %u, called bad %u\n",
                      SWEEPS, midpoints, hazards, called_bad);
        assert_in_range(midpoints, 930, 970);
        assert_in_range(hazards, 930, 970);
        assert_in_range(called_bad, 0, 30);
    }
}

/* Failures in 100 trials at 2 bits and up; -1 ends them. */
static struct sigmoid fit_of(const int failures[])
{
    struct tally widths[MAX_BITS + 1] = {0};

    for (uint32_t index = 0; failures[index] >= 0; index++)
        set_counts(widths, MIN_BITS + index, 100, (uint64_t)failures[index]);
    return sigmoid_fit(widths);
}

static void only_a_falling_curve_has_a_sigmoid(void **state)
{
    static const struct {
        enum shape shape;
        int failures[6];
    } cases[] = {
        {SHAPE_NO_TRIALS, {-1}},
        {SHAPE_ONE_WIDTH, {40, -1}},
        {SHAPE_ALL_PASS, {0, 0, 0, -1}},
        {SHAPE_ALL_FAIL, {100, 100, -1}},
        {SHAPE_STEP, {100, 100, 0, 0, -1}},
        {SHAPE_STEP, {100, 40, 0, -1}},
        {SHAPE_STEP, {40, 0, 0, -1}},
        {SHAPE_STEP, {100, 100, 40, -1}},
        {SHAPE_NOT_FALLING, {0, 0, 100, 100, -1}},
        {SHAPE_NOT_FALLING, {0, 40, 100, -1}},
        {SHAPE_NOT_FALLING, {10, 30, 20, 90, -1}},
        {SHAPE_NOT_FALLING, {30, 30, 30, -1}},
    };

    (void)state;
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) {
        const struct sigmoid fit = fit_of(cases[index].failures);

        assert_int_equal(fit.shape, cases[index].shape);
        assert_true(isnan(fit.slope) && isnan(fit.midpoint) && isnan(sigmoid_hazard(&fit, 16, 0)));
    }
}

static void two_widths_are_fitted_exactly(void **state)
{
    const struct sigmoid fit = fit_of((const int[]){80, 20, -1});

    (void)state;
    assert_close(fit.midpoint, 2.5);
    assert_close(fit.slope, 2 * log(4));
    assert_false(sigmoid_fits_badly(&fit));
}

static void a_plateau_fits_badly(void **state)
{
    const struct sigmoid fit = fit_of((const int[]){100, 95, 30, 28, 30, 29, 31, 2, 0, -1});

    (void)state;
    assert_true(sigmoid_fits_badly(&fit));
}

static void widths_that_never_wrapped_have_no_say(void **state)
{
    struct tally widths[MAX_BITS + 1] = {0};

    (void)state;
    set_counts(widths, 2, 100, 80);
    set_counts(widths, 3, 100, 20);
    set_counts(widths, 4, 1000000, 0);
    widths[4].tagged_trials = 1000000;
    assert_close(sigmoid_fit(widths).slope, 2 * log(4));
    assert_int_equal(cautious_bound(widths, 16).from_bits, 3);
    widths[4].wraps = 1;
    assert_true(sigmoid_fit(widths).slope > 5);
    assert_int_equal(cautious_bound(widths, 16).from_bits, 4);
}

/* At the maximum the fitted failures add up to those seen, however lopsided the counts. */
static void any_counts_are_fitted_or_refused(void **state)
{
    uint64_t seed = 2;
    uint32_t fitted = 0;

    (void)state;
    for (uint32_t round = 0; round < 3000; round++) {
        struct tally widths[MAX_BITS + 1] = {0};
        double residual = 0;
        double variance = 0;

        for (uint64_t rows = 2 + draw(&seed) % 6; rows > 0; rows--) {
            const uint64_t trials = 1 + (draw(&seed) >> (24 + draw(&seed) % 40));
            const uint64_t few = draw(&seed) % (trials + 1) >> draw(&seed) % 20;

            set_counts(widths, (uint32_t)(MIN_BITS + draw(&seed) % 47), trials,
                       draw(&seed) % 2 ? few : trials - few);
        }

        const struct sigmoid fit = sigmoid_fit(widths);

        if (fit.shape != SHAPE_FALLING)
            continue;
        fitted++;
        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
            const double share = probability_of(sigmoid_hazard(&fit, bits, 0));
            const double trials = (double)tally_trials(&widths[bits]);

            residual += (double)tally_failures(&widths[bits]) - trials * share;
            variance += trials * share * (1 - share);
        }
        assert_true(isfinite(fit.slope_error) && isfinite(fit.deviance));
        assert_true(fabs(residual) < 0.01 * (1 + sqrt(variance)));
    }
    assert_true(fitted > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_cover_the_truth_95_times_in_100),
        cmocka_unit_test(only_a_falling_curve_has_a_sigmoid),
        cmocka_unit_test(two_widths_are_fitted_exactly),
        cmocka_unit_test(a_plateau_fits_badly),
        cmocka_unit_test(widths_that_never_wrapped_have_no_say),
        cmocka_unit_test(any_counts_are_fitted_or_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
