/* SVG charts that follow the reader's light or dark scheme. All text is escaped. */
#ifndef REPORT_PLOTS_CHART_H
#define REPORT_PLOTS_CHART_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Each series has its own colour and its own marker, so that neither has to be told apart alone. */
enum { CHART_SERIES = 6, SERIES_NEUTRAL = -1 };

enum stroke {
    STROKE_NONE,
    STROKE_SOLID,
    STROKE_DASHED,
    STROKE_DOTTED,
    STROKE_DASH_DOT,
    STROKE_FAINT
};
enum marker { MARKER_NONE, MARKER_FILLED, MARKER_HOLLOW, MARKER_AT_MOST };
enum text_style { TEXT_PLAIN, TEXT_TITLE, TEXT_SMALL, TEXT_COLUMN /* small and bold */ };

enum { SMALL_LINE = 15 }; /* in pixels */

struct point {
    double x;
    double y;
};

struct tick {
    double at;
    const char *label; /* "10^6" raises the 6 */
};

struct axis {
    const char *title;
    double low;
    double high;
    bool logarithmic;
    double step;              /* between ticks, in decades if logarithmic; 0 to have it chosen */
    const struct tick *ticks; /* in place of even steps; ends with a NULL label */
};

struct chart {
    FILE *out;
    const char *title;
    /* The plotting area, in pixels. Leave 76 to its left, 30 above and 46 below. */
    double left;
    double top;
    double width;
    double height;
    struct axis x;
    struct axis y;
};

/* The same element serves as a file and inside HTML. */
void svg_begin(FILE *out, double width, double height, const char *title);
void svg_end(FILE *out);
/* Cut short with an ellipsis where it would be wider than `room` pixels. */
void svg_text(FILE *out, struct point at, double room, enum text_style style, const char *text);
/* Small print, wrapped. Returns the y of the line after it; with no stream it only measures. */
double svg_paragraph(FILE *out, struct point at, double room, const char *text);
/* One line of a legend: a sample 30 pixels wide, then its meaning. */
void svg_key(FILE *out, struct point at, double room, int series, enum stroke stroke,
             enum marker marker, const char *text);

/* Draws the axes. What is drawn until chart_end() is in the axes' units, and clipped to them. */
void chart_begin(const struct chart *chart);
void chart_end(const struct chart *chart);
/* A point whose y is NaN breaks the line. */
void chart_line(const struct chart *chart, int series, enum stroke stroke,
                const struct point *points, size_t count);
void chart_band(const struct chart *chart, int series, const struct point *lower,
                const struct point *upper, size_t count);
void chart_whisker(const struct chart *chart, int series, double x, double low, double high);
/* `tip` shows under the pointer; it may be NULL. */
void chart_marker(const struct chart *chart, int series, enum marker marker, struct point at,
                  const char *tip);

#endif
