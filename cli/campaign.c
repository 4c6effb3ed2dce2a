#include "cli/campaign.h"

#include "cli/widths.h"
#include "engine/hang_limit.h"
#include "engine/interrupt.h"
#include "engine/system.h"
#include "report/run.h"
#include "report/write/escape.h"
#include "report/write/human.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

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

const struct flag hang_timeout_flag = {
    .name = "hang-timeout",
    .type = FLAG_TIME,
    .min = 10 * MILLISECOND,
    .max = 86400 * SECOND,
    .help = "CPU time or sleep after which one operation is a hang; up to 5s unless given",
};

static bool run_out_of_memory(struct campaign *campaign)
{
    return problem_set(&campaign->problem, EX_OSERR, "out of memory");
}

static uint64_t reserve(const struct campaign *campaign)
{
    return campaign->budget_ns / 10 < WINDING_UP ? campaign->budget_ns / 10 : WINDING_UP;
}

/* A program starts its own threads, and runs to its end. */
static bool refuse_unsuited_to_programs(struct campaign *campaign)
{
    static const struct flag *const unsuited[] = {&threads_flag, &duration_flag, &operations_flag,
                                                  NULL};

    for (size_t index = 0; index < campaign->targets.count; index++) {
        const struct workload_info *const info = &campaign->targets.items[index].info;

        for (size_t flag = 0; info->is_program && unsuited[flag] != NULL; flag++) {
            if (flag_given(campaign->arguments, unsuited[flag]))
                return problem_set(&campaign->problem, EX_USAGE,
                                   "--%s does not apply to %s: a program starts its own threads, "
                                   "and each trial runs its main() once",
                                   unsuited[flag]->name, info->name);
        }
    }
    return true;
}

static void mention_hooks(const struct targets *targets)
{
    for (size_t index = 0; index < targets->count; index++) {
        const struct target *const target = &targets->items[index];

        if (target->experiment.schedule == SCHEDULE_NATIVE && target->info.instrumented &&
            !target->info.has_plain_form &&
            (index == 0 || strcmp(target[-1].info.build, target->info.build) != 0))
            notice("%s holds no plain form, so it runs with the compiler's hooks, which slow it "
                   "down; 'reusectl build' can add one (see docs/building.md)",
                   target->info.name);
    }
}

bool campaign_plan(struct campaign *campaign, const struct arguments *arguments, uint64_t widths)
{
    struct targets *const targets = &campaign->targets;
    struct run_log *const log = &campaign->log;

    campaign->arguments = arguments;
    campaign->budget_ns = flag_ns(arguments, &for_flag);
    campaign->shard = flag_shard(arguments, &shard_flag);
    campaign->database = flag_text(arguments, &db_flag);
    log->started_ms = (int64_t)(clock_ns(CLOCK_REALTIME) / MILLISECOND);
    if (!targets_from_flags(targets, arguments, &campaign->problem) ||
        !refuse_unsuited_to_programs(campaign) ||
        !widths_choose(targets, arguments, widths, campaign->silent, &campaign->problem))
        return false;
    /* A compiler may take longer than a short budget, which is meant for trials. */
    campaign->started_ns = monotonic_ns();
    if (!campaign->silent)
        mention_hooks(targets);
    hang_limit_fix(flag_ns(arguments, &hang_timeout_flag));
    host_describe(&campaign->host);
    campaign->refusals = calloc(targets->count, sizeof *campaign->refusals);
    log->planned_widths = calloc(targets->count, sizeof *log->planned_widths);
    if (campaign->refusals == NULL || log->planned_widths == NULL)
        return run_out_of_memory(campaign);
    for (size_t index = 0; index < targets->count; index++) {
        if (!findings_add(&log->findings, &targets->items[index].experiment, &campaign->host))
            return run_out_of_memory(campaign);
        log->planned_widths[log->planned_count++] = targets->items[index].widths;
    }
    return true;
}

void campaign_expect_no_width(struct campaign *campaign)
{
    for (size_t index = 0; index < campaign->log.planned_count; index++)
        campaign->log.planned_widths[index] = 0;
}

bool campaign_check_budget(struct campaign *campaign, bool each_cell)
{
    uint64_t count = 0;
    double needed_ns = 0;

    for (size_t index = 0; index < campaign->targets.count; index++) {
        const struct target *const target = &campaign->targets.items[index];
        const uint32_t trials = each_cell ? (uint32_t)__builtin_popcountll(target->widths) : 1;

        count += trials;
        needed_ns += trials * (double)target->experiment.duration_ns;
    }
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

bool campaign_open(struct campaign *campaign)
{
    const bool silent = campaign->silent;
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

size_t campaign_target_of(const struct campaign *campaign, const struct trial_request *request)
{
    size_t index = 0;

    while (&campaign->targets.items[index].info != request->info)
        index++;
    return index;
}

static void print_trial(struct campaign *campaign, const struct experiment *experiment,
                        const struct trial *trial)
{
    progress_clear(&campaign->progress);
    fprintf(stderr, "%s ", trial->id);
    put_terminal(stderr, experiment->workload);
    fprintf(stderr, ", %" PRIu32 " thread%s", experiment->threads, plural(experiment->threads));
    if (trial->bits != NO_BITS)
        fprintf(stderr, ", %" PRIu32 " bits", trial->bits);
    fprintf(stderr, ": %s%s%s", outcome_name(trial->outcome),
            trial->outcome == OUTCOME_ERROR ? " (spoiled)"
            : trial->undecided              ? " (undecided)"
                                            : "",
            trial->detail[0] != '\0' ? ": " : "");
    put_terminal(stderr, trial->detail);
    if (outcome_is_failure(trial->outcome)) {
        fputs("\n  ", stderr);
        put_replay_command(stderr, trial, campaign->database);
    }
    fputc('\n', stderr);
}

/* This failure could not be stored, so it is printed now. */
static void mention_unstored(struct campaign *campaign, const struct experiment *experiment,
                             const struct trial *trial)
{
    progress_clear(&campaign->progress);
    notice("a trial of %s failed%s (%s: %s), and could not be stored; the run "
           "had --seed %" PRIu64,
           experiment->workload, widths_phrase(width_bit(trial->bits)).text,
           outcome_name(trial->outcome), trial->detail, campaign->log.seed);
}

bool campaign_record(struct campaign *campaign, const struct trial_request *request,
                     const struct trial_result *result)
{
    const struct experiment *const experiment = request->experiment;
    struct trial trial = result->trial;
    const bool failed = outcome_is_failure(trial.outcome);

    if (result->obstacle == OBSTACLE_REFUSAL) {
        struct refusals *const refusals =
            &campaign->refusals[campaign_target_of(campaign, request)];

        refusals->counts[trial.bits]++;
        memcpy(refusals->detail, trial.detail, sizeof refusals->detail);
        return true;
    }
    campaign->stopped = true;
    if (result->obstacle == OBSTACLE_MISTAKE)
        return problem_set(&campaign->problem, EX_DATAERR, "cannot test %s: %s",
                           experiment->workload, trial.detail);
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
