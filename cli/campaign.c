#include "cli/campaign.h"

#include "cli/render.h"
#include "engine/interrupt.h"
#include "engine/system.h"
#include "report/run.h"
#include "report/write/escape.h"
#include "report/write/human.h"

#include <inttypes.h>

enum { BUSY_TIMEOUT_MS = 60000 };

/* The engine looks at the clock ten times a second, and the results have still to be written. */
#define WINDING_UP (200 * MILLISECOND)

const struct flag fail_fast_flag = {
    .name = "fail-fast",
    .help = "stop at the first failure",
};

const struct flag verbose_flag = {
    .name = "verbose",
    .help = "print each trial on standard error once it is stored",
};

static bool run_out_of_memory(struct campaign *campaign)
{
    return problem_set(&campaign->problem, EX_OSERR, "out of memory");
}

static uint64_t reserve(const struct campaign *campaign)
{
    return campaign->budget_ns / 10 < WINDING_UP ? campaign->budget_ns / 10 : WINDING_UP;
}

bool campaign_plan(struct campaign *campaign, const struct arguments *arguments)
{
    campaign->arguments = arguments;
    campaign->started_ns = monotonic_ns();
    campaign->budget_ns = flag_ns(arguments, &for_flag);
    campaign->shard = flag_shard(arguments, &shard_flag);
    campaign->database = flag_text(arguments, &db_flag);
    campaign->log.started_ms = (int64_t)(clock_ns(CLOCK_REALTIME) / MILLISECOND);
    if (!targets_from_flags(&campaign->targets, arguments, &campaign->problem))
        return false;
    host_describe(&campaign->host);
    for (size_t index = 0; index < campaign->targets.count; index++) {
        if (!findings_add(&campaign->log.findings, &campaign->targets.items[index].experiment,
                          &campaign->host))
            return run_out_of_memory(campaign);
    }
    campaign->log.planned_count = campaign->targets.count;
    return true;
}

bool campaign_check_budget(struct campaign *campaign, uint64_t trials)
{
    const uint64_t count = trials * campaign->targets.count;
    const double needed_ns =
        (double)count * (double)campaign->targets.items[0].experiment.duration_ns;

    if (campaign->budget_ns == 0 || needed_ns < (double)(campaign->budget_ns - reserve(campaign)))
        return true;
    return problem_set(&campaign->problem, EX_USAGE,
                       "--for must leave room for a trial of each combination: %s trial%s, or %s, "
                       "and a little more",
                       human_count(count).text, plural(count), human_seconds(needed_ns / 1e9).text);
}

static void mention_wait(void *context)
{
    struct campaign *const campaign = context;

    progress_clear(&campaign->progress);
    notice("waiting for another process to unlock the database");
}

bool campaign_open(struct campaign *campaign, bool silent)
{
    const struct db_busy_timeout busy_timeout = {BUSY_TIMEOUT_MS, silent ? NULL : mention_wait,
                                                 campaign};
    struct problem *const problem = &campaign->problem;

    if (!output_open(&campaign->output, campaign->arguments, problem))
        return false;

    const char *const path = database_path(campaign->arguments, true, problem);

    campaign->db =
        path != NULL ? db_open_with_timeout(path, DB_WRITE, busy_timeout, problem) : NULL;
    if (campaign->db == NULL) {
        output_discard(&campaign->output);
        return false;
    }
    campaign->log.seed = root_seed(campaign->arguments, !silent);
    interrupt_install();
    return true;
}

uint64_t campaign_time_left(const struct campaign *campaign)
{
    const uint64_t budget_ns = campaign->budget_ns;
    const uint64_t used_ns = monotonic_ns() - campaign->started_ns + reserve(campaign);

    if (budget_ns == 0)
        return UINT64_MAX;
    return used_ns < budget_ns ? budget_ns - used_ns : 0;
}

static void print_trial(struct campaign *campaign, const struct experiment *experiment,
                        const struct trial *trial)
{
    progress_clear(&campaign->progress);
    fprintf(stderr, "%s ", trial->id);
    put_terminal(stderr, experiment->workload);
    fprintf(stderr, ", %" PRIu32 " thread%s, %" PRIu32 " bits: %s%s", experiment->threads,
            plural(experiment->threads), trial->bits, outcome_name(trial->outcome),
            trial->detail[0] != '\0' ? ": " : "");
    put_terminal(stderr, trial->detail);
    if (outcome_is_failure(trial->outcome)) {
        fputs("\n  ", stderr);
        put_replay_command(stderr, trial, campaign->database);
    }
    fputc('\n', stderr);
}

