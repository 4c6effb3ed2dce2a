#include "report/plots/panels.h"

#include <math.h>

enum { PANEL_LEFT = 84, PANEL_WIDTH = 372, PANEL_HEIGHT = 250, SAMPLES = 97 };

enum quantity { PROBABILITY, HAZARD, SECONDS, OPERATIONS, TRIALS };

struct panel {
    struct chart chart;
    enum quantity quantity;
};

static double plotted(const struct panel *panel, double trial_length, double hazard)
{
    if (panel->quantity == PROBABILITY)
        return probability_of(hazard);
    if (panel->quantity == HAZARD)
        return hazard;
    return (panel->quantity == TRIALS ? 1 : trial_length) / hazard;
}

static double sample_bits(const struct panel *panel, int index)
{
    const struct axis *const x = &panel->chart.x;

    return x->low + (x->high - x->low) * index / (SAMPLES - 1);
}

static void draw_paper(const struct panel *panel)
{
    struct point points[SAMPLES];

    if (panel->quantity == OPERATIONS)
        return;
    for (int index = 0; index < SAMPLES; index++) {
        const double bits = sample_bits(panel, index);

        points[index] = (struct point){bits, plotted(panel, 0.1, paper_hazard(bits))};
    }
    chart_line(&panel->chart, SERIES_NEUTRAL, STROKE_FAINT, points, SAMPLES);
}

static void draw_sigmoid(const struct panel *panel, const struct analysis *analysis, int series)
{
    struct point curves[3][SAMPLES];

    if (analysis->fit.shape != SHAPE_FALLING)
        return;
    for (int curve = 0; curve < 3; curve++) {
        for (int index = 0; index < SAMPLES; index++) {
            const double bits = sample_bits(panel, index);
            const double hazard = sigmoid_hazard(&analysis->fit, bits, (curve - 1) * Z_95);

            curves[curve][index] =
                (struct point){bits, plotted(panel, analysis->trial_length, hazard)};
        }
    }
    chart_band(&panel->chart, series, curves[0], curves[2], SAMPLES);
    chart_line(&panel->chart, series, STROKE_SOLID, curves[1], SAMPLES);
}

/* It is drawn from the widest failure on. Narrower widths have measured points. */
static double cautious_hazard(const struct analysis *analysis, uint32_t bits)
{
    return !analysis->fixed_width && bits >= analysis->fit.widest_failure
               ? cautious_bound_of(analysis, bits).hazard
               : NAN;
}

const struct model models[MODELS] = {
    {cautious_hazard, STROKE_DASHED, "cautious bound: each bit halves the hazard"},
    {census_hazard, STROKE_DASH_DOT, "census bound: every false match does harm"},
    {predicted_hazard, STROKE_DOTTED, "census prediction"},
};

static void draw_models(const struct panel *panel, const struct analysis *analysis, int series)
{
    for (size_t model = 0; model < MODELS; model++) {
        struct point points[MAX_BITS + 1];
        size_t count = 0;

        if (isnan(models[model].hazard(analysis, MAX_BITS)))
            continue;
        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
            const double hazard = models[model].hazard(analysis, bits);

            points[count++] = (struct point){bits, plotted(panel, analysis->trial_length, hazard)};
        }
        chart_line(&panel->chart, series, models[model].stroke, points, count);
    }
}

static void draw_width(const struct panel *panel, const struct analysis *analysis, int series,
                       uint32_t bits, double x)
{
    const struct tally *const tally = &analysis->summary->widths[bits];
    const uint64_t failures = tally_failures(tally);
    const struct interval interval = failure_interval(tally);
    const double length = analysis->trial_length;
    const double y = plotted(panel, length, hazard_of(failure_share(tally)));
    const double high = plotted(panel, length, hazard_of(interval.high));
    struct phrase tip = {{0}};

    phrase_add(&tip, "%u bits: %s of %s failed", bits, human_count(failures).text,
               human_count(tally_trials(tally)).text);
    if (tally_never_wrapped(tally)) {
        if (panel->quantity == PROBABILITY || (failures > 0 && interval.high < 1))
            chart_marker(&panel->chart, series, MARKER_HOLLOW, (struct point){x, y}, tip.text);
    } else if (panel->quantity == PROBABILITY || (failures > 0 && interval.high < 1)) {
        chart_whisker(&panel->chart, series, x, plotted(panel, length, hazard_of(interval.low)),
                      high);
        chart_marker(&panel->chart, series, MARKER_FILLED, (struct point){x, y}, tip.text);
    } else if (panel->quantity == HAZARD && failures == 0) {
        chart_marker(&panel->chart, series, MARKER_AT_MOST, (struct point){x, high}, tip.text);
    }
}

