#include "cli/args/values.h"
#include "cli/progress.h"
#include "cli/render.h"
#include "cli/targets.h"
#include "db/db.h"
#include "engine/engine.h"
#include "engine/interrupt.h"
#include "hunt/counters.h"
#include "report/write/human.h"
#include "sweep/top_rate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A machine that spoils this many trials in a row will spoil the rest. */
enum { MOST_SPOILED_IN_A_ROW = 10 };

/* Timing the counters may take this share of the budget. */
enum { TIMING_SHARE = 4 };

/* What is known of one target. */
struct survey {
    struct found_counters found; /* none unless it is a built workload */
    struct census census;
    uint64_t wrap_failures; /* trials that failed, and in which a counter may have wrapped */
    struct trial first_failure;
};

/* The targets take turns, so that each gets its share of the budget. */
struct census_run {
    struct targets targets;
    struct survey *surveys; /* one for each target */
    struct host host;
    uint64_t seed;
    uint64_t most_trials; /* over all targets; 0 for no limit */
    uint64_t budget_ns;   /* likewise */
    uint64_t started_ns;
    uint64_t requested;
    uint64_t finished;
    uint64_t cpu_wanted_ns; /* what the native trials would have got on an idle machine */
    uint64_t cpu_ns;
    uint64_t spoiled;
    uint32_t spoiled_in_a_row;
    char why_spoiled[TEXT_SIZE];
    struct progress progress;
    struct problem stop; /* why the run ended early; its status is EX_OK if it did not */
};

static bool has_time_for(const struct census_run *run, uint64_t length_ns)
{
    return run->budget_ns == 0 || monotonic_ns() - run->started_ns + length_ns < run->budget_ns;
}

static bool next_trial(void *context, struct trial_request *request)
{
    struct census_run *const run = context;
    const struct target *const target = &run->targets.items[run->requested % run->targets.count];
    const uint64_t index = run->requested / run->targets.count;

    if (index > 0 &&
        (run->requested == run->most_trials || !has_time_for(run, target->experiment.duration_ns)))
        return false;
    request->info = &target->info;
    request->experiment = &target->experiment;
    request->bits = MAX_BITS;
    request->seed = trial_seed(run->seed, MAX_BITS, index);
    request->count_near_misses = true;
    if (target->info.instrumented)
        request->counters = &run->surveys[run->requested % run->targets.count].found;
    run->requested++;
    return true;
}

/* Code with a width of its own does not run at 48 bits, so it may well fail by wraparound. */
static bool has_narrow_counter(const struct trial_request *request)
{
    return request->info->ignores_bits && request->counters->count > 0 &&
           request->counters->items[0].bits < MAX_BITS;
}

static bool stop_at_failure(struct census_run *run, const struct trial_request *request,
                            const struct trial *trial)
{
    const uint64_t trials = (run->finished - 1) / run->targets.count + 1;

    if (request->info->ignores_bits)
        return problem_set(&run->stop, EXIT_TRIAL_FAILED,
                           "a trial of %s failed (%s: %s), and no counter was found that could "
                           "have wrapped. To see how it fails, run hunt on the same workload",
                           request->info->name, outcome_name(trial->outcome), trial->detail);
    return problem_set(&run->stop, EXIT_TRIAL_FAILED,
                       "a trial of %s failed at %d bits (%s: %s). That is no wraparound, and no "
                       "width cures it. To store and replay it, run stress on the same experiment "
                       "with --bits %d --seed %" PRIu64 " --trials %" PRIu64,
                       request->info->name, MAX_BITS, outcome_name(trial->outcome), trial->detail,
                       MAX_BITS, run->seed, trials);
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct census_run *const run = context;
    const struct trial *const trial = &result->trial;
    struct survey *const survey = &run->surveys[run->finished++ % run->targets.count];

    if (outcome_is_failure(trial->outcome)) {
        if (survey->wrap_failures++ == 0)
            survey->first_failure = *trial;
        return has_narrow_counter(request) || stop_at_failure(run, request, trial);
    }
    if (!result->census) {
        run->spoiled++;
        memcpy(run->why_spoiled, trial->detail, sizeof run->why_spoiled);
        return ++run->spoiled_in_a_row < MOST_SPOILED_IN_A_ROW ||
               problem_set(&run->stop, EX_OSERR, "the machine spoiled %d trials in a row: %s",
                           MOST_SPOILED_IN_A_ROW, trial->detail);
    }
    run->spoiled_in_a_row = 0;
    if (request->experiment->schedule == SCHEDULE_NATIVE && request->experiment->threads > 1) {
        run->cpu_wanted_ns +=
            trial->elapsed_ns * lesser(request->experiment->threads, run->host.cores);
        run->cpu_ns += result->cpu_ns;
    }
    return census_add_trial(&survey->census, result->census) ||
           problem_set(&run->stop, EX_DATAERR, "%s checks tags at more than %d sites",
                       request->info->name, CENSUS_MAX_SITES);
}

