#include "report/plots/chart.h"

#include "report/write/escape.h"

#include <math.h>
#include <string.h>

enum { MOST_TICKS = 64, PIXELS_PER_TICK = 42 };

/* After Okabe and Ito. There are no CSS variables, which print and drawing programs do not read. */
static const char svg_style[] =
    ".chart{font:13px 'Helvetica Neue',Helvetica,Arial,'Liberation Sans',sans-serif;"
    "color:#1f2328}\n"
    ".chart text{fill:currentColor}.chart .title{font-weight:bold;font-size:14px}"
    ".chart .small{font-size:11px}.chart .column{font-weight:bold}\n"
    ".chart .paper{fill:#fff}.chart .grid{stroke:#e6e9ed}.chart .small,.chart .sn{color:#59636e}\n"
    ".chart .s0{color:#0072b2}.chart .s1{color:#d55e00}.chart .s2{color:#009e73}"
    ".chart .s3{color:#b8609a}.chart .s4{color:#b88000}.chart .s5{color:#24292f}\n"
    "@media(prefers-color-scheme:dark){.chart{color:#e6edf3}.chart .paper{fill:#0d1117}"
    ".chart .grid{stroke:#242a33}.chart .small,.chart .sn{color:#9ea7b3}\n"
    ".chart .s0{color:#56b4e9}.chart .s1{color:#ff9447}.chart .s2{color:#2fcf9f}"
    ".chart .s3{color:#e69ac4}.chart .s4{color:#f0e442}.chart .s5{color:#e6edf3}}\n";

void svg_begin(FILE *out, double width, double height, const char *title)
{
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart\" role=\"img\" "
            "width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\">\n<title>",
            width, height, width, height);
    put_markup(out, title);
    fprintf(out,
            "</title>\n<style>\n%s</style>\n"
            "<rect class=\"paper\" width=\"100%%\" height=\"100%%\"/>\n",
            svg_style);
}

void svg_end(FILE *out)
{
    fputs("</svg>\n", out);
}

static const struct {
    const char *class;
    double advance; /* of an average character, in pixels, in the widest of the usual fonts */
} styles[] = {
    [TEXT_PLAIN] = {"plain", 6.9},
    [TEXT_TITLE] = {"title", 8.2},
    [TEXT_SMALL] = {"small", 6},
    [TEXT_COLUMN] = {"small column", 6.6},
};

void svg_text(FILE *out, struct point at, double room, enum text_style style, const char *text)
{
    char shown[512];
    size_t length = (size_t)fmin(fmax(room, 0) / styles[style].advance, sizeof shown - 1);
    const bool cut = strlen(text) > length;

    while (cut && length > 0 && ((unsigned char)text[length] & 0xc0) == 0x80)
        length--;
    snprintf(shown, sizeof shown, "%.*s", (int)length, text);
    fprintf(out, "<text class=\"%s\" x=\"%.1f\" y=\"%.1f\">", styles[style].class, at.x, at.y);
    put_markup(out, shown);
    fputs(cut ? "&#8230;</text>\n" : "</text>\n", out);
}

double svg_paragraph(FILE *out, struct point at, double room, const char *text)
{
    const size_t most = (size_t)(room / styles[TEXT_SMALL].advance);

    while (*text) {
        const bool fits = strlen(text) <= most;
        const char *const space = fits ? NULL : memrchr(text, ' ', most + 1);
        const size_t length = space ? (size_t)(space - text) : strcspn(text, fits ? "" : " ");
        char line[512];

        snprintf(line, sizeof line, "%.*s", (int)length, text);
        if (out)
            svg_text(out, at, room, TEXT_SMALL, line);
        text += length + strspn(text + length, " ");
        at.y += SMALL_LINE;
    }
    return at.y;
}

/* Opens a path in the series' colour, up to its further attributes. */
static void begin_path(FILE *out, int series, const char *further_class)
{
    if (series == SERIES_NEUTRAL)
        fprintf(out, "<path class=\"sn%s\" ", further_class);
    else
        fprintf(out, "<path class=\"s%d%s\" ", series % CHART_SERIES, further_class);
}

