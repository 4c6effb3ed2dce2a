/* Near misses: where they happen, what they bound, and the width that they call for. */
#include "report/sections/sections.h"

#include <math.h>

/* How stale tags get at each site, and the false matches there at two widths. */
static void put_sites(struct page *page, const struct census *census)
{
    struct table table = {
        .page = page,
        .titles = {"<site", "<kind", "stale", "stalest", "8 bits", "12 bits"},
    };
    const struct site_ranking ranking = rank_sites(census);

    for (uint32_t index = 0; index < census->site_count; index++) {
        const struct census_site *const site = ranking.sites[index];
        const double stale = (double)site_stale_checks(site, 0) / (double)census->trials;

        table_cell(&table, site->name);
        if (site->harmless)
            table_cell(&table, "harmless");
        else
            table_cell(&table, site->carried ? "carried" : "stored");
        table_cell(&table, human_number(stale).text);
        table_cell(&table, human_count(site->greatest_distance).text);
        table_cell(&table, human_number(site_false_matches(census, site, 8)).text);
        table_cell(&table, human_number(site_false_matches(census, site, 12)).text);
    }
    table_end(&table);
    page_say(page, TONE_NOTE,
             "Checks of a stale tag per trial, how far behind the stalest was, and false matches "
             "per trial at two widths. A carried tag ages only while its thread stalls; a stored "
             "one ages in memory. Harmless sites are left out of everything below.");
}

static void width_row(struct table *table, const struct analysis *analysis, uint32_t bits)
{
    const struct tally *const tally = &analysis->summary->widths[bits];
    const struct estimate estimate = estimate_at(analysis, bits);
    const bool predicted = !isnan(analysis->harm.share);
    const double measured = hazard_of(failure_share(tally));

    table_cellf(table, "%u%s", bits, census_is_beyond(analysis->census, bits) ? "*" : " ");
    table_cell(table, human_number(census_false_matches(analysis->census, bits)).text);
    table_cell(table, human_length(analysis, estimate.census_bound).text);
    table_cell(table, predicted ? human_length(analysis, estimate.census_prediction).text : "");
    if (tally_failures(tally) == 0)
        table_cell(table, "");
    else if (isinf(measured))
        table_cell(table, "all failed");
    else
        table_cell(table, human_length(analysis, analysis->trial_length / measured).text);
}

static void put_widths(struct page *page, const struct analysis *analysis,
                       const struct report *report)
{
    struct table table = {
        .page = page,
        .titles = {"bits ", "matches/trial", "bound", "predicted", "measured"},
    };

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (!census_is_beyond(analysis->census, bits - 1) || is_estimated(report, bits))
            width_row(&table, analysis, bits);
    }
    page_say(page, TONE_SUBTITLE, "False matches, and the expected time until an error");
    table_end(&table);
    page_say(page, TONE_NOTE,
             "* extrapolated: beyond the greatest staleness seen (%s), so a bound from the stalest "
             "checks and the length of the run",
             human_count(census_greatest_distance(analysis->census)).text);
}

static void say_harm(struct page *page, const struct analysis *analysis)
{
    const struct harm *const harm = &analysis->harm;

    if (isnan(harm->share))
        page_say(page, TONE_PLAIN,
                 "The bound takes every false match for a failure. For a prediction too, run "
                 "stress on the same experiment at widths where some trials fail and some pass.");
    else
        page_say(page, TONE_PLAIN,
                 "The bound takes every false match for a failure. The prediction takes %s of "
                 "them, the share that explains the %s failure%s from %u to %u bits.",
                 human_percent(harm->share).text, human_count(harm->failures).text,
                 plural(harm->failures), harm->narrowest, harm->widest);
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const struct tally *const tally = &analysis->summary->widths[bits];
        const double low = wilson_interval(tally_failures(tally), tally_trials(tally)).low;

        if (hazard_of(low) > census_false_matches(analysis->census, bits)) {
            page_say(page, TONE_WARNING,
                     "The bound does not hold: at %u bits more trials failed than false matches "
                     "can explain. A site is not counted, the census is too short, or the "
                     "failures have another cause.",
                     bits);
            return;
        }
    }
}