static bool show_progress(void *context)
{
    struct census_run *const run = context;

    progress_update(&run->progress, run->finished, "census, %s trial%s",
                    human_count(run->finished).text, plural(run->finished));
    return run->finished < run->targets.count || has_time_for(run, 0);
}

static bool survey_counters(struct census_run *run, struct problem *problem)
{
    const uint64_t budget_ns = run->budget_ns > 0 ? run->budget_ns : TIMING_SHARE * SECOND;

    for (size_t index = 0; index < run->targets.count && !interrupt_pending(); index++) {
        const struct target *const target = &run->targets.items[index];
        struct survey *const survey = &run->surveys[index];

        if (target->info.instrumented && !counters_discover(&target->info, &target->experiment,
                                                            MAX_BITS, &survey->found, problem))
            return false;
        measure_top_rates(target, &survey->found, run->seed,
                          budget_ns / TIMING_SHARE / run->targets.count, &survey->census);
    }
    return true;
}

static void count_near_misses(struct census_run *run)
{
    const struct trial_source source = {run, next_trial, take_result, show_progress};

    progress_start(&run->progress, run->most_trials, run->budget_ns);
    engine_run(&source);
    progress_clear(&run->progress);
    if (run->cpu_ns < run->cpu_wanted_ns / 2)
        notice("the threads ran for only %s of the time; if the machine was busy, they overlapped "
               "too seldom, and the census understates how often tags are stale",
               human_percent((double)run->cpu_ns / (double)run->cpu_wanted_ns).text);
    if (run->spoiled == 0 || run->stop.status != EX_OK)
        return;
    if (run->spoiled == run->finished)
        problem_set(&run->stop, EX_OSERR, "the machine spoiled every trial: %s", run->why_spoiled);
    else
        notice("the machine spoiled %s trial%s, which the census leaves out: %s",
               human_count(run->spoiled).text, plural(run->spoiled), run->why_spoiled);
}

static bool store(const struct census_run *run, struct db *db, struct problem *problem)
{
    for (size_t index = 0; index < run->targets.count; index++) {
        if (run->surveys[index].census.trials > 0 &&
            !db_add_census(db, &run->targets.items[index].experiment, &run->host, run->seed,
                           &run->surveys[index].census, problem))
            return false;
    }
    return true;
}

/* Earlier censuses lengthen this one, and stored failures calibrate it. */
static bool gather(const struct census_run *run, struct db *db, struct findings *findings,
                   struct problem *problem)
{
    for (size_t index = 0; index < run->targets.count; index++) {
        const struct experiment *const experiment = &run->targets.items[index].experiment;
        const struct survey *const survey = &run->surveys[index];
        const uint64_t counted = survey->census.trials;
        struct summary *const summary = findings_add(findings, experiment, &run->host);

        if (!summary)
            return problem_set(problem, EX_OSERR, "out of memory");
        if (!db_find_experiment(db, experiment, &run->host, summary, problem))
            return false;
        if (!summary->census && survey->census.counter_count > 0) {
            /* No trial passed, so nothing was stored, but the counters are still worth listing. */
            summary->census = malloc(sizeof *summary->census);
            if (!summary->census)
                return problem_set(problem, EX_OSERR, "out of memory");
            *summary->census = survey->census;
        }
        if (summary->census && summary->census->trials > counted)
            notice("%s: this run's %s trial%s and %s stored earlier are counted together",
                   experiment->workload, human_count(counted).text, plural(counted),
                   human_count(summary->census->trials - counted).text);
    }
    return true;
}

static bool check_target(const struct census_run *run, const struct target *target,
                         struct problem *problem)
{
    const uint64_t round_ns = target->experiment.duration_ns * run->targets.count;

    if (target->info.is_program)
        return problem_set(problem, EX_USAGE,
                           "--workload: %s is a program with main(), and a census needs operations "
                           "that it can repeat; write an adapter for the structure, or use hunt",
                           target->info.name);
    if (!target->info.has_probes)
        return problem_set(
            problem, EX_USAGE,
            "--workload: %s has no probe points, so its checks of tags cannot be counted; "
            "compile it with 'reusectl build'",
            target->info.name);
    if (run->budget_ns > 0 && round_ns > run->budget_ns)
        return problem_set(problem, EX_USAGE,
                           "--for must allow a trial of each experiment, which takes %s",
                           human_seconds((double)round_ns / 1e9).text);
    return true;
}

