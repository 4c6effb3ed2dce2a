/* Near misses: where they happen, and what they bound. */
#include "report/sections/sections.h"

#include <math.h>

static const char *kind_of(const struct census_site *site)
{
    if (site->harmless)
        return "harmless";
    return site->carried ? "carried" : "stored";
}

/* How stale tags get at each site, and the false matches there at two widths. */
static void put_sites(struct page *page, const struct analysis *analysis)
{
    const struct census *const census = analysis->census;
    /* Nobody has argued what kind a site is in code without annotations. */
    const bool annotated = census->counter_count == 0;
    struct table table = {
        .page = page,
        .titles = {"<site", "<kind", "stale", "stalest", "8 bits", "12 bits"},
    };
    const struct site_ranking ranking = rank_sites(census);

    for (uint32_t index = 0; index < census->site_count; index++) {
        const struct census_site *const site = ranking.sites[index];
        const double stale = (double)site_stale_checks(site, 0) / (double)census->trials;

        table_cell(&table, site->name);
        table_cell(&table, annotated ? kind_of(site) : "");
        table_cell(&table, human_number(stale).text);
        table_cell(&table, human_count(site->greatest_distance).text);
        for (uint32_t bits = 8; bits <= 12; bits += 4)
            table_cell(&table, analysis->fixed_width
                                   ? ""
                                   : human_number(site_false_matches(census, site, bits)).text);
    }
    table_end(&table);
    if (analysis->fixed_width)
        page_say(page, TONE_NOTE,
                 "Checks per trial that found a counter moved on since the thread had read it, and "
                 "the furthest that it had moved. Whole laps cannot be seen in these distances.");
    else
        page_say(page, TONE_NOTE,
                 "Checks of a stale tag per trial, how far behind the stalest was, and false "
                 "matches (ABA) per trial at two widths.%s",
                 annotated ? " A carried tag ages only while its thread stalls; a stored one ages "
                             "in memory. Harmless sites are left out of all other figures."
                           : "");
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
        if (!census_is_beyond(analysis->census, bits - 1) || is_asked_about(report, bits))
            width_row(&table, analysis, bits);
    }
    page_say(page, TONE_SUBTITLE, "False matches, and the expected time to failure");
    table_end(&table);
    page_say(page, TONE_NOTE,
             "* extrapolated: no tag was stale enough to match at this width (the stalest was %s "
             "behind), so the bound rests on the stalest checks and the length of the run",
             human_count(census_greatest_distance(analysis->census)).text);
}

static void say_harm(struct page *page, const struct analysis *analysis)
{
    const struct harm *const harm = &analysis->harm;
    const uint32_t refuted_at = census_refuted_at(analysis->summary);

    if (isnan(harm->share))
        page_say(page, TONE_PLAIN,
                 "The bound takes every false match for a failure. For a prediction too, run "
                 "stress on the same experiment at widths where some trials fail and some pass.");
    else
        page_say(page, TONE_PLAIN,
                 "The bound takes every false match for a failure. The prediction takes %s of "
                 "them, the share that explains the %s failure%s at %s.",
                 human_percent(harm->share).text, human_count(harm->failures).text,
                 plural(harm->failures), describe_widths(harm->narrowest, harm->widest).text);
    if (refuted_at > 0)
        page_say(page, TONE_WARNING,
                 "The bound does not hold: at %u bits more trials failed than false matches can "
                 "explain. A site is not counted, the census is too short, or the failures have "
                 "another cause.",
                 refuted_at);
}

void section_census(struct page *page, const struct analysis *analysis, const struct report *report)
{
    const struct census *const census = analysis->census;
    struct phrase width = {{0}};

    if (census->trials == 0 || (analysis->fixed_width && census->counter_count == 0))
        return;
    if (!analysis->fixed_width)
        phrase_add(&width, " at %d bits", MAX_BITS);
    page_say(page, TONE_SUBTITLE, "Near misses in %s trial%s%s (%s operations)",
             human_count(census->trials).text, plural(census->trials), width.text,
             human_number((double)census->operations).text);
    if (census->site_count > 0)
        put_sites(page, analysis);
    if (!census_saw_near_misses(census))
        page_say(page, TONE_WARNING,
                 "No stale tag was checked where it could do harm. These trials did not exercise "
                 "the race, or the code does not report its checks, so they are no evidence about "
                 "any width.");
    if (analysis->census_predicts) {
        put_widths(page, analysis, report);
        say_harm(page, analysis);
    }
}
