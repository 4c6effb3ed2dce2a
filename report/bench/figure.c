/* A row for each comparison: its throughput, its footprint and their legend. */
#include "report/bench/bench.h"
#include "report/plots/chart.h"
#include "report/write/human.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In pixels. */
enum {
    FIGURE_WIDTH = 940,
    MARGIN = 16,
    ROW_HEIGHT = 270,
    PLOT_TOP = 40,
    PLOT_WIDTH = 290,
    PLOT_HEIGHT = 176,
    THROUGHPUT_LEFT = 78,
    FOOTPRINT_LEFT = 466,
    LEGEND_LEFT = 772,
    KEY_LINE = 18,
};

enum { MOST_KEYS = PLOT_HEIGHT / KEY_LINE + 2, MOST_THREAD_TICKS = 8 };

struct look {
    int series;
    enum stroke stroke;
};

/* A built-in's descriptors keep their colour from chart to chart. */
static struct look look_of(const struct experiment *experiment, int order)
{
    static const char *const colours[] = {"reuse", "debra", "hp", "rcu", "fast", "mixed"};
    const enum stroke stroke = strcmp(experiment->nodes, "rcu") == 0 ? STROKE_DASHED : STROKE_SOLID;

    if (experiment->path[0] != '\0')
        return (struct look){order, STROKE_SOLID};
    if (is_floor(experiment))
        return (struct look){SERIES_NEUTRAL, strcmp(experiment->descriptors, "floor") == 0
                                                 ? STROKE_DOTTED
                                                 : STROKE_DASHED};
    for (int series = 0; series < (int)(sizeof colours / sizeof *colours); series++) {
        if (strcmp(experiment->descriptors, colours[series]) != 0)
            continue;
        /* The tree has reuse twice, and no fast path whose colour this could be taken for. */
        if (series == 0 && stroke == STROKE_DASHED)
            return (struct look){CHART_SERIES - 2, stroke};
        return (struct look){series, stroke};
    }
    return (struct look){order, stroke};
}

static bool starts_variant(const struct comparison *comparison, size_t index)
{
    for (size_t earlier = 0; earlier < index; earlier++) {
        if (same_variant(&comparison->measurements[earlier].experiment,
                         &comparison->measurements[index].experiment))
            return false;
    }
    return true;
}

static double unit_of(enum metric metric)
{
    return metric == METRIC_THROUGHPUT ? 1e6 : 1;
}

static int by_x(const void *one, const void *other)
{
    const double first = ((const struct point *)one)->x;
    const double second = ((const struct point *)other)->x;

    return (first > second) - (first < second);
}

static void draw_variant(const struct chart *chart, const struct comparison *comparison,
                         const struct experiment *variant, struct look look, enum metric metric)
{
    const double unit = unit_of(metric);
    struct point points[MAX_THREADS + 1];
    size_t count = 0;

    for (size_t index = 0; index < comparison->count && count <= MAX_THREADS; index++) {
        const struct measurement *const measurement = &comparison->measurements[index];
        const double median = measured_median(measurement, metric);
        const struct point at = {measurement->experiment.threads, median / unit};
        struct phrase tip = describe_variant(variant);

        if (!same_variant(&measurement->experiment, variant) || !(median > 0))
            continue;
        if (metric == METRIC_THROUGHPUT)
            phrase_add(&tip, ": %s operations a second", human_number(median).text);
        else
            phrase_add(&tip, ": %s", human_bytes(median).text);
        chart_whisker(chart, look.series, at.x, measured_least(measurement, metric) / unit,
                      measured_most(measurement, metric) / unit);
        chart_marker(chart, look.series, MARKER_FILLED, at, tip.text);
        points[count++] = at;
    }
    qsort(points, count, sizeof *points, by_x);
    if (count > 1)
        chart_line(chart, look.series, look.stroke, points, count);
}

static void draw_chart(const struct chart *chart, const struct comparison *comparison,
                       enum metric metric)
{
    int order = 0;

    chart_begin(chart);
    for (size_t index = 0; index < comparison->count; index++) {
        const struct experiment *const variant = &comparison->measurements[index].experiment;

        if (starts_variant(comparison, index))
            draw_variant(chart, comparison, variant, look_of(variant, order++), metric);
    }
    chart_end(chart);
}

