/* The width to take: first the one answer, and further down the arguments that it was chosen from.
 */
#include "report/sections/sections.h"

void section_advice(struct page *page, const struct analysis *analysis, const struct report *report)
{
    const struct advice advice = advice_for(analysis, report);
    struct phrase why = explain_advice(analysis, report);

    if (advice.bits == 0) {
        page_say(page, TONE_WARNING, "No width can be advised. %s", why.text);
        return;
    }
    page_say(page, TONE_ANSWER, "Take at least %u bits.", advice.bits);
    if (advice.bits > MAX_BITS)
        phrase_add(&why, " It is wider than the %d bits that can be tested here.", MAX_BITS);
    phrase_add(&why, " Add a bit for each doubling of the number of instances, or of the speed of "
                     "the machine.");
    page_say(page, TONE_PLAIN, "%s", why.text);
}

static struct phrase site_names(const struct census *census, bool carried)
{
    const struct site_ranking ranking = rank_sites(census);
    struct phrase names = {{0}};

    for (uint32_t index = 0; index < census->site_count; index++) {
        const struct census_site *const site = ranking.sites[index];

        if (!site->harmless && site->carried == carried)
            phrase_add(&names, "%s\"%s\"", *names.text ? ", " : "", site->name);
    }
    return names;
}

static void say_target(struct page *page, const struct analysis *analysis, struct advice advice)
{
    const struct census *const census = analysis->census;
    struct phrase text = {{0}};

    phrase_add(&text, "A trial sees no tag older than itself, but a process that runs for months "
                      "does.");
    if (advice.by_bound > MAX_BITS || census_is_beyond(census, advice.by_bound - 1))
        phrase_add(&text,
                   " No tag here was stale enough to match at %u bits, so that figure rests on "
                   "the length of the run: fewer than 3 such checks in %s.",
                   advice.by_bound, human_seconds((double)census->elapsed_ns / 1e9).text);
    if (analysis->simulated)
        phrase_add(
            &text, " Time is taken at the simulator's own pace, %s operations a second.",
            human_number((double)census->operations * 1e9 / (double)census->elapsed_ns).text);
    page_say(page, TONE_PLAIN, "%s", text.text);
}

static void say_stall(struct page *page, const struct census *census)
{
    const struct phrase carried = site_names(census, true);
    const struct phrase stored = site_names(census, false);

    page_say(page, TONE_PLAIN,
             "An owner that runs alone, as it may while the others stall, moves its counter by %s "
             "a second. The width for the stall allows for twice its length, because a tag can "
             "pass through two threads and each may stall.",
             human_number(census_top_rate(census)).text);
    if (*carried.text)
        page_say(page, TONE_PLAIN, "That argument holds where a thread carries the tag: %s.",
                 carried.text);
    if (*stored.text)
        page_say(page, TONE_WARNING,
                 "That argument does not hold where a tag may age in memory: %s.", stored.text);
}

static void argument_row(struct table *table, uint32_t bits, const char *aim, double seconds,
                         const char *condition)
{
    if (bits == 0)
        return;
    table_cellf(table, "%u", bits);
    table_cellf(table, "%s %s", aim, human_seconds(seconds).text);
    table_cell(table, condition);
}

void section_arguments(struct page *page, const struct analysis *analysis,
                       const struct report *report)
{
    const struct advice advice = advice_for(analysis, report);
    struct table table = {.page = page, .titles = {"bits", "<are enough to", "<if"}};

    if (!analysis->census_predicts || (advice.by_bound == 0 && advice.by_stall == 0))
        return;
    page_say(page, TONE_SUBTITLE, "The width by each argument");
    argument_row(&table, advice.at_any_age, "last", report->target_seconds,
                 "stale checks are no more common than here");
    argument_row(&table, advice.by_stall, "outlast a stall of", report->worst_stall_seconds,
                 "every site that can do harm is carried");
    argument_row(&table, advice.by_bound, "last", report->target_seconds,
                 "tags also get no older than here");
    argument_row(&table, advice.by_prediction, "last", report->target_seconds,
                 "the prediction, which is no bound, is right");
    table_end(&table);
    if (advice.by_bound > 0)
        say_target(page, analysis, advice);
    if (advice.by_stall > 0)
        say_stall(page, analysis->census);
}
