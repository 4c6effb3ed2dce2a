/* The tracer's false matches, against an account that needs no tracer. */
#include "engine/engine.h"
#include "engine/sim/log.h"
#include "hunt/attempt.h"
#include "tests/support/unit.h"
#include "workloads/registry.h"

enum { TRIALS = 500, THREADS = 8, OPERATIONS = 500, NARROW_BITS = 4 };

static bool foretells_a_match(const struct census *census)
{
    for (uint32_t index = 0; index < census->site_count; index++) {
        for (uint32_t power = NARROW_BITS; power < MAX_BITS; power++) {
            if (census->sites[index].by_divisor[power] > 0)
                return true;
        }
    }
    return false;
}

struct pairing {
    struct workload_info info;
    struct experiment experiment;
    struct sim_plan plan;
    uint64_t requested;
    bool foretold;
    uint32_t matched;
    uint32_t spurious;
};

/* Each seed runs at full width, and then at a narrow one. */
static bool next_trial(void *context, struct trial_request *request)
{
    struct pairing *const pairing = context;
    const bool wide = pairing->requested % 2 == 0;

    if (pairing->requested == 2 * TRIALS)
        return false;
    *request = (struct trial_request){&pairing->info,
                                      &pairing->experiment,
                                      wide ? MAX_BITS : NARROW_BITS,
                                      trial_seed(1, 0, pairing->requested++ / 2),
                                      .count_near_misses = wide,
                                      .plan = &pairing->plan};
    return true;
}

static bool compare(void *context, const struct trial_request *request,
                    const struct trial_result *result)
{
    struct pairing *const pairing = context;

    assert_non_null(result->log);

    const bool matched = result->log->false_matches != 0;

    if (request->bits == MAX_BITS) {
        assert_false(matched);
        assert_non_null(result->census);
        pairing->foretold = foretells_a_match(result->census);
    } else {
        pairing->matched += matched;
        pairing->spurious += matched && !pairing->foretold;
    }
    return true;
}

/*
 * Up to its first false match a trial takes the same steps at any width. So at full width that
 * check must fail, by a multiple of the narrow width's range.
 */
static void a_false_match_is_a_check_that_fails_at_full_width(void **unused)
{
    static const char *const workloads[] = {"kcas", "dcss"};

    (void)unused;
    for (size_t index = 0; index < sizeof workloads / sizeof *workloads; index++) {
        const struct builtin *const builtin = builtin_find(workloads[index], NULL, NULL);
        struct pairing pairing = {.plan.trace = true};

        workload_info_from_builds(&pairing.info, builtin->plain, builtin->probed);
        experiment_init(&pairing.experiment, &pairing.info, SCHEDULE_SIM);
        pairing.experiment.threads = THREADS;
        pairing.experiment.operations = OPERATIONS;
        engine_run(&(struct trial_source){&pairing, next_trial, compare, NULL});
        assert_int_equal(pairing.spurious, 0);
        assert_true(pairing.matched > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_false_match_is_a_check_that_fails_at_full_width),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
