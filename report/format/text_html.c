/* The reports that people read: the same sections, on a terminal or as a web page. */
#include "report/plots/figure.h"
#include "report/sections/sections.h"

static void put_heading(struct page *page, const struct findings *findings, size_t index)
{
    const struct summary *const summary = &findings->summaries[index];

    page_say(page, TONE_TITLE, "%s", describe_among(findings, summary).text);
    page_say(page, TONE_NOTE, "%s.", describe_parameters(summary).text);
    if (summary->host_count > 0)
        page_say(page, TONE_NOTE, "%s.", describe_host(summary).text);
}

static void put_trials(struct page *page, const struct analysis *analysis, enum report_view view)
{
    const struct sigmoid *const fit = &analysis->fit;
    const bool is_sweep = fit->narrowest < fit->widest;

    section_widths(page, analysis);
    if (!page->html)
        section_plot(page, analysis);
    /* Who has just run one width expects no curve. */
    if (view == VIEW_FULL || is_sweep || fit->shape == SHAPE_NO_TRIALS)
        section_fit(page, analysis);
    section_evidence(page, analysis);
}

static void put_experiment(struct page *page, const struct report *report, size_t index)
{
    const struct analysis analysis = analyse(&report->findings->summaries[index]);
    const enum report_view view = page->html ? VIEW_FULL : report->view;
    const bool shows_census = analysis.census && view != VIEW_RUN;
    bool shows_times = shows_census;

    put_heading(page, report->findings, index);
    if (!shows_census || (view == VIEW_FULL && was_tried(&analysis.total)))
        put_trials(page, &analysis, view);
    if (view == VIEW_FULL && tally_trials(&analysis.total) > 0 && !is_control(analysis.summary))
        shows_times = section_estimates(page, &analysis, report) || shows_times;
    if (shows_census)
        section_census(page, &analysis, report);
    else if (report->target_seconds > 0 || report->worst_stall_seconds > 0)
        page_say(page, TONE_WARNING, "No width can be advised: this experiment has no census.");
    if (shows_times)
        say_schedule_caveat(page, &analysis);
}

static void put_comparison(struct page *page, const struct report *report)
{
    const struct findings *const findings = report->findings;
    char title[sizeof "cautious, 48 bits"];
    struct table table = {
        .page = page,
        .titles = {"<experiment", "trials", "failed", "midpoint", title},
    };
    uint32_t bits = MAX_BITS;

    /* The width that people most often have to decide on, if it was asked about. */
    if (is_estimated(report, 32))
        bits = 32;
    while (!is_estimated(report, bits) && bits > MIN_BITS)
        bits--;
    snprintf(title, sizeof title, "cautious, %u bits", bits);
    page_say(page, TONE_TITLE, "Experiments compared");
    for (size_t index = 0; index < findings->summary_count; index++) {
        const struct analysis analysis = analyse(&findings->summaries[index]);

        table_cell(&table, describe_among(findings, analysis.summary).text);
        table_cell(&table, human_count(tally_trials(&analysis.total)).text);
        table_cell(&table, human_count(tally_failures(&analysis.total)).text);
        if (analysis.fit.shape == SHAPE_FALLING)
            table_cellf(&table, "%.1f bits", analysis.fit.midpoint);
        else
            table_cell(&table, "-");
        table_cell(&table, human_length(&analysis, estimate_at(&analysis, bits).cautious).text);
    }
    table_end(&table);
    page_say(page, TONE_NOTE,
             "The last column is the cautious bound on the time until an error, under each "
             "experiment's own schedule.");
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

void report_html(FILE *out, const struct report *report)
{
    struct page page = {.out = out, .html = true};

    html_begin(out, "Sequence number wraparound", NULL);
    if (report->findings->summary_count > 0)
        figure_draw(out, report, false);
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