/* The database will never tell of this failure, so we must. */
static void mention_unstored(struct campaign *campaign, const struct experiment *experiment,
                             const struct trial *trial)
{
    progress_clear(&campaign->progress);
    notice("a trial of %s failed at %" PRIu32 " bits (%s: %s), and could not be stored; the run "
           "had --seed %" PRIu64,
           experiment->workload, trial->bits, outcome_name(trial->outcome), trial->detail,
           campaign->log.seed);
}

bool campaign_record(struct campaign *campaign, const struct trial_request *request,
                     const struct trial_result *result)
{
    const struct experiment *const experiment = request->experiment;
    struct trial trial = result->trial;
    const bool failed = outcome_is_failure(trial.outcome);

    campaign->stopped = true;
    if (!db_add_trial(campaign->db, experiment, &campaign->host, &trial, &campaign->problem)) {
        if (failed)
            mention_unstored(campaign, experiment, &trial);
        return false;
    }
    campaign->finished++;
    if (flag_given(campaign->arguments, &verbose_flag))
        print_trial(campaign, experiment, &trial);
    if (!run_log_add(&campaign->log, experiment, &campaign->host, &trial))
        return run_out_of_memory(campaign);
    campaign->stopped = failed && flag_given(campaign->arguments, &fail_fast_flag);
    return !campaign->stopped;
}

/* A width at which the machine spoiled every trial; NULL if there is none. */
static const struct first_failure *untested_width(const struct run_log *log)
{
    for (size_t index = 0; index < log->first_failure_count; index++) {
        const struct first_failure *const first_failure = &log->first_failures[index];
        const struct summary *const summary = &log->findings.summaries[first_failure->summary];

        if (first_failure->summary < log->planned_count &&
            tally_trials(&summary->widths[first_failure->trial.bits]) == 0)
            return first_failure;
    }
    return NULL;
}

static void check_coverage(struct campaign *campaign)
{
    const struct run_log *const log = &campaign->log;
    const struct first_failure *const spoiled = untested_width(log);

    if (spoiled != NULL)
        problem_set(&campaign->problem, EX_OSERR,
                    "the machine spoiled every trial of %s at %" PRIu32 " bits: %s",
                    log->findings.summaries[spoiled->summary].experiment.workload,
                    spoiled->trial.bits, spoiled->trial.detail);
    else if (campaign->finished == 0 && campaign_time_left(campaign) == 0)
        problem_set(&campaign->problem, EX_OSERR,
                    "nothing was tested: the time was up before a trial had ended");
}

void campaign_conclude(struct campaign *campaign)
{
    struct run_log *const log = &campaign->log;

    progress_clear(&campaign->progress);
    log->elapsed_ns = monotonic_ns() - campaign->started_ns;
    if (campaign->problem.status == EX_OK && tally_failures(&log->total) == 0 &&
        !interrupt_pending())
        check_coverage(campaign);
    if (campaign->problem.status != EX_OK)
        log->cut_short = campaign->problem.message;
    else if (interrupt_pending())
        log->cut_short = "interrupted by a signal";
}

/* They tell how close a run with no failure came. The run's results stand without them. */
static void attach_censuses(struct campaign *campaign)
{
    const struct findings *const findings = &campaign->log.findings;

    for (size_t index = 0; index < findings->summary_count; index++) {
        struct summary *const summary = &findings->summaries[index];
        struct summary stored;
        struct problem ignored;

        if (db_find_experiment(campaign->db, &summary->experiment, &campaign->host, &stored,
                               &ignored))
            summary->census = stored.census;
    }
}

void campaign_render(struct campaign *campaign, size_t failures)
{
    struct report report =
        report_from_flags(campaign->arguments, &campaign->log.findings, VIEW_RUN);

    if (campaign->output.format == FORMAT_JUNIT) {
        report_junit(campaign->output.stream, &campaign->log, command_of(campaign->arguments)->name,
                     campaign->database);
        return;
    }
    if (campaign->log.cut_short == NULL)
        attach_censuses(campaign);
    if (!run_log_list_failures(&campaign->log, failures))
        run_out_of_memory(campaign);
    report.database = campaign->database;
    render_report(&campaign->output, report);
}

int campaign_end(struct campaign *campaign)
{
    int status = tally_failures(&campaign->log.total) > 0 ? EXIT_TRIAL_FAILED : EX_OK;
    struct problem unwritten;

    db_close(campaign->db);

    /* Results come before the last word on them, where both go to one place. */
    const bool written =
        campaign->output.stream == NULL || output_close(&campaign->output, &unwritten);

    if (campaign->problem.status != EX_OK)
        status = complain(&campaign->problem);
    if (!written)
        status = complain(&unwritten);
    run_log_free(&campaign->log);
    targets_free(&campaign->targets);
    interrupt_obey();
    return status;
}
