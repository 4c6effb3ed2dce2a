/*
 * JUnit XML, in the dialect that Jenkins and GitLab read.
 *
 * CI servers follow a case from run to run by its name, so names depend only on what was asked for.
 * A soak lengthens its trials as it goes, and each length is an experiment of its own. Here all
 * lengths of one plan make a single suite, which is named after the first.
 */
#include "report/analysis.h"
#include "report/run.h"
#include "report/write/escape.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum verdict { PASSED, FAILED, SPOILED, SKIPPED, VERDICT_COUNT };

struct counts {
    uint64_t cases[VERDICT_COUNT];
    uint64_t elapsed_ns;
};

struct suite {
    const struct run_log *log;
    size_t first; /* the summary that it is named after */
    const char *database;
};

static const struct summary *summary_at(const struct suite *suite, size_t index)
{
    return &suite->log->findings.summaries[index];
}

static bool is_member(const struct suite *suite, size_t index)
{
    const struct experiment *const first = &summary_at(suite, suite->first)->experiment;
    struct experiment other = summary_at(suite, index)->experiment;

    other.duration_ns = first->duration_ns;
    other.operations = first->operations;
    return same_experiment(first, &other);
}

/* The next of the suite's summaries from `index` on; the number of summaries if there is none. */
static size_t next_member(const struct suite *suite, size_t index)
{
    while (index < suite->log->findings.summary_count && !is_member(suite, index))
        index++;
    return index;
}

static bool is_summary(const struct suite *suite, size_t index)
{
    return index < suite->log->findings.summary_count;
}

static struct tally tally_of(const struct suite *suite, uint32_t bits)
{
    struct tally tally = {0};

    for (size_t at = suite->first; is_summary(suite, at); at = next_member(suite, at + 1))
        tally_add(&tally, &summary_at(suite, at)->widths[bits]);
    return tally;
}

static bool has_case(const struct suite *suite, uint32_t bits, const struct tally *tally)
{
    return was_tried(tally) || run_log_covers(suite->log, suite->first, bits);
}

static enum verdict verdict_on(const struct tally *tally)
{
    if (tally_failures(tally) > 0)
        return FAILED;
    if (tally_decided_passes(tally) > 0)
        return PASSED;
    return tally_trials(tally) == 0 && was_tried(tally) ? SPOILED : SKIPPED;
}

