#include "report/analysis.h"
#include "tests/support/synthetic.h"
#include "tests/support/unit.h"

#include <string.h>

enum { TRIALS = 1000 };

static void assert_within(double actual, double low, double high)
{
    if (!(low <= actual && actual <= high))
        fail_msg("%g is not from %g to %g", actual, low, high);
}

static void note(struct census_site *site, uint64_t distance, uint64_t times)
{
    site->by_magnitude[63 - __builtin_clzll(distance)] += times;
    site->by_divisor[__builtin_ctzll(distance)] += times;
    if (distance > site->greatest_distance)
        site->greatest_distance = distance;
}

static struct census empty_census(void)
{
    return (struct census){.trials = TRIALS,
                           .elapsed_ns = TRIALS * UINT64_C(100000000),
                           .step = 2,
                           .site_count = 1,
                           .sites = {{.name = "check"}}};
}

/* Even distances below 2^16, each with a weight of 1 / distance, as stalls give. */
static struct census stalled_census(void)
{
    struct census census = empty_census();

    for (uint64_t distance = 2; distance < 1 << 16; distance += 2)
        note(&census.sites[0], distance, (1 << 22) / distance);
    return census;
}

static void the_rate_is_at_or_just_above_the_true_one(void **state)
{
    const struct census census = stalled_census();
    struct census magnitudes = census;

    (void)state;
    memset(magnitudes.sites[0].by_divisor, 0, sizeof magnitudes.sites[0].by_divisor);
    for (uint32_t bits = MIN_BITS; bits < 16; bits++) {
        double truth = 0;

        for (uint32_t power = bits; power < MAX_BITS; power++)
            truth += (double)census.sites[0].by_divisor[power] / TRIALS;
        assert_within(census_false_matches(&magnitudes, bits), truth, 1.4 * truth);
    }
}

static void a_period_is_believed_and_a_stray_match_is_not(void **state)
{
    struct census periodic = empty_census();
    struct census stray = empty_census();

    (void)state;
    note(&periodic.sites[0], 3 << 10, TRIALS);
    assert_within(census_false_matches(&periodic, 10), 1, 1);
    assert_within(census_false_matches(&periodic, 2), 1, 1);
    assert_within(census_false_matches(&periodic, 11), 1.0 / 1024, 1.0 / 1024);
    note(&stray.sites[0], 3 << 10, 1);
    note(&stray.sites[0], 3002, 99);
    assert_within(census_false_matches(&stray, 10) * TRIALS, 99.9 / 512, 100.1 / 512);
}

static void the_rate_never_rises_and_is_never_zero(void **state)
{
    uint64_t seed = 1;

    (void)state;
    for (uint32_t round = 0; round < 300; round++) {
        struct census census = empty_census();

        for (uint64_t checks = draw(&seed) % 30; checks > 0; checks--)
            note(&census.sites[0], (1 + draw(&seed) % 16) << draw(&seed) % 44, 1 + draw(&seed) % 4);
        for (uint32_t bits = MIN_BITS; bits < MAX_BITS; bits++)
            assert_within(census_false_matches(&census, bits + 1), 1e-30,
                          census_false_matches(&census, bits));
    }
}

static void beyond_what_was_seen_a_longer_run_gives_a_tighter_bound(void **state)
{
    struct census census = stalled_census();
    const struct census again = census;
    const double once = census_false_matches(&census, 32);

    (void)state;
    assert_false(census_is_beyond(&census, 15));
    assert_true(census_is_beyond(&census, 16));
    assert_within(once, ldexp(2.999 / TRIALS, -31), ldexp(3.001 / TRIALS, -31));
    assert_true(census_add(&census, &again));
    assert_within(census_false_matches(&census, 32), once / 2, once / 2);
    assert_within(census_false_matches(&census, 8) / census_false_matches(&again, 8), 1, 1);
}

static void harmless_sites_have_no_say_and_come_last(void **state)
{
    struct census census = empty_census();
    struct census_site busy = {.name = "busy", .harmless = true};
    struct census_site worse = {.name = "worse"};

    (void)state;
    note(&census.sites[0], 100, 10);
    note(&busy, 1 << 20, 1000000);
    note(&worse, 2, 11);

    const double before = census_false_matches(&census, 6);

    assert_true(census_add_site(&census, &busy) && census_add_site(&census, &worse));
    assert_within(census_false_matches(&census, 6), before, before);
    assert_int_equal(census_greatest_distance(&census), 100);
    assert_string_equal(rank_sites(&census).sites[0]->name, "worse");
    assert_string_equal(rank_sites(&census).sites[2]->name, "busy");
}

