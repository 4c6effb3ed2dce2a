#include "db/bench.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/targets.h"
#include "cli/widths.h"
#include "engine/interrupt.h"
#include "report/bench/bench.h"
#include "report/write/human.h"
#include "sweep/bench_plan.h"
#include "workloads/registry.h"

#include <reusectl/workload.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct bench_run {
    struct targets variants;
    struct bench_plan plan;
    struct db *db;
    struct bench_trial timed; /* the latest; its run and host stay */
    struct benchmarks results;
    uint64_t seed;
    uint64_t requested;
    uint64_t finished;
    uint64_t failures;
    uint64_t errors;
    char last_error[TEXT_SIZE];
    struct progress progress;
    struct problem stop; /* why the run ended early; its status is EX_OK if it did not */
};

static struct bench_axis axis_of(const struct arguments *arguments, const struct flag *flag)
{
    const struct number_list list = flag_list(arguments, flag);

    return (struct bench_axis){list.count, list.items};
}

static bool are_variants(const struct workload_info *one, const struct workload_info *other)
{
    return strcmp(one->name, other->name) == 0 && one->uses_k == other->uses_k &&
           one->uses_updates == other->uses_updates &&
           (one->path[0] == '\0') == (other->path[0] == '\0');
}

static size_t find_flavour(const struct targets *variants, const char *name,
                           const char *descriptors)
{
    size_t index = 0;

    for (; index < variants->count; index++) {
        const struct workload_info *const info = &variants->items[index].info;

        if (info->path[0] == '\0' && strcmp(info->name, name) == 0 &&
            strcmp(info->descriptors, descriptors) == 0)
            break;
    }
    return index;
}

/* Whoever asks for the floor gets that of each algorithm, so "fast,floor" brings "fast-floor". */
static bool add_own_floors(struct targets *variants, struct problem *problem)
{
    for (size_t index = 0; index < variants->count; index++) {
        const struct experiment *const experiment = &variants->items[index].experiment;
        const char *const name = experiment->workload;
        const char *const own = floor_of(experiment);
        const struct builtin *const builtin = builtin_find(name, own, NULL);
        const size_t place = find_flavour(variants, name, "floor") + 1;

        if (own[0] == '\0' || builtin == NULL || place > variants->count ||
            find_flavour(variants, name, own) < variants->count)
            continue;

        struct target *const items =
            reallocarray(variants->items, variants->count + 1, sizeof *items);

        if (items == NULL)
            return problem_set(problem, EX_OSERR, "out of memory");
        memmove(items + place + 1, items + place, (variants->count++ - place) * sizeof *items);
        variants->items = items;
        workload_info_from_builds(&items[place].info, builtin->plain, builtin->probed);
        experiment_init(&items[place].experiment, &items[place].info, SCHEDULE_NATIVE);
    }
    return true;
}

static bool check_can_be_timed(const struct targets *variants, struct problem *problem)
{
    for (size_t index = 0; index < variants->count; index++) {
        const struct workload_info *const info = &variants->items[index].info;

        if (info->is_program)
            return problem_set(problem, EX_USAGE,
                               "%s is a program with main(), and has no operation to time; write "
                               "an adapter or a workload for bench",
                               info->name);
        if (info->instrumented && !info->has_plain_form)
            return problem_set(problem, EX_USAGE,
                               "%s has no plain form, so bench would time the compiler's hooks; "
                               "add one with 'reusectl build OBJECT --plain PLAIN --output BOTH'",
                               info->name);
    }
    return true;
}

static bool plan(struct bench_run *run, const struct arguments *arguments, struct problem *problem)
{
    const uint64_t width = width_bit((uint32_t)flag_number(arguments, &bits_flag));

    if (!workloads_from_flags(&run->variants, arguments, SCHEDULE_NATIVE, problem) ||
        !check_can_be_timed(&run->variants, problem) || !add_own_floors(&run->variants, problem) ||
        !widths_choose(&run->variants, arguments, width, true, problem))
        return false;
    host_describe(&run->timed.host);
    run->plan.rounds = flag_number(arguments, &trials_flag);

    const struct bench_grid grid = {
        .threads = axis_of(arguments, &threads_flag),
        .sizes = axis_of(arguments, &size_flag),
        .ks = axis_of(arguments, &k_flag),
        .updates = axis_of(arguments, &updates_flag),
        .all_paper_sizes = flag_given(arguments, &preset_flag),
        .cores = run->timed.host.cores,
        .duration_ns = flag_ns(arguments, &duration_flag),
    };
    const size_t count = run->variants.count;
    const struct workload_info **const workloads =
        calloc(count, sizeof(const struct workload_info *));
    bool planned = true;

    if (!workloads)
        return problem_set(problem, EX_OSERR, "out of memory");
    for (size_t index = 0; index < count; index++)
        workloads[index] = &run->variants.items[index].info;
    for (size_t first = 0, end = 1; planned && first < count; first = end++) {
        while (end < count && are_variants(workloads[first], workloads[end]))
            end++;
        planned = bench_plan_add(&run->plan, workloads + first, end - first, &grid, problem);
    }
    free(workloads);
    return planned;
}

