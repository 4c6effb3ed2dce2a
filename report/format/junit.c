/* JUnit XML, in the dialect that Jenkins and GitLab read. */
#include "report/analysis.h"
#include "report/run.h"
#include "report/write/escape.h"

#include <inttypes.h>
#include <stdlib.h>

enum verdict { PASSED, FAILED, SPOILED, SKIPPED, VERDICT_COUNT };

struct counts {
    uint64_t cases[VERDICT_COUNT];
    uint64_t elapsed_ns;
};

static enum verdict verdict_on(const struct tally *tally)
{
    if (tally_failures(tally) > 0)
        return FAILED;
    if (tally_trials(tally) > 0)
        return PASSED;
    return was_tried(tally) ? SPOILED : SKIPPED;
}

static void count_suite(struct counts *counts, const struct run_log *log, size_t index)
{
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const struct tally *const tally = &log->findings.summaries[index].widths[bits];

        counts->cases[verdict_on(tally)] += run_log_covers(log, index, bits);
        counts->elapsed_ns += tally->elapsed_ns;
    }
}

static void put_attribute(FILE *out, const char *name, const char *value)
{
    fprintf(out, " %s=\"", name);
    put_markup(out, value);
    fputc('"', out);
}

static void put_counts(FILE *out, const struct counts *counts)
{
    const uint64_t *const cases = counts->cases;

    fprintf(out,
            " tests=\"%" PRIu64 "\" failures=\"%" PRIu64 "\" errors=\"%" PRIu64
            "\" skipped=\"%" PRIu64 "\" time=\"%.3f\">\n",
            cases[PASSED] + cases[FAILED] + cases[SPOILED] + cases[SKIPPED], cases[FAILED],
            cases[SPOILED], cases[SKIPPED], (double)counts->elapsed_ns / 1e9);
}

static void put_property(FILE *out, const char *name, const char *value)
{
    fprintf(out, "      <property name=\"%s\"", name);
    put_attribute(out, "value", value);
    fputs("/>\n", out);
}

static enum outcome commonest_failure(const struct tally *tally)
{
    enum outcome commonest = OUTCOME_CHECKSUM;

    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (outcome_is_failure(outcome) && tally->outcomes[outcome] > tally->outcomes[commonest])
            commonest = outcome;
    }
    return commonest;
}

static void put_failure(FILE *out, const struct run_log *log, size_t index, uint32_t bits,
                        const char *database)
{
    const struct tally *const tally = &log->findings.summaries[index].widths[bits];
    char *text = NULL;
    size_t size;
    FILE *const memory = open_memstream(&text, &size);

    fprintf(out, "      <failure type=\"%s\" message=\"%" PRIu64 " of %" PRIu64 " trials failed\">",
            outcome_name(commonest_failure(tally)), tally_failures(tally), tally_trials(tally));
    if (memory != NULL) {
        put_failures(memory, log, index, bits, database);
        if (fclose(memory) == 0 && text != NULL)
            put_markup(out, text);
    }
    free(text);
    fputs("</failure>\n", out);
}

static void put_error(FILE *out, const char *message)
{
    fputs("      <error type=\"error\"", out);
    put_attribute(out, "message", message);
    fputs("/>\n", out);
}

static void put_evidence(FILE *out, const struct tally *tally)
{
    const uint64_t trials = tally_trials(tally);

    fprintf(out,
            "      <system-out>trials: %" PRIu64 ", failed: %" PRIu64 ", spoiled: %" PRIu64 ".",
            trials, tally_failures(tally), tally->outcomes[OUTCOME_ERROR]);
    if (verdict_on(tally) == PASSED)
        fprintf(out, " With 95%% confidence, at most %s of such trials fail.",
                human_percent(wilson_interval(0, trials).high).text);
    if (tally_never_wrapped(tally))
        fputs(" Counters never wrapped, so this is no evidence about wraparound.", out);
    fputs("</system-out>\n", out);
}

