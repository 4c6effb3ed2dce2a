#include "cli/args/describe.h"
#include "cli/args/values.h"
#include "cli/render.h"
#include "cli/targets.h"
#include "db/bench.h"
#include "report/bench/bench.h"
#include "report/import/counts.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const struct flag host_flag = {
    .name = "host",
    .type = FLAG_TEXT,
    .argument = "NAME",
    .help = "only trials that ran on this host",
};

static const struct flag pool_hosts_flag = {
    .name = "pool-hosts",
    .help = "pool the trials of unlike machines too",
};

static const struct flag failures_flag = {
    .name = "failures",
    .type = FLAG_NUMBER,
    .max = 10000,
    .fallback = "3",
    .help = "how many recent failures to list, with their replay commands",
};

static const struct flag each_trial_flag = {
    .name = "each-trial",
    .help = "export single trials as CSV, in place of the report",
};

static const struct flag label_flag = {
    .name = "label",
    .type = FLAG_TEXT,
    .argument = "TEXT",
    .help = "what to call the --counts; else the file's name",
};

/* A flag that would be ignored is refused, so that its user does not think it was obeyed. */
static bool check_flags(const struct arguments *arguments, struct problem *problem)
{
    static const struct flag *const for_database[] = {
        &workload_flag,   &schedule_flag, &threads_flag,    &host_flag,        &since_flag,
        &pool_hosts_flag, &failures_flag, &each_trial_flag, &worst_stall_flag, NULL,
    };
    static const struct flag *const for_counts[] = {&duration_flag, &label_flag, NULL};
    const bool counts = flag_given(arguments, &counts_flag);

    for (const struct flag *const *flag = counts ? for_database : for_counts; *flag; flag++) {
        if (flag_given(arguments, *flag))
            return problem_set(problem, EX_USAGE, "%s %s", flag_spelling(*flag).text,
                               counts ? "is for stored trials, and does not go with --counts"
                                      : "goes only with --counts");
    }
    return true;
}

static const char *label_for(const struct arguments *arguments, const char *name)
{
    const char *const slash = strrchr(name, '/');

    if (flag_given(arguments, &label_flag))
        return flag_text(arguments, &label_flag);
    return slash ? slash + 1 : name;
}

/* Applies --duration and --bits to an experiment of a counts file. */
static void apply_flags(struct summary *summary, const struct arguments *arguments)
{
    struct experiment *const experiment = &summary->experiment;
    const uint64_t wanted = flag_mask(arguments, &bits_flag);

    if (flag_given(arguments, &duration_flag) ||
        (experiment->duration_ns == 0 && experiment->operations == 0)) {
        experiment->schedule = SCHEDULE_CHAOS;
        experiment->operations = 0;
        experiment->duration_ns = flag_ns(arguments, &duration_flag);
    }
    for (uint32_t bits = NO_BITS; bits <= MAX_BITS && wanted; bits++) {
        if (!(wanted >> bits & 1))
            summary->widths[bits] = (struct tally){0};
    }
}

static bool find_counts(const struct arguments *arguments, struct findings *findings,
                        struct problem *problem)
{
    const char *const path = flag_text(arguments, &counts_flag);
    const bool piped = strcmp(path, "-") == 0;
    const char *const name = piped ? "standard input" : path;
    FILE *const in = piped ? stdin : fopen(path, "rbe");

    if (!in)
        return problem_set(problem, EX_NOINPUT, "cannot open %.900s: %s", path, strerror(errno));

    const bool read = counts_read(in, name, label_for(arguments, name), findings, problem);

    if (!piped)
        fclose(in);
    for (size_t index = 0; index < findings->summary_count; index++)
        apply_flags(&findings->summaries[index], arguments);
    return read;
}

/* The stored trials that the flags ask about. */
struct selection {
    struct db *db;
    struct filter filter;
    int64_t now_ms;
    const char *workloads[MAX_LIST_ITEMS];
    char object_names[MAX_LIST_ITEMS][NAME_SIZE];
};

/* Trials are stored under the name that a shared object gives itself. */
static bool select_workloads(struct selection *selection, struct name_list names,
                             struct problem *problem)
{
    if (names.count > MAX_LIST_ITEMS)
        return problem_set(problem, EX_USAGE, "--workload takes at most %d names", MAX_LIST_ITEMS);
    for (size_t index = 0; index < names.count; index++) {
        struct workload_info info;

        selection->workloads[index] = names.items[index];
        if (!names_shared_object(names.items[index]))
            continue;
        if (!workload_info_by_name(&info, names.items[index], problem))
            return false;
        selection->workloads[index] = memcpy(selection->object_names[index], info.name, NAME_SIZE);
    }
    selection->filter.workloads = selection->workloads;
    selection->filter.workload_count = names.count;
    return true;
}

static bool selection_open(struct selection *selection, const struct arguments *arguments,
                           struct problem *problem)
{
    const struct number_list threads = flag_list(arguments, &threads_flag);
    const int64_t recent_ms = (int64_t)(flag_ns(arguments, &since_flag) / NS_PER_MS);
    const char *const path = database_path(arguments, false, problem);
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    selection->now_ms = now.tv_sec * 1000 + now.tv_nsec / (int64_t)NS_PER_MS;
    selection->filter = (struct filter){
        .threads = threads.items,
        .thread_count = threads.count,
        .schedules = (uint32_t)flag_mask(arguments, &schedule_flag),
        .widths = flag_mask(arguments, &bits_flag),
        .host = flag_text(arguments, &host_flag),
        .since_ms =
            recent_ms > 0 && recent_ms < selection->now_ms ? selection->now_ms - recent_ms : 0,
        .pool_hosts = flag_given(arguments, &pool_hosts_flag),
    };
    if (!path || !select_workloads(selection, flag_names(arguments, &workload_flag), problem))
        return false;
    selection->db = db_open(path, DB_READ, problem);
    return selection->db != NULL;
}

