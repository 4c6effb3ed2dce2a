/* The simulator and the hunt, through the engine. These run on every architecture. */
#include "engine/system.h"
#include "hunt/attempt.h"
#include "hunt/hunt.h"
#include "hunt/render/trace.h"
#include "tests/support/unit.h"
#include "workloads/registry.h"

enum { OPERATIONS = 3000 };

static const char *const sound[] = {"bst", "kcas", "transfer", "dcss", "stack", NULL};
static struct workload_info info;
static struct experiment experiment;

static void choose(const char *workload, uint32_t threads)
{
    const struct builtin *const builtin = builtin_find(workload, NULL, NULL);

    assert_non_null(builtin);
    workload_info_from_builds(&info, builtin->plain, builtin->probed);
    experiment_init(&experiment, &info, SCHEDULE_SIM);
    experiment.threads = threads;
    experiment.operations = OPERATIONS;
}

static struct attempt simulate(uint32_t bits, uint64_t seed)
{
    struct attempt attempt;

    assert_true(attempt_one(&(struct trial_request){&info, &experiment, bits, .seed = seed}, NULL,
                            &attempt, NULL));
    return attempt;
}

static void a_seed_fixes_the_whole_run(void **unused)
{
    (void)unused;
    for (const char *const *name = sound; *name; name++) {
        choose(*name, 8);

        const struct attempt first = simulate(MAX_BITS, 1);
        const struct attempt again = simulate(MAX_BITS, 1);

        assert_int_equal(first.trial.outcome, OUTCOME_OK);
        assert_true(same_ending(&first.ending, &again.ending));
        assert_int_equal(first.trial.operations, again.trial.operations);
        assert_int_equal(first.trial.highest_sequence, again.trial.highest_sequence);
        assert_true(first.ending.steps != simulate(MAX_BITS, 2).ending.steps ||
                    first.ending.steps != simulate(MAX_BITS, 3).ending.steps);
    }
}

static void one_thread_passes_however_often_it_wraps(void **unused)
{
    (void)unused;
    for (const char *const *name = sound; *name; name++) {
        choose(*name, 1);

        const struct attempt attempt = simulate(MIN_BITS, 1);

        assert_int_equal(attempt.trial.outcome, OUTCOME_OK);
        assert_true(attempt.trial.wraps > OPERATIONS / 20);
    }
}

static void the_most_threads_pass_at_full_width(void **unused)
{
    (void)unused;
    choose("bst", MAX_THREADS);

    const struct attempt attempt = simulate(MAX_BITS, 1);

    assert_int_equal(attempt.trial.outcome, OUTCOME_OK);
    assert_true(attempt.trial.operations >= OPERATIONS);
}

static void assert_caught(const char *workload, enum outcome outcome)
{
    choose(workload, 8);
    assert_int_equal(simulate(MAX_BITS, 1).trial.outcome, outcome);
}

static void each_detector_catches_its_workload(void **unused)
{
    (void)unused;
    assert_caught("broken-checksum", OUTCOME_CHECKSUM);
    assert_caught("broken-structure", OUTCOME_STRUCTURE);
    assert_caught("broken-history", OUTCOME_HISTORY);
    assert_caught("broken-hang", OUTCOME_HANG);
#ifndef SANITIZED
    assert_caught("broken-fault", OUTCOME_FAULT);
#endif
}

static void a_hunt_blames_a_tag_that_went_once_round(void **unused)
{
    enum { BITS = 8 };
    static struct hunt hunt;
    static struct witness witness;
    static struct trace trace;
    struct sim_plan plan;
    struct attempt attempt;
    struct problem problem;

    (void)unused;
    choose("kcas", 2);
    hunt = (struct hunt){.info = &info,
                         .experiment = experiment,
                         .bits = BITS,
                         .seed = 1,
                         .budget_ns = 600 * SECOND};
    hunt_survey(&hunt);
    assert_true(hunt_search(&hunt, &witness));
    assert_in_range(witness.interleaving.length, 2, 10);

    const struct trial_request request = request_for(&info, &witness, &plan);

    assert_true(trace_record(&trace, &request, &attempt, &problem));
    assert_true(same_ending(&attempt.ending, &witness.ending));
    assert_true(trace.wrapped);
    assert_int_equal(trace.reuses % (1 << (BITS - 1)), 0);
}

/* They were made on x86-64 with gcc. */
static void the_fixtures_end_as_they_were_recorded(void **unused)
{
    static const char *const paths[] = {WITNESSES "/v1-stack.witness", WITNESSES "/v1-bst.witness",
                                        WITNESSES "/v1-kcas.witness", NULL};
    static struct witness witness;
    struct sim_plan plan;
    struct attempt attempt;
    struct problem problem;

    (void)unused;
    for (const char *const *path = paths; *path; path++) {
        assert_true(witness_load(&witness, *path, &problem));
        choose(witness.experiment.workload, 1);

        const struct trial_request request = request_for(&info, &witness, &plan);

        assert_true(attempt_one(&request, NULL, &attempt, NULL));
        assert_true(same_ending(&attempt.ending, &witness.ending));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seed_fixes_the_whole_run),
        cmocka_unit_test(one_thread_passes_however_often_it_wraps),
        cmocka_unit_test(the_most_threads_pass_at_full_width),
        cmocka_unit_test(each_detector_catches_its_workload),
        cmocka_unit_test(a_hunt_blames_a_tag_that_went_once_round),
        cmocka_unit_test(the_fixtures_end_as_they_were_recorded),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
