/*
 * The census counts at the sites that report a check and do not claim to be harmless. If those are
 * enough, every simulated failure at a narrow width follows a false match at one of them.
 */
#include "engine/child/verdict.h"
#include "engine/engine.h"
#include "engine/sim/log.h"
#include "tests/support/unit.h"
#include "workloads/registry.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { TRIALS = 100 };

/* Trials so short that many have no false match at all. */
struct setting {
    struct sim_plan plan;
    uint32_t bits;
    uint32_t threads;
    uint64_t operations;
};

static const struct setting stalls = {{.strategy = STRATEGY_STALLS}, 4, 8, 500};
/* Stalls aim at the counted sites; these switches fall anywhere. */
static const struct setting switches = {{.strategy = STRATEGY_CONFLICTS, .rounds = 1}, 2, 3, 1};

struct course {
    uint64_t steps;
    bool failed;
    bool matched;
};

struct survey {
    struct setting setting;
    struct workload_info info;
    struct experiment experiment;
    uint64_t trials;
    uint64_t requested;
    uint64_t failures;
    uint64_t unexplained; /* failures with no false match before them */
    uint64_t matched;     /* trials with a false match; in a census, those that foretell one */
    uint64_t finished;
    struct course *courses; /* one for each trial, if they are wanted */
};

/* Children inherit these. */
static const struct reusectl_workload *unhidden;
static const char *hidden_site; /* the engine is not told of matches there */
static __typeof__(child_listener) engine_listener;

static void listen_but_to_hidden(enum reusectl_event event, const struct reusectl_site *site,
                                 const volatile void *where, uint64_t first, uint64_t second)
{
    if (event != REUSECTL_EVENT_MATCH || strcmp(site->name, hidden_site) != 0)
        engine_listener(event, site, where, first, second);
}

static void operate_hiding(void *state, struct reusectl_worker *worker)
{
    if (!engine_listener) {
        engine_listener = child_listener;
        child_listener = listen_but_to_hidden;
    }
    unhidden->operate(state, worker);
}

static bool next_trial(void *context, struct trial_request *request)
{
    struct survey *const survey = context;

    if (survey->requested == survey->trials)
        return false;
    *request = (struct trial_request){
        .info = &survey->info,
        .experiment = &survey->experiment,
        .bits = survey->setting.bits,
        .seed = trial_seed(1, 0, survey->requested++),
        .count_near_misses = survey->setting.bits == MAX_BITS,
        .plan = &survey->setting.plan,
    };
    return true;
}

static bool foretells_a_match(const struct census *census, uint32_t bits)
{
    for (uint32_t index = 0; index < census->site_count; index++) {
        for (uint32_t power = bits; power < MAX_BITS; power++) {
            if (census->sites[index].by_divisor[power] > 0)
                return true;
        }
    }
    return false;
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct survey *const survey = context;
    const bool failed = outcome_is_failure(result->trial.outcome);

    (void)request;
    assert_int_not_equal(result->trial.outcome, OUTCOME_ERROR);

    const bool matched = result->census ? foretells_a_match(result->census, stalls.bits)
                                        : result->log->false_matches > 0;

    survey->failures += failed;
    survey->unexplained += failed && !matched;
    survey->matched += matched;
    if (survey->courses)
        survey->courses[survey->finished++] = (struct course){result->log->steps, failed, matched};
    return true;
}

/* SITE_TRIALS makes it run for longer. */
static uint64_t trial_count(void)
{
    const char *const asked = getenv("SITE_TRIALS");

    return asked ? strtoull(asked, NULL, 10) : TRIALS;
}

static struct survey survey_of(const char *workload, struct setting setting, const char *hidden,
                               struct course *courses)
{
    const struct builtin *const builtin = builtin_find(workload, NULL, NULL);
    struct reusectl_workload probed = *builtin->probed;
    struct survey survey = {.setting = setting, .trials = trial_count(), .courses = courses};

    unhidden = builtin->probed;
    hidden_site = hidden;
    if (hidden)
        probed.operate = operate_hiding;
    workload_info_from_builds(&survey.info, builtin->plain, &probed);
    experiment_init(&survey.experiment, &survey.info, SCHEDULE_SIM);
    survey.experiment.threads = setting.threads;
    survey.experiment.operations = setting.operations;
    survey.setting.plan.trace = true;
    engine_run(&(struct trial_source){&survey, next_trial, take_result, NULL});
    return survey;
}

static void every_failure_follows_a_false_match_at_a_counted_site(void **state)
{
    static const char *const workloads[] = {"bst", "kcas", "transfer", "dcss", "stack"};
    uint64_t all_failures = 0;

    (void)state;
    for (size_t index = 0; index < sizeof workloads / sizeof *workloads; index++) {
        const struct survey one = survey_of(workloads[index], stalls, NULL, NULL);
        const struct survey other = survey_of(workloads[index], switches, NULL, NULL);
        const uint64_t trials = one.trials + other.trials;
        const uint64_t matched = one.matched + other.matched;
        const uint64_t failures = one.failures + other.failures;

        print_message("%s: of %" PRIu64 " trials, %" PRIu64 " had a false match and %" PRIu64
                      " failed\n",
                      workloads[index], trials, matched, failures);
        assert_int_equal(one.unexplained + other.unexplained, 0);
        /* With a false match in every trial, or no failures, that would say nothing. */
        assert_true(matched < trials * 3 / 4);
        all_failures += failures;
    }
    assert_true(all_failures >= 20);
}

static void a_site_left_out_leaves_failures_unexplained(void **state)
{
    (void)state;
    assert_true(survey_of("bst", stalls, "scx: freeze", NULL).unexplained > 0);
}

/*
 * Up to its first false match, a trial takes the same steps at any width. Workloads with a harmless
 * site are left out, since a match there changes the steps sooner.
 */
static void a_narrow_run_differs_only_where_its_census_foretold(void **state)
{
    static const char *const workloads[] = {"kcas", "dcss"};
    struct setting widest = stalls;

    (void)state;
    widest.bits = MAX_BITS;
    for (size_t index = 0; index < sizeof workloads / sizeof *workloads; index++) {
        struct course *const narrow = calloc(trial_count(), sizeof *narrow);
        struct course *const wide = calloc(trial_count(), sizeof *wide);
        uint64_t parted = 0;

        survey_of(workloads[index], stalls, NULL, narrow);

        const struct survey census = survey_of(workloads[index], widest, NULL, wide);

        for (uint64_t trial = 0; trial < census.trials; trial++) {
            const bool same = !narrow[trial].failed && narrow[trial].steps == wide[trial].steps;

            assert_true(same || wide[trial].matched);
            parted += !same;
        }
        assert_int_equal(census.failures, 0);
        assert_true(parted > 0 && census.matched < census.trials * 3 / 4);
        free(narrow);
        free(wide);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_failure_follows_a_false_match_at_a_counted_site),
        cmocka_unit_test(a_site_left_out_leaves_failures_unexplained),
        cmocka_unit_test(a_narrow_run_differs_only_where_its_census_foretold),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
