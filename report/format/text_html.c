/* The reports that people read: the same sections, on a terminal or as a web page. */
#include "report/plots/figure.h"
#include "report/sections/sections.h"

#include <math.h>

/* Its width can be varied. */
static bool has_curve(const struct analysis *analysis)
{
    return !analysis->fixed_width && !is_control(analysis->summary);
}

/* Whether the view may show a time to failure, which then needs its caveat. */
static bool gives_times(const struct analysis *analysis, enum report_view view)
{
    if (is_program(analysis->summary))
        return false;
    if (view == VIEW_RUN)
        return only_width(analysis) <= MAX_BITS && tally_failures(&analysis->total) > 0;
    return analysis->census_predicts ||
           (analysis->total.undecided < tally_trials(&analysis->total) &&
            !is_control(analysis->summary));
}

static void put_heading(struct page *page, const struct findings *findings, size_t index)
{
    const struct summary *const summary = &findings->summaries[index];

    page_say(page, TONE_TITLE, "%s", describe_among(findings, summary).text);
    page_say(page, TONE_NOTE, "%s.", describe_parameters(summary).text);
    if (summary->host_count > 0)
        page_say(page, TONE_NOTE, "%s.", describe_host(summary).text);
}

/* The answers, which a terminal shows under each heading and a web page shows before all else. */
static void put_answers(struct page *page, const struct analysis *analysis,
                        const struct report *report)
{
    const bool has_counters = analysis->census && analysis->fixed_width;

    if (wants_advice(report) && !has_counters)
        section_advice(page, analysis, report);
    if (has_counters)
        section_counters(page, analysis, report);
    if (report->target_seconds > 0 && has_counters)
        section_advice(page, analysis, report);
    section_conclusion(page, analysis, report);
}

static void put_trials(struct page *page, const struct analysis *analysis, enum report_view view)
{
    const struct sigmoid *const fit = &analysis->fit;
    const bool is_sweep = fit->narrowest < fit->widest;
    const uint32_t only = only_width(analysis);

    section_widths(page, analysis);
    if (!page->html)
        section_plot(page, analysis);
    if (view == VIEW_RUN && only <= MAX_BITS && tally_failures(&analysis->total) > 0)
        say_measured_time(page, analysis, only);
    /* Someone who has just run a single width expects no curve. */
    if ((view == VIEW_FULL && !is_program(analysis->summary)) || is_sweep ||
        fit->shape == SHAPE_NO_TRIALS)
        section_fit(page, analysis);
    section_evidence(page, analysis);
}

static void put_experiment(struct page *page, const struct report *report, size_t index)
{
    const struct analysis analysis = analyse(&report->findings->summaries[index]);
    const enum report_view view = page->html ? VIEW_FULL : report->view;
    const bool shows_census = analysis.census && view != VIEW_RUN;

    put_heading(page, report->findings, index);
    if (!page->html && view != VIEW_RUN)
        put_answers(page, &analysis, report);
    if (!shows_census || (view == VIEW_FULL && was_tried(&analysis.total)))
        put_trials(page, &analysis, view);
    if (view == VIEW_FULL && tally_trials(&analysis.total) > 0 && has_curve(&analysis))
        section_estimates(page, &analysis, report);
    if (shows_census) {
        if (!analysis.fixed_width)
            section_counters(page, &analysis, report);
        section_census(page, &analysis, report);
        section_arguments(page, &analysis, report);
    }
    if (!page->html && gives_times(&analysis, view))
        say_schedule_caveat(page, &analysis);
}

static void put_comparison(struct page *page, const struct report *report)
{
    const struct findings *const findings = report->findings;
    struct table table = {
        .page = page,
        .titles = {"<experiment", "trials", "failed", "undecided", "midpoint", "cautious", "bits"},
    };

    page_say(page, TONE_TITLE, "Experiments compared");
    for (size_t index = 0; index < findings->summary_count; index++) {
        const struct analysis analysis = analyse(&findings->summaries[index]);
        const uint32_t bits = headline_bits(&analysis, report);
        const double cautious = estimate_at(&analysis, bits).cautious;
        const uint64_t undecided = analysis.total.undecided;

        table_cell(&table, describe_among(findings, analysis.summary).text);
        table_cell(&table, human_count(tally_trials(&analysis.total)).text);
        table_cell(&table, human_count(tally_failures(&analysis.total)).text);
        table_cell(&table, undecided > 0 ? human_count(undecided).text : "");
        if (analysis.fit.shape == SHAPE_FALLING)
            table_cellf(&table, "%.1f", analysis.fit.midpoint);
        else
            table_cell(&table, "");
        table_cell(&table, human_length(&analysis, cautious).text);
        if (isnan(cautious))
            table_cell(&table, "");
        else
            table_cellf(&table, "%u", bits);
    }
    table_end(&table);
    page_say(page, TONE_NOTE,
             "The midpoint is the width at which half of the trials fail. The cautious bound is "
             "the least time to "
             "failure to expect at that many bits, under each experiment's own schedule.");
}

static void put_body(struct page *page, const struct report *report)
{
    const struct findings *const findings = report->findings;
    const bool full = page->html || report->view == VIEW_FULL;

    if (findings->summary_count == 0 && !report->appendix)
        page_say(page, TONE_PLAIN, "There are no trials %s.",
                 report->filtered ? "that match the filters" : "to report on");
    section_days(page, findings);
    if (full && findings->summary_count > 1)
        put_comparison(page, report);
    for (size_t index = 0; index < findings->summary_count; index++)
        put_experiment(page, report, index);
    section_failures(page, report);
}

void report_text(FILE *out, const struct report *report)
{
    struct page page = {
        .out = out,
        .colour = report->colour,
        .unicode = report->unicode,
        .columns = report->columns,
    };

    put_body(&page, report);
    if (report->appendix && report->appendix->text) {
        page_gap(&page);
        report->appendix->text(out, report, report->appendix->context);
    }
}

static void put_conclusions(struct page *page, const struct report *report)
{
    const struct findings *const findings = report->findings;

    page_say(page, TONE_TITLE, "Conclusion");
    for (size_t index = 0; index < findings->summary_count; index++) {
        const struct analysis analysis = analyse(&findings->summaries[index]);

        page_say(page, TONE_SUBTITLE, "%s", describe_among(findings, analysis.summary).text);
        put_answers(page, &analysis, report);
        if (gives_times(&analysis, VIEW_FULL))
            say_schedule_caveat(page, &analysis);
    }
}

static void put_figure(struct page *page, const struct report *report)
{
    for (size_t index = 0; index < report->findings->summary_count; index++) {
        const struct analysis analysis = analyse(&report->findings->summaries[index]);

        if (has_curve(&analysis)) {
            page_say(page, TONE_TITLE, "Failures by width");
            figure_draw(page->out, report, false);
            say_definition(page, TERM_HAZARD);
            return;
        }
    }
}

void report_html(FILE *out, const struct report *report)
{
    struct page page = {.out = out, .html = true};

    html_begin(out, "Sequence number wraparound", NULL);
    if (report->findings->summary_count > 0)
        put_conclusions(&page, report);
    put_figure(&page, report);
    put_body(&page, report);
    if (report->appendix && report->appendix->html)
        report->appendix->html(out, report->appendix->context);
    html_end(out);
}

void report_svg(FILE *out, const struct report *report)
{
    if (report->findings->summary_count == 0 && report->appendix && report->appendix->svg)
        report->appendix->svg(out, report->appendix->context);
    else
        figure_draw(out, report, true);
}
