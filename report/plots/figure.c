#include "report/plots/figure.h"

#include "report/plots/panels.h"
#include "report/sections/sections.h"

#include <math.h>
#include <string.h>

/* In pixels. */
enum {
    FIGURE_WIDTH = 940,
    MARGIN = 16,
    INDENT = 44,
    KEY_LINE = 18,
    TEXT_WIDTH = FIGURE_WIDTH - MARGIN - INDENT,
};

#define PLOTS_NOTE \
    "Whiskers, bands and limits are 95%. Past the points, every line is extrapolated."
#define SCHEDULE_NOTE \
    " Stalls are injected (chaos) or simulated (sim): these are not production's rates."

static struct phrase member_name(const struct group *group, int series)
{
    return describe_among(group->findings, group->members[series].summary);
}

struct legend {
    FILE *out;
    struct point at;
};

static void add_key(struct legend *legend, int series, enum stroke stroke, enum marker marker,
                    const char *meaning)
{
    svg_key(legend->out, legend->at, CELL_WIDTH - 56, series, stroke, marker, meaning);
    legend->at.y += KEY_LINE;
}

static void draw_legend(FILE *out, double top, const struct group *group)
{
    struct legend legend = {out, {CELL_WIDTH + 52, top + CELL_HEIGHT + PANEL_TOP}};
    bool modelled[MODELS] = {false};
    bool fitted = false;
    bool clean = false;
    bool unwrapped = false;
    bool provoked = false;

    for (int series = 0; series < group->count; series++) {
        const struct analysis *const analysis = &group->members[series];

        add_key(&legend, series, STROKE_NONE, MARKER_FILLED, member_name(group, series).text);
        fitted = fitted || analysis->fit.shape == SHAPE_FALLING;
        provoked = provoked || (has_parameters(analysis->summary) &&
                                analysis->summary->experiment.schedule != SCHEDULE_NATIVE);
        for (size_t model = 0; model < MODELS; model++)
            modelled[model] = modelled[model] || !isnan(models[model].hazard(analysis, MAX_BITS));
        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
            const struct tally *const tally = &analysis->summary->widths[bits];

            clean = clean || (is_evidence(tally) && tally_failures(tally) == 0);
            unwrapped = unwrapped || (tally_never_wrapped(tally) && bits <= group->widest);
        }
    }
    legend.at.y += 8;
    if (clean)
        add_key(&legend, SERIES_NEUTRAL, STROKE_NONE, MARKER_AT_MOST, "no failure: upper limit");
    if (unwrapped)
        add_key(&legend, SERIES_NEUTRAL, STROKE_NONE, MARKER_HOLLOW,
                "counters never wrapped: not fitted");
    if (fitted)
        add_key(&legend, SERIES_NEUTRAL, STROKE_SOLID, MARKER_NONE,
                "fitted sigmoid, with its band");
    for (size_t model = 0; model < MODELS; model++) {
        if (modelled[model])
            add_key(&legend, SERIES_NEUTRAL, models[model].stroke, MARKER_NONE,
                    models[model].meaning);
    }
    if (group->has_tree)
        add_key(&legend, SERIES_NEUTRAL, STROKE_FAINT, MARKER_NONE,
                "Arbel-Raviv and Brown: BST, 64 threads, 100 ms");
    legend.at.y += 6;
    svg_paragraph(out, legend.at, CELL_WIDTH - 56,
                  provoked ? PLOTS_NOTE SCHEDULE_NOTE : PLOTS_NOTE);
}

/* The functions from here on return where they ended. With no stream they only measure. */
static double put_time_row(FILE *out, double top, const char *const cells[], enum text_style style)
{
    static const double lefts[] = {0, 60, 220, 380, 670, TEXT_WIDTH};

    for (size_t column = 0; column + 1 < sizeof lefts / sizeof *lefts && out; column++) {
        if (*cells[column])
            svg_text(out, (struct point){INDENT + lefts[column], top},
                     lefts[column + 1] - lefts[column], style, cells[column]);
    }
    return top + SMALL_LINE;
}

static double put_times(FILE *out, double top, const struct analysis *analysis,
                        const struct report *report)
{
    const bool fitted = analysis->fit.shape == SHAPE_FALLING;
    const char *const titles[] = {
        "Bits",
        "Cautious time to failure",
        fitted ? "By the sigmoid" : "",
        fitted ? "The sigmoid's 95% interval" : "",
        analysis->census_predicts ? "Census bound" : "",
    };

    if (analysis->fixed_width)
        return top;
    if (!fitted && !analysis->census_predicts && isnan(estimate_at(analysis, MAX_BITS).cautious))
        return top;
    top = put_time_row(out, top + 3, titles, TEXT_COLUMN);
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (!is_asked_about(report, bits))
            continue;

        const struct estimate estimate = estimate_at(analysis, bits);
        const struct human cautious = human_length(analysis, estimate.cautious);
        const struct human sigmoid = human_length(analysis, estimate.sigmoid);
        const struct phrase interval = human_lengths(analysis, estimate.sigmoid_interval);
        const struct human bound = human_length(analysis, estimate.census_bound);
        struct phrase width = {{0}};

        phrase_add(&width, "%u%s", bits, estimate.extrapolated ? "*" : "");
        top = put_time_row(out, top,
                           (const char *const[]){width.text, cautious.text,
                                                 fitted ? sigmoid.text : "",
                                                 fitted ? interval.text : "",
                                                 analysis->census_predicts ? bound.text : ""},
                           TEXT_SMALL);
    }
    return top;
}