static bool find_stored(const struct selection *selection, const struct arguments *arguments,
                        struct findings *findings, struct benchmarks *benchmarks,
                        struct problem *problem)
{
    struct db *const db = selection->db;
    const struct filter *const filter = &selection->filter;
    const size_t failures = flag_number(arguments, &failures_flag);

    return db_find_summaries(db, filter, findings, problem) &&
           db_find_benchmarks(db, filter, benchmarks, problem) &&
           (failures == 0 || db_find_failures(db, filter, failures, findings, problem)) &&
           (!flag_given(arguments, &since_flag) ||
            db_find_days(db, filter, selection->now_ms, findings, problem));
}

static bool is_filtered(const struct filter *filter)
{
    return filter->workload_count > 0 || filter->thread_count > 0 || filter->schedules ||
           filter->widths || filter->host || filter->since_ms > 0;
}

static bool write_report(const struct output *output, const struct arguments *arguments,
                         struct selection *selection, struct problem *problem)
{
    struct findings findings = {0};
    struct benchmarks benchmarks = {0};
    const bool found = flag_given(arguments, &counts_flag)
                           ? find_counts(arguments, &findings, problem)
                           : selection_open(selection, arguments, problem) &&
                                 find_stored(selection, arguments, &findings, &benchmarks, problem);

    if (found) {
        struct report report = report_from_flags(arguments, &findings, VIEW_FULL);
        const struct report_appendix appendix = bench_appendix(&benchmarks);

        report.appendix = benchmarks.count > 0 ? &appendix : NULL;
        report.filtered = is_filtered(&selection->filter);
        render_report(output, report);
    }
    benchmarks_free(&benchmarks);
    findings_free(&findings);
    return found;
}

static bool export_trial(void *context, const struct experiment *experiment,
                         const struct host *host, const struct trial *trial)
{
    report_trial_row(context, experiment, host, trial);
    return !ferror(context);
}

static bool export_trials(const struct output *output, const struct arguments *arguments,
                          struct selection *selection, struct problem *problem)
{
    const bool unspecified = output->format == FORMAT_TEXT && !flag_given(arguments, &format_flag);

    if (output->format != FORMAT_CSV && !unspecified)
        return problem_set(problem, EX_USAGE, "--each-trial writes only --format csv");
    if (!selection_open(selection, arguments, problem))
        return false;
    report_trials_header(output->stream);
    return db_each_trial(selection->db, &selection->filter, export_trial, output->stream, problem);
}

static int report(const struct arguments *arguments)
{
    struct selection selection = {0};
    struct problem problem;
    struct output output;

    if (!check_flags(arguments, &problem) || !output_open(&output, arguments, &problem))
        return complain(&problem);

    const bool written = flag_given(arguments, &each_trial_flag)
                             ? export_trials(&output, arguments, &selection, &problem)
                             : write_report(&output, arguments, &selection, &problem);

    db_close(selection.db);
    if (!written)
        output_discard(&output);
    return written && output_close(&output, &problem) ? EX_OK : complain(&problem);
}

const struct command report_command = {
    .name = "report",
    .summary = "Fit curves to stored trials, and estimate the time to failure",
    .description =
        "For each experiment, shows the share of trials that failed at each width, fits a sigmoid "
        "to it, and gives the expected time to failure at wider widths: by the sigmoid, and by "
        "a cautious bound that assumes only that each further bit doubles that time. Where the "
        "trials do not support the bound, it is withheld with the reason.\n\n"
        "With --counts it fits results from any other harness: a table of at most 16 MiB, with "
        "columns named bits, trials and failures. It exits 0 whatever the counts.",
    .flags =
        (const struct flag_use[]){
            {.flag = &workload_flag, .fallback = "", .help = "only these workloads"},
            {.flag = &schedule_flag, .fallback = "", .many = true, .help = "only these schedules"},
            {.flag = &threads_flag, .help = "only trials with this many threads"},
            {.flag = &bits_flag, .help = "only trials at these widths"},
            {.flag = &host_flag},
            {.flag = &since_flag, .help = "only trials this recent, with a table by day"},
            {.flag = &pool_hosts_flag},
            {.flag = &at_flag},
            {.flag = &target_flag},
            {.flag = &worst_stall_flag},
            {.flag = &failures_flag},
            {.flag = &each_trial_flag},
            {.flag = &counts_flag},
            {.flag = &duration_flag,
             .fallback = "100ms",
             .help = "length of a trial in --counts, unless the table states it"},
            {.flag = &label_flag},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_CSV | FORMAT_SVG | FORMAT_HTML,
    .examples =
        (const struct example[]){
            {"", "Report on everything stored"},
            {"--workload bst --at 20,32 --output bst.html", "Make a page with plots"},
            {"--since 7d", "See the last week's soaks and failures by day"},
            {"--counts results.csv --duration 1s", "Fit another harness's results"},
            {"--each-trial --output trials.csv", "Export single trials"},
            {0},
        },
    .run = report,
};
