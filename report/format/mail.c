/* A soak's mail. Lines are not wrapped: a mail reader does that, and a command must stay whole. */
#include "report/analysis.h"
#include "report/run.h"
#include "report/write/escape.h"

#include <inttypes.h>

void put_replay_command(FILE *out, const struct trial *trial, const char *database)
{
    fprintf(out, "reusectl replay --trial %s", trial->id);
    if (database != NULL) {
        fputs(" --db ", out);
        put_shell_word(out, database);
    }
}

static void put_first(FILE *out, const struct trial *first, uint64_t count)
{
    fprintf(out, "  %s, %s time%s, first at %s",
            first->outcome == OUTCOME_ERROR ? "spoiled" : outcome_name(first->outcome),
            human_count(count).text, plural(count), human_date(first->started_ms).text);
    if (first->detail[0] != '\0') {
        fputs(":\n    ", out);
        put_terminal(out, first->detail);
    }
    fputc('\n', out);
}

void put_failures(FILE *out, const struct run_log *log, size_t summary, uint32_t bits,
                  const char *database)
{
    const struct tally *const tally = &log->findings.summaries[summary].widths[bits];

    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        const struct trial *const first = run_log_first_failure(log, summary, bits, outcome);

        if (first == NULL || !outcome_is_failure(outcome))
            continue;
        put_first(out, first, tally->outcomes[outcome]);
        fputs("    ", out);
        put_replay_command(out, first, database);
        fputc('\n', out);
    }
}

static void put_width(FILE *out, const struct run_log *log, size_t index, uint32_t bits,
                      const char *database)
{
    const struct summary *const summary = &log->findings.summaries[index];
    const struct tally *const tally = &summary->widths[bits];
    const struct trial *const spoiled = run_log_first_failure(log, index, bits, OUTCOME_ERROR);
    const uint64_t trials = tally_trials(tally);
    const uint64_t failures = tally_failures(tally);

    fputc('\n', out);
    put_terminal(out, describe_briefly(summary).text);
    fprintf(out, ", %s: ", describe_width(bits).text);
    if (failures > 0)
        fprintf(out, "%s of %s trial%s FAILED.\n", human_count(failures).text,
                human_count(trials).text, plural(trials));
    else if (tally->undecided > 0)
        fprintf(out, "%s of %s trial%s UNDECIDED: the history could not be judged.\n",
                human_count(tally->undecided).text, human_count(trials).text, plural(trials));
    else if (trials > 0)
        fprintf(out, "%s trial%s passed, but the machine spoiled others.\n",
                human_count(trials).text, plural(trials));
    else
        fprintf(out, "NOT TESTED; the machine spoiled every trial.\n");
    put_failures(out, log, index, bits, database);
    if (failures > 0 && tally_never_wrapped(tally))
        fputs("  No counter had wrapped, so this is a bug that more bits will not cure.\n", out);
    if (failures > 0 && tally->undecided > 0)
        fprintf(out, "  undecided, %s time%s\n", human_count(tally->undecided).text,
                plural(tally->undecided));
    if (spoiled != NULL)
        put_first(out, spoiled, tally->outcomes[OUTCOME_ERROR]);
}

static uint64_t widths_not_reached(const struct run_log *log)
{
    uint64_t count = 0;

    for (size_t index = 0; index < log->planned_count; index++) {
        for (uint32_t bits = NO_BITS; bits <= MAX_BITS; bits++) {
            count += run_log_covers(log, index, bits) &&
                     !was_tried(&log->findings.summaries[index].widths[bits]);
        }
    }
    return count;
}

static void put_headline(FILE *out, const struct run_log *log)
{
    const uint64_t undecided = log->total.undecided;
    const uint64_t trials = tally_trials(&log->total);
    const uint64_t spoiled = log->total.outcomes[OUTCOME_ERROR];

    fputs("reusectl soak on ", out);
    put_terminal(out, log->findings.summaries[0].host.name);
    if (trials == 0)
        fputs(": NOTHING WAS TESTED", out);
    else
        fprintf(out, ": %s of %s trial%s failed", human_count(tally_failures(&log->total)).text,
                human_count(trials).text, plural(trials));
    if (undecided > 0)
        fprintf(out, "; %s could not be judged", human_count(undecided).text);
    if (spoiled > 0)
        fprintf(out, "; the machine spoiled %s trial%s", human_count(spoiled).text,
                plural(spoiled));
    fprintf(out, ".\nIt started at %s with --seed %" PRIu64 ", and ran for %s.\n",
            human_date(log->started_ms).text, log->seed,
            human_seconds((double)log->elapsed_ns / 1e9).text);
}

bool report_trouble(FILE *out, const struct run_log *log, const char *database)
{
    const uint64_t not_reached = widths_not_reached(log);

    if (log->first_failure_count == 0 && not_reached == 0 && log->total.undecided == 0)
        return false;
    put_headline(out, log);
    for (size_t index = 0; index < log->findings.summary_count; index++) {
        for (uint32_t bits = MAX_BITS + 1; bits-- > NO_BITS;) {
            const struct tally *const tally = &log->findings.summaries[index].widths[bits];

            if (tally_failures(tally) > 0 || tally->undecided > 0 ||
                tally->outcomes[OUTCOME_ERROR] > 0)
                put_width(out, log, index, bits, database);
        }
    }
    if (not_reached > 0)
        fprintf(out, "\nThe soak ended before %s combination%s had finished a trial.\n",
                human_count(not_reached).text, plural(not_reached));
    return true;
}