static void count_suite(struct counts *counts, const struct suite *suite)
{
    for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
        const struct tally tally = tally_of(suite, bits);

        counts->cases[verdict_on(&tally)] += has_case(suite, bits, &tally);
        counts->elapsed_ns += tally.elapsed_ns;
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

static void put_failure(FILE *out, const struct suite *suite, uint32_t bits,
                        const struct tally *tally)
{
    char *text = NULL;
    size_t size;
    FILE *const memory = open_memstream(&text, &size);

    fprintf(out, "      <failure type=\"%s\" message=\"%" PRIu64 " of %" PRIu64 " trials failed\">",
            outcome_name(commonest_failure(tally)), tally_failures(tally), tally_trials(tally));
    if (memory != NULL) {
        for (size_t at = suite->first; is_summary(suite, at); at = next_member(suite, at + 1))
            put_failures(memory, suite->log, at, bits, suite->database);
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

static const char *why_spoiled(const struct suite *suite, uint32_t bits)
{
    for (size_t at = suite->first; is_summary(suite, at); at = next_member(suite, at + 1)) {
        const struct trial *const trial =
            run_log_first_failure(suite->log, at, bits, OUTCOME_ERROR);

        if (trial != NULL)
            return trial->detail;
    }
    return "";
}

static void put_evidence(FILE *out, const struct summary *summary, uint32_t bits)
{
    const struct tally *const tally = &summary->widths[bits];

    fprintf(out, "Trials of %s: ", describe_length(summary).text);
    fprintf(out, "%" PRIu64 ", failed: %" PRIu64 ", undecided: %" PRIu64 ", spoiled: %" PRIu64 ".",
            tally_trials(tally), tally_failures(tally), tally->undecided,
            tally->outcomes[OUTCOME_ERROR]);
    if (verdict_on(tally) == PASSED)
        fprintf(out, " With 95%% confidence, at most %s of such trials fail.",
                human_percent(failure_interval(tally).high).text);
    if (tally->races_ignored > 0)
        fprintf(out, " Races ignored: %" PRIu64 ".", tally->races_ignored);
    if (tally_never_wrapped(tally))
        fputs(" Counters never wrapped, so this is no evidence about wraparound.", out);
    else if (tally->tagged_trials == 0 && !is_control(summary) && bits != NO_BITS)
        fputs(" Whether counters wrapped is not known.", out);
    fputc('\n', out);
}

/* Whether `path` ends with these whole parts of another path. */
static bool ends_with_parts(const char *path, const char *parts)
{
    const size_t length = strlen(path);
    const size_t wanted = strlen(parts);

    return length > wanted && path[length - wanted - 1] == '/' &&
           strcmp(path + length - wanted, parts) == 0;
}

/*
 * Where two workloads have one name, the shortest end of the path that tells this one apart, in
 * brackets. A hash would change with each rebuild, and a whole path with each workspace.
 */
static struct phrase distinction(const struct suite *suite)
{
    const struct experiment *const own = &summary_at(suite, suite->first)->experiment;
    const char *const end = own->path + strlen(own->path);
    const char *parts = end;
    struct phrase text = {""};

    for (size_t index = 0; is_summary(suite, index); index++) {
        const struct experiment *const other = &summary_at(suite, index)->experiment;

        if (strcmp(own->workload, other->workload) != 0 || strcmp(own->path, other->path) == 0)
            continue;
        while (parts > own->path && (parts == end || ends_with_parts(other->path, parts))) {
            for (parts--; parts > own->path && parts[-1] != '/';)
                parts--;
        }
    }
    if (*parts)
        phrase_add(&text, "[%s]", parts);
    return text;
}

/* CI servers take the last dot for the end of a package's name. */
static struct phrase class_name(const struct suite *suite)
{
    const struct experiment *const experiment = &summary_at(suite, suite->first)->experiment;
    struct phrase name = {""};

    phrase_add(&name, "%s%s.%s", experiment->workload, distinction(suite).text,
               schedule_name(experiment->schedule));
    if (experiment->memory != MEMORY_SC)
        phrase_add(&name, "-%s", memory_model_name(experiment->memory));
    if (experiment->ignored_races[0] != '\0')
        phrase_add(&name, "-ignoring-races");
    if (experiment->descriptors[0] != '\0')
        phrase_add(&name, "-%s", experiment->descriptors);
    if (experiment->nodes[0] != '\0')
        phrase_add(&name, "-%s", experiment->nodes);
    if (is_program(summary_at(suite, suite->first)))
        return name;
    phrase_add(&name, "-%" PRIu32 "threads-", experiment->threads);
    if (experiment->schedule == SCHEDULE_SIM)
        phrase_add(&name, "%" PRIu64 "ops", experiment->operations);
    else
        phrase_add(&name, "%" PRIu64 "ms", experiment->duration_ns / 1000000);
    return name;
}

static struct phrase suite_name(const struct suite *suite)
{
    const struct summary *const summary = summary_at(suite, suite->first);
    const struct experiment *const own = &summary->experiment;
    struct phrase name = describe_briefly(summary);
    bool has_flavours = false;

    for (size_t index = 0; is_summary(suite, index); index++) {
        const struct experiment *const other = &summary_at(suite, index)->experiment;

        has_flavours = has_flavours || (strcmp(own->workload, other->workload) == 0 &&
                                        (strcmp(own->descriptors, other->descriptors) != 0 ||
                                         strcmp(own->nodes, other->nodes) != 0));
    }
    if (has_flavours && *own->descriptors)
        phrase_add(&name, ", %s%s%s", own->descriptors, *own->nodes ? "/" : "", own->nodes);
    if (*distinction(suite).text)
        phrase_add(&name, " %s", distinction(suite).text);
    return name;
}

static void put_case(FILE *out, const struct suite *suite, uint32_t bits, const struct tally *tally)
{
    fputs("    <testcase", out);
    put_attribute(out, "classname", class_name(suite).text);
    put_attribute(out, "name", describe_width(bits).text);
    fprintf(out, " time=\"%.3f\">\n", (double)tally->elapsed_ns / 1e9);
    if (verdict_on(tally) == FAILED)
        put_failure(out, suite, bits, tally);
    else if (verdict_on(tally) == SPOILED)
        put_error(out, why_spoiled(suite, bits));
    else if (verdict_on(tally) == SKIPPED)
        fprintf(out, "      <skipped message=\"%s\"/>\n",
                tally->undecided > 0 ? "every trial is undecided: its history could not be judged"
                                     : "no trial was run");
    fputs("      <system-out>", out);
    for (size_t at = suite->first; is_summary(suite, at); at = next_member(suite, at + 1)) {
        if (was_tried(&summary_at(suite, at)->widths[bits]))
            put_evidence(out, summary_at(suite, at), bits);
    }
    fputs("</system-out>\n    </testcase>\n", out);
}

static void put_suite(FILE *out, const struct suite *suite)
{
    const struct summary *const summary = summary_at(suite, suite->first);
    struct counts counts = {0};
    struct phrase seed = {""};

    count_suite(&counts, suite);
    phrase_add(&seed, "%" PRIu64, suite->log->seed);
    fputs("  <testsuite", out);
    put_attribute(out, "name", suite_name(suite).text);
    put_attribute(out, "hostname", summary->host.name);
    /* In UTC. The format has no fraction and no zone. */
    fprintf(out, " timestamp=\"%.19s\"", iso_date(suite->log->started_ms).text);
    put_counts(out, &counts);
    fputs("    <properties>\n", out);
    put_property(out, "seed", seed.text);
    put_property(out, "parameters", describe_parameters(summary).text);
    put_property(out, "host", describe_host(summary).text);
    fputs("    </properties>\n", out);
    for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
        const struct tally tally = tally_of(suite, bits);

        if (has_case(suite, bits, &tally))
            put_case(out, suite, bits, &tally);
    }
    fputs("  </testsuite>\n", out);
}

/* Without this case, a run that broke off would look like a pass. */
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

    for (struct suite suite = {log, 0, database}; is_summary(&suite, suite.first); suite.first++) {
        if (next_member(&suite, 0) == suite.first)
            count_suite(&counts, &suite);
    }
    fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"reusectl %s\"",
            command);
    put_counts(out, &counts);
    for (struct suite suite = {log, 0, database}; is_summary(&suite, suite.first); suite.first++) {
        if (next_member(&suite, 0) == suite.first)
            put_suite(out, &suite);
    }
    if (log->cut_short != NULL)
        put_cut_short(out, command, log->cut_short);
    fputs("</testsuites>\n", out);
}
