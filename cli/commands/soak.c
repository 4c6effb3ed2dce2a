#include "cli/campaign.h"
#include "cli/strict.h"
#include "engine/interrupt.h"
#include "engine/system.h"
#include "report/run.h"
#include "report/write/human.h"
#include "sweep/soak_scheduler.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAP (20 * MILLISECOND)

static const struct flag nice_flag = {
    .name = "nice",
    .type = FLAG_NUMBER,
    .max = 19,
    .help = "lower the priority by this much, as nice(1) does",
};

static const struct flag summary_flag = {
    .name = "summary",
    .help = "print the results even if all is well",
};

struct soak {
    struct campaign campaign;
    struct soak_scheduler scheduler;
    uint64_t requested_ns; /* when the latest trial was asked for */
    bool stepped_aside;
    char database[PATH_SIZE];
};

static bool next_trial(void *context, struct trial_request *request)
{
    struct soak *const soak = context;
    const struct campaign *const campaign = &soak->campaign;
    const uint64_t now_ns = monotonic_ns();
    const struct soak_job *const job =
        soak_scheduler_next(&soak->scheduler, now_ns, campaign_time_left(campaign));

    if (job == NULL)
        return false;
    soak->requested_ns = now_ns;
    request->info = &job->target->info;
    request->experiment = &job->experiment;
    request->bits = job->bits;
    request->seed = trial_seed(campaign->log.seed, job->bits,
                               (job->started - 1) * campaign->shard.count + campaign->shard.index);
    return true;
}

static struct soak_part part_of(const struct soak_job *job)
{
    return (struct soak_part){&job->target->experiment, job->bits};
}

static bool take_result(void *context, const struct trial_request *request,
                        const struct trial_result *result)
{
    struct soak *const soak = context;
    struct campaign *const campaign = &soak->campaign;
    const uint64_t now_ns = monotonic_ns();
    /* Simulated trials overlap, so only their own clocks tell what each took. */
    const uint64_t cost_ns = request->experiment->schedule == SCHEDULE_SIM
                                 ? result->trial.elapsed_ns
                                 : now_ns - soak->requested_ns;
    struct soak_job *job = soak->scheduler.jobs;

    while (&job->experiment != request->experiment)
        job++;
    if (!campaign_record(campaign, request, result))
        return false;

    /* Whoever set the soak up should hear at once of a combination that can never run. */
    if (campaign_refused_widths(campaign, campaign_target_of(campaign, request)) != 0) {
        campaign->stopped = true;
        return false;
    }

    const bool was_out_of_reach = job->out_of_reach;

    soak_scheduler_finish(&soak->scheduler, job, &result->trial, now_ns, cost_ns);
    return job->out_of_reach == was_out_of_reach ||
           db_mark_reach(campaign->db, &campaign->host, part_of(job), job->out_of_reach,
                         &campaign->problem);
}

static bool show_progress(void *context)
{
    struct campaign *const campaign = &((struct soak *)context)->campaign;

    progress_update(&campaign->progress, 0, "%s of %s failed",
                    human_count(tally_failures(&campaign->log.total)).text,
                    human_count(tally_trials(&campaign->log.total)).text);
    return campaign_time_left(campaign) > 0;
}

/* The engine returns whenever every combination is resting after a spoiled trial. */
static void run_trials(struct soak *soak)
{
    struct campaign *const campaign = &soak->campaign;
    const struct trial_source source = {soak, next_trial, take_result, show_progress};
    const struct timespec nap = timespec_of(NAP);

    progress_start(&campaign->progress, 0, campaign->budget_ns);
    while (!interrupt_pending() && show_progress(soak)) {
        engine_run(&source);
        if (campaign->stopped || campaign->problem.status != EX_OK ||
            !soak_scheduler_has_work(&soak->scheduler, campaign_time_left(campaign)))
            break;
        nanosleep(&nap, NULL);
    }
    campaign_conclude(campaign);
}

static bool announce(struct soak *soak)
{
    struct campaign *const campaign = &soak->campaign;
    struct soak_part *const parts = calloc(soak->scheduler.count, sizeof *parts);
    const struct soak_plan plan = {
        .host = &campaign->host,
        .parts = parts,
        .part_count = soak->scheduler.count,
        .variant = (uint64_t)campaign->shard.count << 32 | campaign->shard.index,
        .seed = campaign->log.seed,
        .budget_ns = campaign->budget_ns,
        .started_ms = campaign->log.started_ms,
    };

    if (parts == NULL)
        return problem_set(&campaign->problem, EX_OSERR, "out of memory");
    for (size_t index = 0; index < soak->scheduler.count; index++)
        parts[index] = part_of(&soak->scheduler.jobs[index]);

    const bool recorded =
        db_start_soak(campaign->db, &plan, &soak->stepped_aside, &campaign->problem);

    free(parts);
    return recorded;
}

static enum soak_ending ending_of(const struct campaign *campaign)
{
    if (tally_failures(&campaign->log.total) > 0)
        return SOAK_FAILED;
    if (campaign->problem.status != EX_OK)
        return SOAK_SPOILED;
    return interrupt_pending() ? SOAK_INTERRUPTED : SOAK_PASSED;
}

static void record_ending(struct campaign *campaign)
{
    const int64_t now_ms = (int64_t)(clock_ns(CLOCK_REALTIME) / MILLISECOND);
    struct problem problem;

    /* A database that stayed locked once would only be waited for again. */
    if (campaign->problem.status != EX_TEMPFAIL &&
        !db_end_soak(campaign->db, ending_of(campaign), now_ms, &problem) &&
        campaign->problem.status == EX_OK)
        campaign->problem = problem;
}

