/* What JUnit XML and a soak's mail say of a run. */
#include "report/run.h"
#include "tests/support/unit.h"

#include <stdlib.h>
#include <string.h>

static const struct host host = {.name = "here"};

static struct experiment experiment_of(uint64_t operations)
{
    return (struct experiment){.workload = "mine",
                               .schedule = SCHEDULE_SIM,
                               .threads = 2,
                               .operations = operations,
                               .updates = -1};
}

static struct run_log planned(uint64_t widths)
{
    const struct experiment experiment = experiment_of(100);
    struct run_log log = {.planned_count = 1, .planned_widths = malloc(sizeof widths)};

    assert_non_null(log.planned_widths);
    log.planned_widths[0] = widths;
    assert_non_null(findings_add(&log.findings, &experiment, &host));
    return log;
}

static void add(struct run_log *log, uint64_t operations, struct trial trial)
{
    const struct experiment experiment = experiment_of(operations);

    assert_true(run_log_add(log, &experiment, &host, &trial));
}

/* How often the part stands in the JUnit XML and the mail together. */
static size_t occurrences(const struct run_log *log, const char *part)
{
    char *text = NULL;
    size_t size = 0;
    size_t count = 0;
    FILE *const out = open_memstream(&text, &size);

    report_junit(out, log, "soak", NULL);
    report_trouble(out, log, NULL);
    fclose(out);
    for (const char *at = strstr(text, part); at; at = strstr(at + 1, part))
        count++;
    free(text);
    return count;
}

static void trials_that_grow_stay_in_their_case(void **state)
{
    struct run_log log = planned(UINT64_C(1) << 20);

    (void)state;
    add(&log, 100, (struct trial){.bits = 20});
    add(&log, 500, (struct trial){.bits = 20});
    add(&log, 2000, (struct trial){.bits = 20, .outcome = OUTCOME_HANG, .id = "abc"});
    assert_int_equal(occurrences(&log, "<testsuite "), 1);
    assert_int_equal(occurrences(&log, "<testcase "), 1);
    assert_int_equal(occurrences(&log, "classname=\"mine.sim-2threads-100ops\" name=\"20 bits\""),
                     1);
    assert_int_equal(occurrences(&log, "message=\"1 of 3 trials failed\""), 1);
    assert_int_equal(occurrences(&log, "replay --trial abc"), 2);
    run_log_free(&log);
}

static void a_width_with_only_undecided_trials_is_no_pass(void **state)
{
    struct run_log log = planned(UINT64_C(1) << 8);

    (void)state;
    add(&log, 100, (struct trial){.bits = 8, .undecided = true});
    assert_int_equal(occurrences(&log, "<skipped message=\"every trial is undecided"), 1);
    assert_int_equal(occurrences(&log, "95% confidence"), 0);
    assert_int_equal(occurrences(&log, "1 of 1 trial UNDECIDED"), 1);
    add(&log, 100, (struct trial){.bits = 8});
    assert_int_equal(occurrences(&log, "<skipped"), 0);
    assert_int_equal(occurrences(&log, "undecided: 1"), 1);
    run_log_free(&log);
}

static void a_failure_with_no_width_is_told(void **state)
{
    struct run_log log = planned(UINT64_C(1) << NO_BITS);

    (void)state;
    add(&log, 100, (struct trial){.bits = NO_BITS, .outcome = OUTCOME_RACE, .wraps = -1});
    assert_int_equal(occurrences(&log, "<failure type=\"race\""), 1);
    assert_int_equal(occurrences(&log, "no known width: 1 of 1 trial FAILED"), 1);
    run_log_free(&log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(trials_that_grow_stay_in_their_case),
        cmocka_unit_test(a_width_with_only_undecided_trials_is_no_pass),
        cmocka_unit_test(a_failure_with_no_width_is_told),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