static struct phrase width_name(uint32_t bits)
{
    struct phrase name = {{0}};

    phrase_add(&name, "%s%u bits", bits > 0 ? "" : "more than ", bits > 0 ? bits : MAX_BITS);
    return name;
}

static void say_target(struct page *page, const struct analysis *analysis, double seconds)
{
    const struct census *const census = analysis->census;
    const struct advice advice = advise(analysis, seconds);
    struct phrase text = {{0}};

    page_say(page, TONE_SUBTITLE, "For an expected %s between errors: %s",
             human_seconds(seconds).text, width_name(advice.by_bound).text);
    phrase_add(&text, "This assumes that every false match does harm, that there is one instance "
                      "of the structure, and that its load, stalls and the ages of its stored "
                      "tags are like those in these trials.");
    if (advice.by_bound == 0 || census_is_beyond(census, advice.by_bound - 1))
        phrase_add(&text,
                   " No tag was stale enough to match at that width, so the answer rests on the "
                   "length of the run: fewer than 3 such checks in %s, each as likely to meet one "
                   "tag as another.",
                   human_seconds((double)census->elapsed_ns / 1e9).text);
    if (analysis->simulated)
        phrase_add(
            &text, " Time is taken at the simulator's own pace, %s operations a second.",
            human_number((double)census->operations * 1e9 / (double)census->elapsed_ns).text);
    page_say(page, TONE_PLAIN, "%s", text.text);

    text = (struct phrase){{0}};
    phrase_add(&text,
               "A process that runs for longer than a trial can hold older tags. Were every stale "
               "check old enough to match, it would take %s.",
               width_name(advice.at_worst).text);
    if (!isnan(analysis->harm.share))
        phrase_add(&text, " By the prediction, which is no bound, it takes %s.",
                   width_name(advice.by_prediction).text);
    page_say(page, TONE_PLAIN, "%s", text.text);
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

static void say_worst_stall(struct page *page, const struct analysis *analysis, double seconds)
{
    const struct census *const census = analysis->census;
    const struct phrase carried = site_names(census, true);
    const struct phrase stored = site_names(census, false);

    page_say(page, TONE_SUBTITLE, "To outlast a stall of %s: %u bits", human_seconds(seconds).text,
             width_outlasting(census, seconds));
    page_say(page, TONE_PLAIN,
             "The busiest counter grew by %s a second, and at that rate no owner wraps that width "
             "in twice that time. A tag can pass through two threads, and each may stall.%s",
             human_number(census_sequence_rate(census)).text,
             analysis->summary->experiment.schedule == SCHEDULE_NATIVE
                 ? ""
                 : " Counters may run faster under --schedule native.");
    if (*carried.text)
        page_say(page, TONE_PLAIN, "The argument holds where a thread carries the tag: %s.",
                 carried.text);
    else
        page_say(page, TONE_WARNING, "The argument holds at none of the sites seen.");
    if (*stored.text)
        page_say(page, TONE_WARNING,
                 "It does not hold where a tag ages in memory, with no stall at all: %s.",
                 stored.text);
}

void section_census(struct page *page, const struct analysis *analysis, const struct report *report)
{
    const struct census *const census = analysis->census;

    page_say(page, TONE_SUBTITLE, "Near misses in %s trial%s at %d bits (%s operations)",
             human_count(census->trials).text, plural(census->trials), MAX_BITS,
             human_number((double)census->operations).text);
    if (census->site_count > 0)
        put_sites(page, census);
    if (census_greatest_distance(census) == 0)
        page_say(page, TONE_WARNING,
                 "No stale tag was checked where it could do harm: these trials did not exercise "
                 "the race, and the figures rest on the length of the run alone.");
    put_widths(page, analysis, report);
    say_harm(page, analysis);
    if (report->target_seconds > 0)
        say_target(page, analysis, report->target_seconds);
    if (report->worst_stall_seconds > 0)
        say_worst_stall(page, analysis, report->worst_stall_seconds);
}