static void draw_legend(FILE *out, double top, const struct comparison *comparison)
{
    int order = 0;

    for (size_t index = 0; index < comparison->count && order < MOST_KEYS; index++) {
        const struct experiment *const variant = &comparison->measurements[index].experiment;

        if (!starts_variant(comparison, index))
            continue;

        const struct look look = look_of(variant, order++);

        svg_key(out, (struct point){LEGEND_LEFT, top + order * KEY_LINE},
                FIGURE_WIDTH - LEGEND_LEFT, look.series, look.stroke, MARKER_FILLED,
                describe_variant(variant).text);
    }
}

/* Of the values above 0; `most` is 0 if there are none. */
struct extent {
    double least;
    double most;
};

static struct extent extent_of(const struct comparison *comparison, enum metric metric)
{
    struct extent extent = {INFINITY, 0};

    for (size_t index = 0; index < comparison->count; index++) {
        const struct measurement *const measurement = &comparison->measurements[index];

        if (measured_median(measurement, metric) > 0) {
            extent.least = fmin(extent.least, measured_median(measurement, metric));
            extent.most = fmax(extent.most, measured_most(measurement, metric));
        }
    }
    return (struct extent){extent.least / unit_of(metric), extent.most / unit_of(metric)};
}

static struct axis thread_axis(const struct comparison *comparison)
{
    double least = MAX_THREADS;
    double most = 1;

    for (size_t index = 0; index < comparison->count; index++) {
        least = fmin(least, comparison->measurements[index].experiment.threads);
        most = fmax(most, comparison->measurements[index].experiment.threads);
    }

    const double margin = fmax((most - least) / 16, 0.2);

    return (struct axis){
        .title = "threads",
        .low = least - margin,
        .high = most + margin,
        .step = exp2(ceil(log2(fmax((most - least) / MOST_THREAD_TICKS, 1)))),
    };
}

static void draw_row(FILE *out, double top, const struct comparison *comparison)
{
    const struct phrase title = describe_setting(&comparison->measurements->experiment);
    const struct extent speed = extent_of(comparison, METRIC_THROUGHPUT);
    const struct extent bytes = extent_of(comparison, METRIC_FOOTPRINT);
    struct chart chart = {
        .out = out,
        .title = title.text,
        .left = THROUGHPUT_LEFT,
        .top = top + PLOT_TOP,
        .width = PLOT_WIDTH,
        .height = PLOT_HEIGHT,
        .x = thread_axis(comparison),
        .y = {.title = "million operations/s", .high = speed.most > 0 ? 1.06 * speed.most : 1},
    };

    draw_chart(&chart, comparison, METRIC_THROUGHPUT);
    draw_legend(out, chart.top, comparison);
    if (bytes.most <= 0)
        return;
    chart.title = "Descriptor footprint";
    chart.left = FOOTPRINT_LEFT;
    chart.y = (struct axis){
        .title = "bytes (log scale)",
        .low = pow(10, floor(log10(bytes.least / 1.5))),
        .high = pow(10, ceil(log10(bytes.most * 1.5))),
        .logarithmic = true,
    };
    draw_chart(&chart, comparison, METRIC_FOOTPRINT);
}

/* Returns where it ended. With no stream it only measures. */
static double draw_rows(FILE *out, const struct benchmarks *benchmarks)
{
    double top = 0;

    for (size_t index = 0; index < benchmarks->count; index++) {
        const struct comparison *const comparison = &benchmarks->comparisons[index];

        if (out)
            draw_row(out, top, comparison);
        top += ROW_HEIGHT;
        if (index + 1 == benchmarks->count || starts_run(benchmarks, index + 1)) {
            struct phrase caption = {"Medians; whiskers reach the least and the greatest trial. "};

            phrase_add(&caption, "%s", describe_run(comparison).text);
            top = svg_paragraph(out, (struct point){MARGIN, top + SMALL_LINE},
                                FIGURE_WIDTH - 2 * MARGIN, caption.text);
        }
    }
    return top;
}

void bench_svg(FILE *out, const struct benchmarks *benchmarks)
{
    svg_begin(out, FIGURE_WIDTH, draw_rows(NULL, benchmarks),
              "Throughput and descriptor footprint against threads");
    draw_rows(out, benchmarks);
    svg_end(out);
}