static void the_share_that_does_harm_is_recovered(void **state)
{
    struct census census = stalled_census();
    struct summary summary = {.census = &census};

    (void)state;
    assert_true(isnan(harm_estimate(&summary).share));
    set_counts(summary.widths, 2, 200, 200);
    assert_true(isnan(harm_estimate(&summary).share));
    for (uint32_t bits = 3; bits <= 9; bits++) {
        const double share = probability_of(0.01 * census_false_matches(&census, bits));

        set_counts(summary.widths, bits, 200, (uint64_t)lround(200 * share));
    }
    assert_within(harm_estimate(&summary).share, 0.0097, 0.0103);

    /* No tag was stale enough for wraparound to explain these. */
    set_counts(summary.widths, 40, 200, 100);
    assert_within(harm_estimate(&summary).share, 0.0097, 0.0103);
}

static const struct goal ten_years = {.target_seconds = 10 * SECONDS_PER_YEAR};

static void each_argument_gives_the_least_width_that_meets_the_target(void **state)
{
    struct census census = stalled_census();
    const struct summary summary = {.experiment.duration_ns = 100000000, .census = &census};
    const struct analysis analysis = analyse(&summary);
    const struct advice advice = advise(&summary, ten_years);

    (void)state;
    assert_true(estimate_at(&analysis, 25).census_bound >= ten_years.target_seconds);
    assert_true(estimate_at(&analysis, 24).census_bound < ten_years.target_seconds);
    assert_int_equal(advice.by_bound, 25);
    assert_int_equal(advice.at_any_age, 48);
    assert_int_equal(advice.by_prediction, 0);
    assert_int_equal(advise(&summary, (struct goal){4 * ten_years.target_seconds, 0}).bits, 50);
}

static void assert_advice(const struct summary *summary, struct goal goal, enum advice_basis basis,
                          uint32_t bits)
{
    const struct advice advice = advise(summary, goal);

    assert_int_equal(advice.basis, basis);
    assert_int_equal(advice.bits, bits);
}

static void the_advice_follows_the_manuals_table(void **state)
{
    const struct goal both = {ten_years.target_seconds, 30};
    const struct goal stall = {.stall_seconds = 30};
    struct census census = stalled_census();
    struct summary summary = {.experiment.duration_ns = 100000000, .census = &census};

    (void)state;
    census.top_rate = 1 << 25;
    assert_advice(&summary, both, ADVICE_ANY_AGE_STORED, 48);
    assert_advice(&summary, stall, ADVICE_NEEDS_TARGET, 0);
    census.sites[0].carried = true;
    assert_advice(&summary, both, ADVICE_STALL, 31);
    assert_advice(&summary, (struct goal){ten_years.target_seconds, 1e-3}, ADVICE_STALL, 25);
    assert_advice(&summary, ten_years, ADVICE_ANY_AGE_NO_LIMIT, 48);
    census.top_rate = 0;
    assert_advice(&summary, both, ADVICE_ANY_AGE_NO_LIMIT, 48);
    assert_advice(&summary, stall, ADVICE_NEEDS_RATE, 0);

    census = empty_census();
    assert_advice(&summary, both, ADVICE_NO_EVIDENCE, 0);
    set_counts(summary.widths, 12, 200, 0);
    assert_advice(&summary, both, ADVICE_CAUTIOUS, 38);
    set_counts(summary.widths, MAX_BITS, 200, 1);
    summary.widths[MAX_BITS].tagged_trials = 200;
    assert_advice(&summary, both, ADVICE_OTHER_BUG, 0);
}

static void a_census_that_the_trials_refute_gives_no_advice(void **state)
{
    struct census census = stalled_census();
    struct summary summary = {.experiment.duration_ns = 100000000, .census = &census};

    (void)state;
    set_counts(summary.widths, 20, 100, 90);
    assert_advice(&summary, ten_years, ADVICE_NO_EVIDENCE, 0);
}

static void a_stall_needs_more_than_the_owner_can_count(void **state)
{
    (void)state;
    assert_int_equal(width_outlasting(1 << 20, 0.49), 20);
    assert_int_equal(width_outlasting(1 << 20, 0.51), 21);
    assert_int_equal(width_outlasting(1 << 20, 1e-9), MIN_BITS);
    assert_int_equal(width_outlasting(0, 30), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rate_is_at_or_just_above_the_true_one),
        cmocka_unit_test(a_period_is_believed_and_a_stray_match_is_not),
        cmocka_unit_test(the_rate_never_rises_and_is_never_zero),
        cmocka_unit_test(beyond_what_was_seen_a_longer_run_gives_a_tighter_bound),
        cmocka_unit_test(harmless_sites_have_no_say_and_come_last),
        cmocka_unit_test(the_share_that_does_harm_is_recovered),
        cmocka_unit_test(each_argument_gives_the_least_width_that_meets_the_target),
        cmocka_unit_test(the_advice_follows_the_manuals_table),
        cmocka_unit_test(a_census_that_the_trials_refute_gives_no_advice),
        cmocka_unit_test(a_stall_needs_more_than_the_owner_can_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
