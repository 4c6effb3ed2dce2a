#include "record/run.h"

#include <stdlib.h>
#include <string.h>

static struct summary *summary_for(struct findings *findings, const struct experiment *experiment,
                                   const struct host *host)
{
    for (size_t index = 0; index < findings->summary_count; index++) {
        if (same_experiment(&findings->summaries[index].experiment, experiment))
            return &findings->summaries[index];
    }
    return findings_add(findings, experiment, host);
}

static bool keep_first_failure(struct run_log *log, size_t summary, const struct trial *trial)
{
    struct first_failure *const grown =
        reallocarray(log->first_failures, log->first_failure_count + 1, sizeof *grown);

    if (grown == NULL)
        return false;
    grown[log->first_failure_count++] = (struct first_failure){summary, *trial};
    log->first_failures = grown;
    return true;
}

bool run_log_add(struct run_log *log, const struct experiment *experiment, const struct host *host,
                 const struct trial *trial)
{
    struct summary *const summary = summary_for(&log->findings, experiment, host);

    log->total.outcomes[trial->outcome]++;
    log->total.undecided += trial->undecided;
    log->total.races_ignored += trial->races_ignored;
    if (summary == NULL)
        return false;
    summary_add_trial(summary, trial);
    return trial->outcome == OUTCOME_OK ||
           summary->widths[trial->bits].outcomes[trial->outcome] > 1 ||
           keep_first_failure(log, (size_t)(summary - log->findings.summaries), trial);
}

const struct trial *run_log_first_failure(const struct run_log *log, size_t summary, uint32_t bits,
                                          enum outcome outcome)
{
    for (size_t index = 0; index < log->first_failure_count; index++) {
        const struct first_failure *const first_failure = &log->first_failures[index];

        if (first_failure->summary == summary && first_failure->trial.bits == bits &&
            first_failure->trial.outcome == outcome)
            return &first_failure->trial;
    }
    return NULL;
}

bool run_log_covers(const struct run_log *log, size_t summary, uint32_t bits)
{
    const struct tally *const tally = &log->findings.summaries[summary].widths[bits];

    return tally_trials(tally) > 0 || tally->outcomes[OUTCOME_ERROR] > 0 ||
           (summary < log->planned_count && log->planned_widths != NULL &&
            (log->planned_widths[summary] >> bits & 1) != 0);
}

static struct failure failure_of(const struct summary *summary, const struct trial *trial)
{
    struct failure failure = {
        .trial = *trial,
        .schedule = summary->experiment.schedule,
        .threads = summary->experiment.threads,
    };

    memcpy(failure.workload, summary->experiment.workload, sizeof failure.workload);
    memcpy(failure.host, summary->host.name, sizeof failure.host);
    return failure;
}

bool run_log_list_failures(struct run_log *log, size_t most)
{
    struct findings *const findings = &log->findings;

    findings->failures = calloc(log->first_failure_count + 1, sizeof *findings->failures);
    if (findings->failures == NULL)
        return false;
    for (uint32_t bits = MAX_BITS + 1; bits-- > NO_BITS;) {
        for (size_t index = 0; index < log->first_failure_count; index++) {
            const struct first_failure *const first_failure = &log->first_failures[index];

            if (first_failure->trial.bits == bits &&
                outcome_is_failure(first_failure->trial.outcome) && findings->failure_count < most)
                findings->failures[findings->failure_count++] =
                    failure_of(&findings->summaries[first_failure->summary], &first_failure->trial);
        }
    }
    return true;
}

void run_log_free(struct run_log *log)
{
    findings_free(&log->findings);
    free(log->first_failures);
    free(log->planned_widths);
    *log = (struct run_log){0};
}