static void announce(const struct bench_run *run)
{
    const uint64_t trials = bench_plan_trials(&run->plan);

    notice("%s trial%s of %s, which will take about %s", human_count(trials).text, plural(trials),
           human_seconds((double)run->plan.points->experiment.duration_ns / 1e9).text,
           human_seconds(bench_plan_seconds(&run->plan)).text);
    for (size_t index = 0; index < run->variants.count; index++) {
        const struct workload_info *const info = &run->variants.items[index].info;

        if (info->path[0] != '\0' && info->has_probes && !info->instrumented)
            notice("%s is timed with its probe points; -DREUSECTL_PROBES=1 compiles them out",
                   info->name);
    }
}

static uint32_t width_of(const struct targets *variants, const struct workload_info *info)
{
    const struct target *variant = variants->items;

    while (&variant->info != info)
        variant++;
    return (uint32_t)__builtin_ctzll(variant->widths);
}

static bool next_trial(void *context, struct trial_request *request)
{
    struct bench_run *const run = context;

    if (run->requested == bench_plan_trials(&run->plan))
        return false;

    const struct bench_point *const point = bench_plan_point(&run->plan, run->requested);

    request->info = point->info;
    request->experiment = &point->experiment;
    request->bits = width_of(&run->variants, point->info);
    request->seed =
        trial_seed(run->seed, request->bits, bench_plan_round(&run->plan, run->requested));
    request->is_benchmark = true;
    run->requested++;
    return true;
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct bench_run *const run = context;
    const struct experiment *const experiment = request->experiment;
    const struct trial *const trial = &result->trial;

    run->finished++;
    run->timed.experiment = *experiment;
    run->timed.trial = *trial;
    run->timed.costs = result->costs;
    if (trial->outcome == OUTCOME_ERROR) {
        run->errors++;
        memcpy(run->last_error, trial->detail, sizeof run->last_error);
    } else if (outcome_is_failure(trial->outcome)) {
        run->failures++;
        progress_clear(&run->progress);
        notice("a trial failed: %s; %s; %" PRIu32 " thread%s: %s: %s",
               describe_setting(experiment).text, describe_variant(experiment).text,
               experiment->threads, plural(experiment->threads), outcome_name(trial->outcome),
               trial->detail);
    } else if (trial->vacuous) {
        progress_clear(&run->progress);
        notice("%s let nothing through on %" PRIu32 " thread%s, so that figure is of refused calls",
               request->info->name, experiment->threads, plural(experiment->threads));
    }
    if (!benchmarks_add(&run->results, &run->timed))
        return problem_set(&run->stop, EX_OSERR, "out of memory");
    return db_add_bench_trial(run->db, &run->timed, &run->stop);
}

static bool show_progress(void *context)
{
    struct bench_run *const run = context;

    progress_update(&run->progress, run->finished, "bench, round %" PRIu64 " of %" PRIu64,
                    bench_plan_round(&run->plan, run->finished) + 1, run->plan.rounds);
    return true;
}

/* Not from the seed: the same command, run again, is another run. */
static uint64_t draw_run_number(void)
{
    uint64_t state = monotonic_ns();

    state = reusectl_random(&state) + (uint64_t)getpid();
    return reusectl_random(&state);
}