static double put_caption(FILE *out, double top, const struct group *group, int series,
                          const struct report *report)
{
    const struct analysis *const analysis = &group->members[series];
    const struct sigmoid *const fit = &analysis->fit;
    const struct cautious_bound bound = cautious_bound_of(analysis, MAX_BITS);
    struct phrase setting = describe_parameters(analysis->summary);
    struct phrase result = {{0}};

    if (out)
        svg_key(out, (struct point){INDENT - 40, top}, TEXT_WIDTH, series, STROKE_NONE,
                MARKER_FILLED, member_name(group, series).text);
    phrase_add(&setting, ". %s", describe_host(analysis->summary).text);
    phrase_add(&result, "%s of %s trials failed. ",
               human_count(tally_failures(&analysis->total)).text,
               human_count(tally_trials(&analysis->total)).text);
    if (analysis->total.undecided > 0)
        phrase_add(&result, "Undecided: %s. ", human_count(analysis->total.undecided).text);
    if (fit->shape == SHAPE_FALLING)
        phrase_add(&result, "Sigmoid: midpoint %.2f bits, slope %.2f per bit%s.", fit->midpoint,
                   fit->slope, sigmoid_fits_badly(fit) ? "; it fits badly" : "");
    else
        phrase_add(&result, "No sigmoid: %s", explain_shape(fit).text);
    if (bound.status == BOUND_GIVEN)
        phrase_add(&result, " Rely on the cautious time; * marks an extrapolation.");
    else if (bound.status != BOUND_OTHER_WIDTH && bound.status != BOUND_UNTESTED)
        phrase_add(&result, " No cautious time: %s.", explain_bound(analysis, bound).text);
    top = svg_paragraph(out, (struct point){INDENT, top + KEY_LINE}, TEXT_WIDTH, setting.text);
    top = svg_paragraph(out, (struct point){INDENT, top}, TEXT_WIDTH, result.text);
    return put_times(out, top, analysis, report) + 10;
}

/* A user's object may be called "bst" too, but it has a path. */
static bool is_the_papers_tree(const struct summary *summary)
{
    return strcmp(summary->experiment.workload, "bst") == 0 && !*summary->experiment.path &&
           !is_control(summary);
}

static struct group gather(const struct findings *findings, size_t first)
{
    struct group group = {.findings = findings, .narrowest = MAX_BITS, .widest = MIN_BITS};

    for (size_t index = first; index < findings->summary_count && group.count < CHART_SERIES;
         index++) {
        const struct analysis analysis = analyse(&findings->summaries[index]);

        group.members[group.count++] = analysis;
        group.has_tree = group.has_tree || is_the_papers_tree(analysis.summary);
        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
            const struct tally *const tally = &analysis.summary->widths[bits];
            /* A long run of widths that never wrapped would only squeeze the curve. */
            const bool shown = is_evidence(tally) || tally_failures(tally) > 0 ||
                               (tally_trials(tally) > 0 &&
                                (analysis.fit.widest == 0 || bits <= analysis.fit.widest + 3));

            if (shown || (analysis.census_predicts && !census_is_beyond(analysis.census, bits))) {
                group.narrowest = bits < group.narrowest ? bits : group.narrowest;
                group.widest = bits > group.widest ? bits : group.widest;
            }
        }
    }
    if (group.narrowest >= group.widest) {
        group.narrowest = MIN_BITS;
        group.widest = group.widest < 16 ? 16 : group.widest;
    }
    return group;
}

static double put_groups(FILE *out, const struct report *report, bool stands_alone)
{
    double top = 0;

    for (size_t first = 0; first < report->findings->summary_count; first += CHART_SERIES) {
        const struct group group = gather(report->findings, first);

        if (out) {
            panels_draw(out, top, &group);
            draw_legend(out, top, &group);
        }
        top += 2 * CELL_HEIGHT + (stands_alone ? KEY_LINE : 0);
        for (int series = 0; series < group.count && stands_alone; series++)
            top = put_caption(out, top, &group, series, report);
    }
    return top;
}

void figure_draw(FILE *out, const struct report *report, bool stands_alone)
{
    svg_begin(out, FIGURE_WIDTH, fmax(put_groups(NULL, report, stands_alone), 2 * PANEL_TOP),
              "Failures against the width of the sequence number");
    if (report->findings->summary_count == 0)
        svg_text(out, (struct point){MARGIN, PANEL_TOP}, FIGURE_WIDTH, TEXT_PLAIN,
                 "There are no trials to report on.");
    put_groups(out, report, stands_alone);
    svg_end(out);
}