/* CI servers tell cases apart by it, and take a dot for the end of a package's name. */
static struct phrase class_name(const struct experiment *experiment)
{
    struct phrase name = {""};

    phrase_add(&name, "%s.%s", experiment->workload, schedule_name(experiment->schedule));
    if (experiment->descriptors[0] != '\0')
        phrase_add(&name, "-%s", experiment->descriptors);
    if (experiment->nodes[0] != '\0')
        phrase_add(&name, "-%s", experiment->nodes);
    phrase_add(&name, "-%" PRIu32 "threads-", experiment->threads);
    if (experiment->schedule == SCHEDULE_SIM)
        phrase_add(&name, "%" PRIu64 "ops", experiment->operations);
    else
        phrase_add(&name, "%" PRIu64 "ms", experiment->duration_ns / 1000000);
    return name;
}

static void put_case(FILE *out, const struct run_log *log, size_t index, uint32_t bits,
                     const char *database)
{
    const struct summary *const summary = &log->findings.summaries[index];
    const struct tally *const tally = &summary->widths[bits];
    const struct trial *const spoiled = run_log_first_failure(log, index, bits, OUTCOME_ERROR);

    fputs("    <testcase", out);
    put_attribute(out, "classname", class_name(&summary->experiment).text);
    fprintf(out, " name=\"%" PRIu32 " bits\" time=\"%.3f\">\n", bits,
            (double)tally->elapsed_ns / 1e9);
    if (verdict_on(tally) == FAILED)
        put_failure(out, log, index, bits, database);
    else if (verdict_on(tally) == SPOILED)
        put_error(out, spoiled != NULL ? spoiled->detail : "");
    else if (verdict_on(tally) == SKIPPED)
        fputs("      <skipped message=\"no trial was run\"/>\n", out);
    put_evidence(out, tally);
    fputs("    </testcase>\n", out);
}

static void put_suite(FILE *out, const struct run_log *log, size_t index, const char *database)
{
    const struct summary *const summary = &log->findings.summaries[index];
    struct counts counts = {0};
    struct phrase seed = {""};

    count_suite(&counts, log, index);
    phrase_add(&seed, "%" PRIu64, log->seed);
    fputs("  <testsuite", out);
    put_attribute(out, "name", describe_briefly(summary).text);
    put_attribute(out, "hostname", summary->host.name);
    /* In UTC. The format has no fraction and no zone. */
    fprintf(out, " timestamp=\"%.19s\"", iso_date(log->started_ms).text);
    put_counts(out, &counts);
    fputs("    <properties>\n", out);
    put_property(out, "seed", seed.text);
    put_property(out, "parameters", describe_parameters(summary).text);
    put_property(out, "host", describe_host(summary).text);
    fputs("    </properties>\n", out);
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (run_log_covers(log, index, bits))
            put_case(out, log, index, bits, database);
    }
    fputs("  </testsuite>\n", out);
}

/* Else a run that broke off would look green. */
static void put_cut_short(FILE *out, const char *command, const char *reason)
{
    fputs("  <testsuite name=\"reusectl\"", out);
    put_counts(out, &(struct counts){.cases[SPOILED] = 1});
    fprintf(out, "    <testcase classname=\"reusectl\" name=\"%s\" time=\"0\">\n", command);
    put_error(out, reason);
    fputs("    </testcase>\n  </testsuite>\n", out);
}

void report_junit(FILE *out, const struct run_log *log, const char *command, const char *database)
{
    struct counts counts = {.cases[SPOILED] = log->cut_short != NULL};

    for (size_t index = 0; index < log->findings.summary_count; index++)
        count_suite(&counts, log, index);
    fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"reusectl %s\"",
            command);
    put_counts(out, &counts);
    for (size_t index = 0; index < log->findings.summary_count; index++)
        put_suite(out, log, index, database);
    if (log->cut_short != NULL)
        put_cut_short(out, command, log->cut_short);
    fputs("</testsuites>\n", out);
}