static void begin_stroke(FILE *out, int series, enum stroke stroke)
{
    static const char *const attributes[] = {
        [STROKE_NONE] = "stroke-width=\"0\"",
        [STROKE_SOLID] = "stroke-width=\"1.5\"",
        [STROKE_DASHED] = "stroke-width=\"1.5\" stroke-dasharray=\"5 5\"",
        [STROKE_DOTTED] = "stroke-width=\"2.1\" stroke-dasharray=\"0.1 4\"",
        [STROKE_DASH_DOT] = "stroke-width=\"1.3\" stroke-dasharray=\"10 4 0.1 4\"",
        [STROKE_FAINT] = "stroke-width=\"4\" stroke-opacity=\"0.3\"",
    };

    begin_path(out, series, "");
    fprintf(out,
            "fill=\"none\" stroke=\"currentColor\" stroke-linecap=\"round\" "
            "stroke-linejoin=\"round\" %s d=\"",
            attributes[stroke]);
}

static void put_marker(FILE *out, int series, enum marker marker, struct point at, const char *tip)
{
    static const char *const shapes[CHART_SERIES] = {
        "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z",
        "m-2.8-2.8h5.6v5.6h-5.6z",
        "m0-4l3.7 6.4h-7.4z",
        "m0-4l4 4l-4 4l-4-4z",
        "m-1.2-3.8h2.4v2.6h2.6v2.4h-2.6v2.6h-2.4v-2.6h-2.6v-2.4h2.6z",
        "m4 0l-6.4 3.7v-7.4z",
    };
    const char *shape = shapes[series == SERIES_NEUTRAL ? 0 : series % CHART_SERIES];

    if (marker == MARKER_NONE)
        return;
    if (marker == MARKER_AT_MOST)
        shape = "m-3.5 0h7m-3.5 0v9m-2.5-3.5l2.5 3.5m2.5-3.5l-2.5 3.5";
    begin_path(out, series, marker == MARKER_HOLLOW ? " paper" : "");
    fprintf(out, "fill=\"%s\" stroke=\"currentColor\" stroke-width=\"1.2\" d=\"M%.1f %.1f%s\">",
            marker == MARKER_FILLED ? "currentColor" : "none", at.x, at.y, shape);
    if (tip) {
        fputs("<title>", out);
        put_markup(out, tip);
        fputs("</title>", out);
    }
    fputs("</path>\n", out);
}

void svg_key(FILE *out, struct point at, double room, int series, enum stroke stroke,
             enum marker marker, const char *text)
{
    const double middle = at.y - (marker == MARKER_AT_MOST ? 9 : 4.5);

    if (stroke != STROKE_NONE) {
        begin_stroke(out, series, stroke);
        fprintf(out, "M%.1f %.1fh30\"/>\n", at.x, middle);
    }
    put_marker(out, series, marker, (struct point){at.x + 15, middle}, NULL);
    svg_text(out, (struct point){at.x + 40, at.y}, room - 40, TEXT_PLAIN, text);
}

/* 0 at the axis's low end and 1 at its high end. Finite even for 0 on a logarithmic one. */
static double share_along(const struct axis *axis, double value)
{
    const double share = axis->logarithmic
                             ? (log(value) - log(axis->low)) / log(axis->high / axis->low)
                             : (value - axis->low) / (axis->high - axis->low);

    return fmin(fmax(share, -20), 20);
}

static struct point pixel_of(const struct chart *chart, struct point point)
{
    return (struct point){chart->left + chart->width * share_along(&chart->x, point.x),
                          chart->top + chart->height * (1 - share_along(&chart->y, point.y))};
}

static void put_label(FILE *out, const char *label)
{
    const char *const caret = strchr(label, '^');
    char before[64];

    snprintf(before, sizeof before, "%.*s", (int)strcspn(label, "^"), label);
    put_markup(out, before);
    if (!caret)
        return;

    const bool negative = caret[1] == '-';
    const char *const digits = caret + 1 + negative;
    const int length = (int)strspn(digits, "0123456789");

    fprintf(out, "<tspan dy=\"-5\" font-size=\"10\">%s%.*s</tspan><tspan dy=\"5\">",
            negative ? "&#8722;" : "", length, digits);
    put_markup(out, digits + length);
    fputs("</tspan>", out);
}

static void put_tick(const struct chart *chart, const struct axis *axis, struct tick tick)
{
    const struct point at = pixel_of(chart, (struct point){tick.at, tick.at});
    const double share = share_along(axis, tick.at);

    if (share < -1e-9 || share > 1 + 1e-9)
        return;
    if (axis == &chart->x)
        fprintf(chart->out,
                "<path class=\"grid\" d=\"M%.1f %.1fv%.1f\"/>"
                "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">",
                at.x, chart->top, chart->height, at.x, chart->top + chart->height + 18);
    else
        fprintf(chart->out,
                "<path class=\"grid\" d=\"M%.1f %.1fh%.1f\"/>"
                "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"end\">",
                chart->left, at.y, chart->width, chart->left - 7, at.y + 4.5);
    put_label(chart->out, tick.label);
    fputs("</text>\n", chart->out);
}