static void measure(struct bench_run *run, const struct arguments *arguments)
{
    const struct trial_source source = {run, next_trial, take_result, show_progress};

    announce(run);
    run->seed = root_seed(arguments, true);
    run->timed.run = draw_run_number();
    interrupt_install();
    progress_start(&run->progress, bench_plan_trials(&run->plan), 0);
    engine_run(&source);
    progress_clear(&run->progress);
    if (run->errors == 0 || run->stop.status != EX_OK)
        return;
    if (run->errors == run->finished)
        problem_set(&run->stop, EX_OSERR, "the machine spoiled every trial: %s", run->last_error);
    else
        notice("the machine spoiled %s trial%s, which no figure counts: %s",
               human_count(run->errors).text, plural(run->errors), run->last_error);
}

static void render(const struct output *output, const struct benchmarks *results)
{
    const struct report looks = {
        .colour = output->colour,
        .unicode = output->unicode,
        .columns = output->columns,
    };

    if (output->format == FORMAT_JSON)
        bench_json(output->stream, results);
    else if (output->format == FORMAT_CSV)
        bench_csv(output->stream, results);
    else if (output->format == FORMAT_SVG)
        bench_svg(output->stream, results);
    else if (output->format == FORMAT_HTML)
        bench_html(output->stream, results);
    else
        bench_text(output->stream, &looks, results);
}

/* What was measured is shown even if the database stopped taking it. */
static bool carry_out(struct bench_run *run, const struct arguments *arguments,
                      struct output *output, struct problem *problem)
{
    const char *const path = database_path(arguments, true, problem);

    run->db = path ? db_open(path, DB_WRITE, problem) : NULL;
    if (!run->db)
        return false;
    measure(run, arguments);
    db_close(run->db);
    if (run->errors < run->finished) {
        render(output, &run->results);
        if (!output_close(output, problem))
            return false;
    }
    *problem = run->stop;
    return run->stop.status == EX_OK;
}

static int bench(const struct arguments *arguments)
{
    struct bench_run run = {0};
    struct output output = {0};
    struct problem problem;
    const bool done = plan(&run, arguments, &problem) &&
                      output_open(&output, arguments, &problem) &&
                      carry_out(&run, arguments, &output, &problem);
    const int verdict = run.failures > 0 ? EXIT_TRIAL_FAILED : EX_OK;
    const int status = done ? verdict : complain(&problem);

    output_discard(&output);
    benchmarks_free(&run.results);
    bench_plan_free(&run.plan);
    targets_free(&run.variants);
    interrupt_obey();
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .summary = "Compare the speed and memory of reuse and reclamation",
    .description =
        "Measures throughput and descriptor memory on real threads, with nothing injected. Reused "
        "descriptors are set against ones that DEBRA, hazard pointers or RCU reclaim, against "
        "k-CAS's fast path, and against the floor. For kcas the floor is as many bare CAS "
        "instructions as each algorithm needs, and for bst it is plain one-thread code. Nothing "
        "is fetched ahead of its operation, so the figures are what a caller gets.\n\n"
        "The variants run interleaved, and every trial is checked and stored. The results are "
        "medians, with their spread and their ratios; 'reusectl report' draws them.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag, .fallback = "kcas,bst"},
            {.flag = &descriptors_flag,
             .fallback = "reuse,fast,debra,hp,rcu,floor",
             .paper = "reuse,debra,hp,rcu,floor"},
            {.flag = &nodes_flag, .fallback = "debra,rcu"},
            {.flag = &threads_flag, .help = "threads; else 1, 2, 4 and so on, up to the machine's"},
            {.flag = &size_flag,
             .many = true,
             .help = "key ranges or array lengths; else the paper's least, or with --preset all"},
            {.flag = &k_flag, .many = true, .fallback = "2", .paper = "2,16"},
            {.flag = &updates_flag, .many = true, .fallback = "100", .paper = "0,100"},
            {.flag = &trials_flag,
             .fallback = "5",
             .paper = "10",
             .help = "trials of each variant at each setting"},
            {.flag = &duration_flag,
             .fallback = "100ms",
             .paper = "1s",
             .help = "length of a trial"},
            {.flag = &bits_flag, .one = true, .fallback = "48"},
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
            {"", "Take a first look, in 15 seconds on two cores"},
            {"--preset paper --output bench.html", "Reproduce the paper's evaluation"},
            {"--workload kcas --descriptors reuse,fast,floor -k 2,4,8",
             "Compare both k-CAS paths with their limits"},
            {"--workload old.cpp,new.cpp --threads 1..4", "Time two versions of your own code"},
            {0},
        },
    .run = bench,
};