static bool plan(struct census_run *run, const struct arguments *arguments, struct problem *problem)
{
    if (!targets_from_flags(&run->targets, arguments, problem))
        return false;
    run->most_trials = flag_number(arguments, &trials_flag) * run->targets.count;
    if (run->most_trials == 0 || flag_given(arguments, &for_flag))
        run->budget_ns = flag_ns(arguments, &for_flag);
    for (size_t index = 0; index < run->targets.count; index++) {
        if (!check_target(run, &run->targets.items[index], problem))
            return false;
    }
    host_describe(&run->host);
    run->surveys = calloc(run->targets.count + 1, sizeof *run->surveys);
    return run->surveys || problem_set(problem, EX_OSERR, "out of memory");
}

/* Tells of failures that did not end the census. */
static void mention_failures(const struct census_run *run)
{
    for (size_t index = 0; index < run->targets.count; index++) {
        const struct survey *const survey = &run->surveys[index];

        if (survey->wrap_failures == 0)
            continue;
        notice("%s trial%s of %s FAILED, the first with %s: %s. The near misses are those of the "
               "trials that passed. To see how it fails, run hunt on the same workload",
               human_count(survey->wrap_failures).text, plural(survey->wrap_failures),
               run->targets.items[index].info.name, outcome_name(survey->first_failure.outcome),
               survey->first_failure.detail);
    }
}

static bool take_census(struct census_run *run, const struct arguments *arguments,
                        struct output *output, struct problem *problem)
{
    const char *const path = database_path(arguments, true, problem);
    struct db *const db = path ? db_open(path, DB_WRITE, problem) : NULL;
    struct findings findings = {0};

    if (!db)
        return false;
    run->seed = root_seed(arguments, true);
    interrupt_install();
    run->started_ns = monotonic_ns();
    if (survey_counters(run, &run->stop))
        count_near_misses(run);

    /* After a failure nothing is stored, because the passes before it would suggest a bound. */
    bool done = run->stop.status == EXIT_TRIAL_FAILED || store(run, db, problem);

    if (done && run->stop.status != EX_OK) {
        *problem = run->stop;
        done = false;
    }
    done = done && gather(run, db, &findings, problem);
    db_close(db);
    if (done)
        render_report(output, report_from_flags(arguments, &findings, VIEW_CENSUS));
    findings_free(&findings);
    done = done && output_close(output, problem);
    if (done)
        mention_failures(run);
    return done;
}

static int census(const struct arguments *arguments)
{
    struct census_run run = {0};
    struct output output = {0};
    struct problem problem;
    const bool done = plan(&run, arguments, &problem) &&
                      output_open(&output, arguments, &problem) &&
                      take_census(&run, arguments, &output, &problem);
    const int status = done ? EX_OK : complain(&problem);

    output_discard(&output);
    free(run.surveys);
    targets_free(&run.targets);
    interrupt_obey();
    return status;
}

const struct command census_command = {
    .name = "census",
    .summary = "Count near misses and time counters, to choose a width",
    .description =
        "Runs trials at 48 bits and counts, at each site that checks a tag, how stale the tag was. "
        "That gives the rate of false matches (ABA) at every narrower width. A failure by "
        "wraparound needs one, so the rate bounds the time to failure. With --target or "
        "--worst-stall it advises one width.\n\n"
        "For a workload that 'reusectl build' made, it lists each counter that it finds, with its "
        "width, its top rate, and the shortest pause in which it can wrap.\n\n"
        "Where stress has stored failures of the same experiment, they tell what share of false "
        "matches does harm, and the time to failure is predicted too. The counts are stored, and "
        "added to "
        "those of earlier runs.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag},
            {.flag = &schedule_flag, .paper = "native"},
            {.flag = &for_flag, .fallback = "10s"},
            {.flag = &trials_flag, .help = "run this many trials, in place of a time budget"},
            {.flag = &target_flag},
            {.flag = &worst_stall_flag},
            {.flag = &at_flag},
            {.flag = &threads_flag, .paper = "64"},
            {.flag = &duration_flag},
            {.flag = &operations_flag},
            {.flag = &size_flag, .paper = "1e5"},
            {.flag = &k_flag},
            {.flag = &updates_flag, .paper = "100"},
            {.flag = &nodes_flag},
            {.flag = &preset_flag},
            {.flag = &seed_flag},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_CSV | FORMAT_SVG | FORMAT_HTML,
    .examples =
        (const struct example[]){
            {"--workload kcas --for 10s", "See where k-CAS is exposed"},
            {"--schedule native --target 10y --worst-stall 30s", "Ask how many bits are enough"},
            {"--workload stack.cpp", "List the counters in your own code"},
            {0},
        },
    .run = census,
};
