/* The end of a run of stress or soak: what it left untested, its results, and its exit status. */
#include "cli/campaign.h"
#include "cli/render.h"
#include "cli/strict.h"
#include "cli/widths.h"
#include "engine/interrupt.h"
#include "report/run.h"
#include "report/write/human.h"

#include <inttypes.h>
#include <stdlib.h>

/* One refusal may be of the size that its trial drew, and not of the width. */
enum { MOST_REFUSALS = 8 };

/* The widths with at least that many refusals, and no trial. */
static uint64_t widths_refused(const struct campaign *campaign, size_t target, uint64_t times)
{
    const struct tally *const tallies = campaign->log.findings.summaries[target].widths;
    uint64_t widths = 0;

    for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
        if (campaign->refusals[target].counts[bits] >= times && tally_trials(&tallies[bits]) == 0)
            widths |= width_bit(bits);
    }
    return widths;
}

uint64_t campaign_refused_widths(const struct campaign *campaign, size_t target)
{
    return widths_refused(campaign, target, MOST_REFUSALS);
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
        problem_set(&campaign->problem, EX_OSERR, "the machine spoiled every trial of %s%s: %s",
                    log->findings.summaries[spoiled->summary].experiment.workload,
                    widths_phrase(width_bit(spoiled->trial.bits)).text, spoiled->trial.detail);
    else if (campaign->finished == 0 && campaign_time_left(campaign) == 0)
        problem_set(&campaign->problem, EX_OSERR,
                    "nothing was tested: the time was up before a trial had ended");
}

static uint64_t refusal_count(const struct refusals *refusals)
{
    uint64_t count = 0;

    for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++)
        count += refusals->counts[bits];
    return count;
}

/* A width that the user asked for and that cannot run is wrong usage, unless a trial failed. */
static void report_refusals(struct campaign *campaign, size_t index)
{
    const struct target *const target = &campaign->targets.items[index];
    const struct refusals *const refusals = &campaign->refusals[index];
    const uint64_t count = refusal_count(refusals);
    const uint64_t refused = widths_refused(campaign, index, 1);
    const struct tally total = summary_total(&campaign->log.findings.summaries[index]);
    const bool asked_for = flag_given(campaign->arguments, &bits_flag) || tally_trials(&total) == 0;
    struct phrase message = {""};

    if (count == 0)
        return;
    phrase_add(&message, "the setup() of %s refuses to run ", target->info.name);
    if (refused == 0)
        phrase_add(&message, "some trials (%s, left out of the counts) ", human_count(count).text);
    phrase_add(&message, "with %" PRIu32 " thread%s%s: %s", target->experiment.threads,
               plural(target->experiment.threads), widths_phrase(refused).text, refusals->detail);
    campaign->log.planned_widths[index] &= ~refused;
    if (refused != 0 && asked_for && campaign->problem.status == EX_OK &&
        tally_failures(&campaign->log.total) == 0)
        problem_set(&campaign->problem, EX_USAGE, "%s", message.text);
    else
        notice("%s", message.text);
}

void campaign_conclude(struct campaign *campaign)
{
    struct run_log *const log = &campaign->log;

    progress_clear(&campaign->progress);
    log->elapsed_ns = monotonic_ns() - campaign->started_ns;
    for (size_t index = 0; index < campaign->targets.count; index++)
        report_refusals(campaign, index);
    if (campaign->problem.status == EX_OK && tally_failures(&log->total) == 0 &&
        !interrupt_pending())
        check_coverage(campaign);
    if (campaign->problem.status != EX_OK)
        log->cut_short = campaign->problem.message;
    else if (interrupt_pending())
        log->cut_short = "interrupted by a signal";
}

/* A census shows how close a run with no failure came to one. The results do not need it. */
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
        problem_set(&campaign->problem, EX_OSERR, "out of memory");
    report.database = campaign->database;
    render_report(&campaign->output, report);
}

static int apply_strict(const struct campaign *campaign, int status)
{
    const struct run_log *const log = &campaign->log;

    for (size_t index = 0; index < log->planned_count; index++) {
        const struct target *const target = &campaign->targets.items[index];
        const uint64_t refused = refusal_count(&campaign->refusals[index]);
        uint64_t untested = log->planned_widths[index];
        struct tally total = {0};

        /* Each length that a soak's trials grew to has a summary of its own. */
        for (size_t other = 0; other < log->findings.summary_count; other++) {
            const struct summary *const summary = &log->findings.summaries[other];
            struct experiment at_that_length = target->experiment;

            at_that_length.duration_ns = summary->experiment.duration_ns;
            at_that_length.operations = summary->experiment.operations;
            if (!same_experiment(&at_that_length, &summary->experiment))
                continue;
            for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
                tally_add(&total, &summary->widths[bits]);
                if (tally_trials(&summary->widths[bits]) > 0)
                    untested &= ~width_bit(bits);
            }
        }
        status =
            strict_status(campaign->arguments, status, &target->info, &target->experiment, &total);
        if (untested != 0)
            status = strict_object(campaign->arguments, status, "no trial of %s ran%s",
                                   target->info.name, widths_phrase(untested).text);
        if (refused > 0)
            status =
                strict_object(campaign->arguments, status, "the setup() of %s refused %s trial%s",
                              target->info.name, human_count(refused).text, plural(refused));
    }
    return status;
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
    if (!interrupt_pending())
        status = apply_strict(campaign, status);
    free(campaign->refusals);
    run_log_free(&campaign->log);
    targets_free(&campaign->targets);
    interrupt_obey();
    return status;
}
