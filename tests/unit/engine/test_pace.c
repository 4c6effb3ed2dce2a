#include "cli/args/values.h"
#include "sweep/soak_scheduler.h"
#include "sweep/trial_length.h"
#include "tests/support/unit.h"

#include <stdlib.h>

#define USUAL (100 * NS_PER_MS)

static void lengths_are_round_and_allow_two_turns(void **state)
{
    (void)state;
    /* A turn takes 160 usual trials. */
    assert_int_equal(length_to_wrap(24, USUAL, 104857.6, USUAL, 1e18), 500 * USUAL);
    assert_int_equal(length_to_wrap(24, 10 * USUAL, 1048576, USUAL, 1e18), 500 * USUAL);
    assert_int_equal(length_to_wrap(24, USUAL, 104857.6, USUAL, 270.0 * USUAL), 200 * USUAL);
    assert_int_equal(length_to_wrap(24, USUAL, 104857.6, USUAL, 199.0 * USUAL), 0);
    assert_int_equal(length_to_wrap(24, USUAL, 104857.6, USUAL, 0), 0);
    assert_int_equal(length_to_wrap(24, USUAL, 0, USUAL, 1e18), 0);
    assert_int_equal(length_to_wrap(48, USUAL, 1, USUAL, 1e30), 0);
}

/* A soak of 50 minutes at 16, 24, 32 and 48 bits, where a counter moves once a microsecond. */
static void a_soak_shares_its_time_and_keeps_its_budget(void **state)
{
    static struct target target = {.info.has_width = true, .experiment.duration_ns = USUAL};
    const uint64_t budget_ns = 3000 * NS_PER_SECOND;
    struct soak_scheduler scheduler;
    struct soak_job *job;
    uint64_t now_ns = 0;

    (void)state;
    target.widths = width_bit(16) | width_bit(24) | width_bit(32) | width_bit(48);
    assert_true(soak_scheduler_init(&scheduler, &(struct targets){&target, 1}, budget_ns, false));
    while ((job = soak_scheduler_next(&scheduler, now_ns, budget_ns - now_ns)) != NULL) {
        const uint64_t cost_ns = job->experiment.duration_ns + 10 * NS_PER_MS;
        const uint64_t steps = job->experiment.duration_ns / 1000;
        const struct trial pass = {.wraps = (int64_t)(steps >> job->bits),
                                   .highest_sequence = steps};

        now_ns += cost_ns;
        soak_scheduler_finish(&scheduler, job, &pass, now_ns, cost_ns);
    }
    assert_in_range(now_ns, budget_ns - NS_PER_SECOND, budget_ns);
    for (size_t index = 0; index < scheduler.count; index++) {
        job = &scheduler.jobs[index];
        assert_int_equal(job->experiment.duration_ns, job->bits == 24 ? 500 * USUAL : USUAL);
        assert_int_equal(job->out_of_reach, job->bits >= 32);
        assert_in_range(job->spent_ns, budget_ns / 100 * 23, budget_ns / 100 * 27);
    }
    free(scheduler.jobs);
}

/* Returns whether another trial follows, in a soak of 50 minutes, after two that took so long. */
static bool goes_on_after(uint64_t first_ns, uint64_t second_ns)
{
    static struct target target = {.experiment.duration_ns = USUAL};
    const uint64_t budget_ns = 3000 * NS_PER_SECOND;
    const uint64_t costs_ns[] = {first_ns, second_ns};
    struct soak_scheduler scheduler;
    uint64_t now_ns = 0;

    target.widths = width_bit(48);
    assert_true(soak_scheduler_init(&scheduler, &(struct targets){&target, 1}, budget_ns, false));
    for (size_t index = 0; index < 2; index++) {
        assert_ptr_equal(soak_scheduler_next(&scheduler, now_ns, budget_ns - now_ns),
                         scheduler.jobs);
        now_ns += costs_ns[index];
        soak_scheduler_finish(&scheduler, scheduler.jobs, &(struct trial){0}, now_ns,
                              costs_ns[index]);
    }

    const bool goes_on = soak_scheduler_has_work(&scheduler, budget_ns - now_ns);

    free(scheduler.jobs);
    return goes_on;
}

static void one_long_pause_does_not_end_a_soak(void **state)
{
    (void)state;
    assert_true(goes_on_after(2000 * NS_PER_SECOND, USUAL));
    assert_true(goes_on_after(USUAL, 2000 * NS_PER_SECOND));
    assert_false(goes_on_after(1200 * NS_PER_SECOND, 1200 * NS_PER_SECOND));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_are_round_and_allow_two_turns),
        cmocka_unit_test(a_soak_shares_its_time_and_keeps_its_budget),
        cmocka_unit_test(one_long_pause_does_not_end_a_soak),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