static void draw_panel(const struct panel *panel, const struct group *group)
{
    chart_begin(&panel->chart);
    if (group->has_tree)
        draw_paper(panel);
    for (int series = 0; series < group->count; series++) {
        draw_sigmoid(panel, &group->members[series], series);
        if (panel->quantity != PROBABILITY)
            draw_models(panel, &group->members[series], series);
    }
    for (int series = 0; series < group->count; series++) {
        const struct analysis *const analysis = &group->members[series];
        /* Side by side, so that whiskers do not hide each other. */
        const double nudge = 0.4 * ((series + 0.5) / group->count - 0.5);

        for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
            if (!isnan(failure_share(&analysis->summary->widths[bits])))
                draw_width(panel, analysis, series, bits, bits + nudge);
        }
    }
    chart_end(&panel->chart);
}

static struct panel place_panel(FILE *out, double top, int cell, uint32_t narrowest,
                                uint32_t widest)
{
    const int row = cell / 2;
    const uint32_t span = widest - narrowest;
    const double margin = 0.5 + span / 60.0;
    double step = 1;

    while (span / step > 12)
        step *= 2;
    return (struct panel){
        .chart = {.out = out,
                  .left = PANEL_LEFT + cell % 2 * CELL_WIDTH,
                  .top = top + PANEL_TOP + row * CELL_HEIGHT,
                  .width = PANEL_WIDTH,
                  .height = PANEL_HEIGHT,
                  .x = {.title = "Width of the sequence number (bits)",
                        .low = narrowest - margin,
                        .high = widest + margin,
                        .step = step}},
    };
}

static void draw_probability(FILE *out, double top, const struct group *group)
{
    static const struct tick ticks[] = {
        {0, "0%"}, {0.25, "25%"}, {0.5, "50%"}, {0.75, "75%"}, {1, "100%"}, {0, NULL},
    };
    struct panel panel = place_panel(out, top, 0, group->narrowest, group->widest);

    panel.quantity = PROBABILITY;
    panel.chart.title = "(a) Trials that fail";
    panel.chart.y =
        (struct axis){.title = "Failure probability", .low = -0.04, .high = 1.04, .ticks = ticks};
    draw_panel(&panel, group);
}

static void draw_hazard(FILE *out, double top, const struct group *group)
{
    const uint32_t widest = group->widest + 4 < MAX_BITS ? group->widest + 4 : MAX_BITS;
    struct panel panel = place_panel(out, top, 1, group->narrowest, widest);
    struct interval range = {1e-3, 10};

    for (int series = 0; series < group->count; series++) {
        const struct analysis *const analysis = &group->members[series];

        for (size_t model = 0; model < MODELS; model++) {
            range.low = fmin(range.low, models[model].hazard(analysis, widest));
            range.high = fmax(range.high, models[model].hazard(analysis, group->narrowest));
        }
    }
    panel.quantity = HAZARD;
    panel.chart.title = "(b) The tail, on a log scale";
    panel.chart.y = (struct axis){.title = "Hazard per trial, \u2212ln(1 \u2212 p)",
                                  .low = range.low / 3,
                                  .high = range.high * 2,
                                  .logarithmic = true};
    draw_panel(&panel, group);
}

static enum quantity unit_of_time(const struct group *group)
{
    int simulated = 0;

    for (int series = 0; series < group->count; series++)
        simulated += group->members[series].simulated;
    if (simulated == 0)
        return SECONDS;
    return simulated == group->count ? OPERATIONS : TRIALS;
}

static void draw_time(FILE *out, double top, const struct group *group)
{
    static const struct tick times[] = {
        {1e-3, "1 ms"},
        {1, "1 s"},
        {3600, "1 hour"},
        {SECONDS_PER_YEAR, "1 year"},
        {1e3 * SECONDS_PER_YEAR, "10^3 y"},
        {1e6 * SECONDS_PER_YEAR, "10^6 y"},
        {1e9 * SECONDS_PER_YEAR, "10^9 y"},
        {0, NULL},
    };
    struct panel panel = place_panel(out, top, 2, MIN_BITS, MAX_BITS);

    panel.quantity = unit_of_time(group);
    panel.chart.title = "(c) Extrapolated time to failure";
    panel.chart.y = (struct axis){.logarithmic = true, .low = 1e-2, .high = 1e19};
    if (panel.quantity == SECONDS) {
        panel.chart.y.title = "Expected time";
        panel.chart.y.low = 1e-4;
        panel.chart.y.high = 1e18;
        panel.chart.y.ticks = times;
    } else if (panel.quantity == OPERATIONS) {
        panel.chart.y.title = "Expected simulated operations";
        panel.chart.y.low = 10;
        panel.chart.y.high = 1e23;
    } else {
        panel.chart.y.title = "Expected trials";
    }
    draw_panel(&panel, group);
}

void panels_draw(FILE *out, double top, const struct group *group)
{
    draw_probability(out, top, group);
    draw_hazard(out, top, group);
    draw_time(out, top, group);
}