/* The least of 1, 2 and 5 times a power of ten that is at least `least`. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    const double leading = least / power;

    if (leading <= 2)
        return leading <= 1 ? power : 2 * power;
    return leading <= 5 ? 5 * power : 10 * power;
}

static void put_ticks(const struct chart *chart, const struct axis *axis, double pixels)
{
    if (axis->ticks) {
        for (const struct tick *tick = axis->ticks; tick->label; tick++)
            put_tick(chart, axis, *tick);
        return;
    }

    const double low = axis->logarithmic ? log10(axis->low) : axis->low;
    const double high = axis->logarithmic ? log10(axis->high) : axis->high;
    const double least = (high - low) * PIXELS_PER_TICK / pixels;
    const double chosen = axis->logarithmic ? ceil(least) : round_step(least);
    const double step = axis->step > 0 ? axis->step : chosen;

    for (int index = 0; index < MOST_TICKS; index++) {
        const double at = (floor(low / step) + index) * step;
        char label[32];

        if (axis->logarithmic && fabs(at) > 1.5)
            snprintf(label, sizeof label, "10^%.0f", at);
        else
            snprintf(label, sizeof label, "%g", axis->logarithmic ? pow(10, at) : at);
        put_tick(chart, axis, (struct tick){axis->logarithmic ? pow(10, at) : at, label});
    }
}

void chart_begin(const struct chart *chart)
{
    FILE *const out = chart->out;

    svg_text(out, (struct point){chart->left, chart->top - 11}, chart->width, TEXT_TITLE,
             chart->title);
    put_ticks(chart, &chart->x, chart->width);
    put_ticks(chart, &chart->y, chart->height);
    fprintf(out,
            "<path class=\"sn\" fill=\"none\" stroke=\"currentColor\" "
            "d=\"M%.1f %.1fv%.1fh%.1f\"/>\n<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">",
            chart->left, chart->top, chart->height, chart->width, chart->left + chart->width / 2,
            chart->top + chart->height + 38);
    put_markup(out, chart->x.title);
    fprintf(out,
            "</text>\n<text transform=\"translate(%.1f %.1f) rotate(-90)\" "
            "text-anchor=\"middle\">",
            chart->left - 58, chart->top + chart->height / 2);
    put_markup(out, chart->y.title);
    /* An inner viewport clips with no id, so any number of charts can share a page. */
    fprintf(out,
            "</text>\n<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" "
            "viewBox=\"%.1f %.1f %.1f %.1f\">\n",
            chart->left, chart->top, chart->width, chart->height, chart->left, chart->top,
            chart->width, chart->height);
}

void chart_end(const struct chart *chart)
{
    svg_end(chart->out);
}

static void put_vertex(const struct chart *chart, bool joined, struct point point)
{
    const struct point pixel = pixel_of(chart, point);

    fprintf(chart->out, "%c%.1f %.1f", joined ? 'L' : 'M', pixel.x, pixel.y);
}

void chart_line(const struct chart *chart, int series, enum stroke stroke,
                const struct point *points, size_t count)
{
    begin_stroke(chart->out, series, stroke);
    for (size_t index = 0; index < count; index++) {
        if (!isnan(points[index].y))
            put_vertex(chart, index > 0 && !isnan(points[index - 1].y), points[index]);
    }
    fputs("\"/>\n", chart->out);
}

void chart_band(const struct chart *chart, int series, const struct point *lower,
                const struct point *upper, size_t count)
{
    begin_path(chart->out, series, "");
    fputs("fill=\"currentColor\" fill-opacity=\"0.16\" d=\"", chart->out);
    for (size_t index = 0; index < count; index++)
        put_vertex(chart, index > 0, lower[index]);
    for (size_t index = count; index > 0; index--)
        put_vertex(chart, true, upper[index - 1]);
    fputs("\"/>\n", chart->out);
}

void chart_whisker(const struct chart *chart, int series, double x, double low, double high)
{
    const struct point from = pixel_of(chart, (struct point){x, low});
    const struct point to = pixel_of(chart, (struct point){x, high});

    begin_path(chart->out, series, "");
    fprintf(chart->out,
            "fill=\"none\" stroke=\"currentColor\" d=\"M%.1f %.1fh4m-2 0V%.1fm-2 0h4\"/>\n",
            from.x - 2, from.y, to.y);
}

void chart_marker(const struct chart *chart, int series, enum marker marker, struct point at,
                  const char *tip)
{
    put_marker(chart->out, series, marker, pixel_of(chart, at), tip);
}
