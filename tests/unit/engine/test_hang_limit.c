/* How long an operation may take, as a run learns about its workload. */
#include "engine/hang_limit.h"
#include "engine/system.h"
#include "tests/support/unit.h"

static const struct experiment real = {.schedule = SCHEDULE_CHAOS, .threads = 2};

static struct trial_request at_width(const struct workload_info *info, uint32_t bits)
{
    return (struct trial_request){.info = info, .experiment = &real, .bits = bits};
}

static void only_the_first_hang_is_slow_to_judge(void **state)
{
    static const struct workload_info info = {.path = "/one.so", .build = "one"};
    static const struct workload_info other = {.path = "/other.so", .build = "other"};
    const struct trial_request narrow = at_width(&info, 4);
    const struct trial_request hung = at_width(&info, 8);
    const struct trial_request wide = at_width(&info, 48);
    const struct trial_request unrelated = at_width(&other, 8);

    (void)state;
    hang_limit_learn(&hung, OUTCOME_FAULT, 0);
    assert_int_equal(hang_limit_spinning(&hung, 1), 5 * SECOND);
    assert_int_equal(hang_limit_spinning(&hung, 32), SECOND);
    assert_int_equal(hang_limit_sleeping(&hung), 5 * SECOND);

    hang_limit_learn(&hung, OUTCOME_HANG, 0);
    assert_int_equal(hang_limit_spinning(&hung, 1), 200 * MILLISECOND);
    assert_int_equal(hang_limit_spinning(&narrow, 32), 50 * MILLISECOND);
    assert_int_equal(hang_limit_sleeping(&narrow), 250 * MILLISECOND);
    assert_int_equal(hang_limit_spinning(&wide, 1), 5 * SECOND);
    assert_int_equal(hang_limit_spinning(&unrelated, 1), 5 * SECOND);
}

static void the_limit_stays_well_above_the_slowest_operation(void **state)
{
    static const struct workload_info info = {.path = "/slow.so", .build = "slow"};
    const struct trial_request request = at_width(&info, 8);

    (void)state;
    hang_limit_learn(&request, OUTCOME_OK, 400 * MILLISECOND);
    hang_limit_learn(&request, OUTCOME_HANG, 0);
    assert_int_equal(hang_limit_spinning(&request, 8), 1600 * MILLISECOND);
    assert_int_equal(hang_limit_sleeping(&request), 1600 * MILLISECOND);

    /* The child that reports it may have corrupted itself. */
    hang_limit_learn(&request, OUTCOME_OK, UINT64_MAX);
    assert_int_equal(hang_limit_spinning(&request, 8), 20 * SECOND);
}

static void a_built_in_is_judged_quickly_from_the_start(void **state)
{
    static const struct workload_info info = {.build = "1"};
    const struct trial_request request = at_width(&info, 48);

    (void)state;
    assert_int_equal(hang_limit_spinning(&request, 2), 100 * MILLISECOND);
    assert_int_equal(hang_limit_spinning(&request, 1024), 4 * MILLISECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_first_hang_is_slow_to_judge),
        cmocka_unit_test(the_limit_stays_well_above_the_slowest_operation),
        cmocka_unit_test(a_built_in_is_judged_quickly_from_the_start),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
