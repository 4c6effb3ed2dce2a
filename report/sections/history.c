/* What happened when: the days of a soak, and the latest failures. */
#include "report/sections/sections.h"

/* The first day and the last are cut short, and a nightly soak may fall in the other part. */
static bool is_whole_day(const struct findings *findings, size_t index)
{
    return index > 0 && index + 1 < findings->day_count;
}

static const char *remark_on(const struct day *day, bool whole)
{
    if (day->failures > 0)
        return "FAILED";
    if (day->trials == 0 && (day->errors > 0 || day->soaks > 0 || day->stepped_aside > 0))
        return "nothing tested";
    if (!whole)
        return "part of a day";
    return day->trials > 0 ? "" : "nothing ran";
}

void section_days(struct page *page, const struct findings *findings)
{
    struct table table = {
        .page = page,
        .titles = {"<day", "hours soaked", "soaks", "trials", "failed", "undecided", "spoiled",
                   "stepped aside", "<"},
    };
    struct day total = {0};
    size_t idle = 0;

    if (findings->day_count == 0)
        return;
    page_say(page, TONE_TITLE, "By day");
    for (size_t index = 0; index < findings->day_count; index++) {
        const struct day *const day = &findings->days[index];

        table_cell(&table, day->date);
        table_cellf(&table, "%.2f", (double)day->soaked_ns / 3600e9);
        table_cell(&table, human_count(day->soaks).text);
        table_cell(&table, human_count(day->trials).text);
        table_cell(&table, human_count(day->failures).text);
        table_cell(&table, day->undecided > 0 ? human_count(day->undecided).text : "");
        table_cell(&table, day->errors > 0 ? human_count(day->errors).text : "");
        table_cell(&table, day->stepped_aside > 0 ? human_count(day->stepped_aside).text : "");
        table_cell(&table, remark_on(day, is_whole_day(findings, index)));
        total.soaked_ns += day->soaked_ns;
        total.trials += day->trials;
        total.failures += day->failures;
        idle += day->trials == 0 && is_whole_day(findings, index);
    }
    table_end(&table);
    page_say(page, TONE_PLAIN, "Soaked for %s in all; %s of %s trial%s failed.",
             human_seconds((double)total.soaked_ns / 1e9).text, human_count(total.failures).text,
             human_count(total.trials).text, plural(total.trials));
    if (total.trials == 0)
        page_say(page, TONE_WARNING, "Nothing was tested in all this time.");
    else if (idle > 0)
        page_say(page, TONE_WARNING, "Nothing was tested on %zu of %zu whole day%s.", idle,
                 findings->day_count - 2, plural(findings->day_count - 2));
}

void replay_words(const char *words[REPLAY_WORDS], const struct report *report,
                  const struct failure *failure)
{
    words[0] = "reusectl";
    words[1] = "replay";
    words[2] = "--trial";
    words[3] = failure->trial.id;
    words[4] = report->database ? "--db" : NULL;
    words[5] = report->database;
    words[6] = NULL;
}

void section_failures(struct page *page, const struct report *report)
{
    const struct findings *const findings = report->findings;

    if (findings->failure_count == 0)
        return;
    page_say(page, TONE_TITLE, "%s failures", report->view == VIEW_RUN ? "Widest" : "Recent");
    for (size_t index = 0; index < findings->failure_count; index++) {
        const struct failure *const failure = &findings->failures[index];
        const struct trial *const trial = &failure->trial;
        const char *words[REPLAY_WORDS];
        struct phrase setting = {{0}};

        phrase_add(&setting, "%s, %s", failure->workload, schedule_name(failure->schedule));
        /* A program counts as one thread with no width, however many it starts. */
        if (failure->threads > 1 || trial->bits != NO_BITS)
            phrase_add(&setting, ", %u thread%s", failure->threads, plural(failure->threads));
        if (trial->bits != NO_BITS)
            phrase_add(&setting, ", %u bits", trial->bits);
        page_say(page, TONE_PLAIN, "%s on %s: %s: %s", human_date(trial->started_ms).text,
                 failure->host, setting.text, outcome_name(trial->outcome));
        if (*trial->detail)
            page_say(page, TONE_NOTE, "%s", trial->detail);
        replay_words(words, report, failure);
        page_command(page, words);
    }
}