/* Problems are printed as text whatever the format, but never in the midst of a document. */
static void print_results(struct soak *soak)
{
    struct campaign *const campaign = &soak->campaign;
    const bool is_text = campaign->output.format == FORMAT_TEXT;
    const bool on_stdout = campaign->output.stream == stdout;
    const bool summary = flag_given(campaign->arguments, &summary_flag);
    bool had_trouble = false;

    if (soak->stepped_aside && (summary || isatty(STDERR_FILENO)))
        notice("the same soak is still running on this database, so this one steps aside");
    /* A soak that was stopped, or never began, is not blamed for the widths that it missed. */
    if (campaign->stopped || soak->stepped_aside || interrupt_pending())
        campaign_expect_no_width(campaign);
    if (!soak->stepped_aside)
        had_trouble = report_trouble(on_stdout && !is_text ? stderr : stdout, &campaign->log,
                                     campaign->database);
    if (is_text && on_stdout && (!summary || soak->stepped_aside))
        return;
    if (had_trouble && is_text && on_stdout)
        putchar('\n');
    campaign_render(campaign, on_stdout ? 0 : SIZE_MAX);
}

static bool plan(struct soak *soak, const struct arguments *arguments)
{
    struct campaign *const campaign = &soak->campaign;
    const bool fixed =
        flag_given(arguments, &duration_flag) || flag_given(arguments, &operations_flag);

    campaign->silent = true;
    if (!campaign_plan(campaign, arguments, flag_mask(arguments, &bits_flag)) ||
        !campaign_check_budget(campaign, true))
        return false;
    errno = 0;
    if (flag_given(arguments, &nice_flag) && nice((int)flag_number(arguments, &nice_flag)) == -1 &&
        errno != 0)
        return problem_set(&campaign->problem, EX_OSERR, "--nice: %s", strerror(errno));
    return soak_scheduler_init(&soak->scheduler, &campaign->targets, campaign->budget_ns, fixed) ||
           problem_set(&campaign->problem, EX_OSERR, "out of memory");
}

static void run_soak(struct soak *soak)
{
    struct campaign *const campaign = &soak->campaign;
    const char *const path = database_path(campaign->arguments, false, &campaign->problem);

    /* The mail's reader has neither cron's folder nor its environment, so give the full path. */
    if (path != NULL && realpath(path, soak->database) != NULL)
        campaign->database = soak->database;
    if (!announce(soak)) {
        output_discard(&campaign->output);
        return;
    }
    if (!soak->stepped_aside) {
        run_trials(soak);
        record_ending(campaign);
    }
    print_results(soak);
}

static int soak(const struct arguments *arguments)
{
    struct soak state = {0};

    if (plan(&state, arguments) && campaign_open(&state.campaign))
        run_soak(&state);
    free(state.scheduler.jobs);

    const int status = campaign_end(&state.campaign);

    return state.stepped_aside
               ? strict_object(arguments, status, "this soak stepped aside, and so tested nothing")
               : status;
}

const struct command soak_command = {
    .name = "soak",
    .summary = "Run trials unattended, and print only what went wrong",
    .description =
        "Runs each combination of workload, threads and width in turn, with fresh seeds, and ends "
        "within its budget. Unless their length is given, trials are made longer until counters "
        "wrap in them, where the budget allows.\n\n"
        "If all is well it prints nothing and exits 0. After a failure it prints what failed, how "
        "often and how to replay it, and exits 1. If the machine spoiled every trial of a "
        "combination it exits 71. If the same soak is still running on the database, it records "
        "that it stepped aside, and exits 0.",
    .flags =
        (const struct flag_use[]){
            {.flag = &for_flag, .fallback = "10m"},
            {.flag = &bits_flag, .fallback = "48"},
            {.flag = &workload_flag},
            {.flag = &schedule_flag, .paper = "native"},
            {.flag = &threads_flag, .paper = "64"},
            {.flag = &duration_flag, .help = "length of every trial on real threads"},
            {.flag = &operations_flag, .help = "length of every simulated trial"},
            {.flag = &size_flag, .paper = "1e5"},
            {.flag = &k_flag},
            {.flag = &updates_flag, .paper = "100"},
            {.flag = &descriptors_flag},
            {.flag = &nodes_flag},
            {.flag = &memory_flag},
            {.flag = &ignore_races_flag},
            {.flag = &hang_timeout_flag},
            {.flag = &preset_flag},
            {.flag = &seed_flag},
            {.flag = &shard_flag},
            {.flag = &fail_fast_flag},
            {.flag = &strict_flag},
            {.flag = &nice_flag},
            {.flag = &summary_flag},
            {.flag = &verbose_flag},
            {.flag = &db_flag},
            {.flag = &format_flag},
            {.flag = &output_flag},
            {0},
        },
    .formats = FORMAT_TEXT | FORMAT_JSON | FORMAT_CSV | FORMAT_JUNIT,
    .examples =
        (const struct example[]){
            {"--for 50m --workload bst,kcas --bits 24,28 --nice 19", "Soak hourly, from cron"},
            {"--for 5m --fail-fast --strict --output soak.xml", "Gate a build, with JUnit results"},
            {"--for 10s --summary", "See what a soak does"},
            {0},
        },
    .run = soak,
};
