/* The failure probability against the width, in character cells. */
#include "report/sections/sections.h"

#include <math.h>

enum { ROWS = 11, MARGIN = 8, MOST_CELLS = 100, WIDEST_STEP = 6, LABEL_CELLS = 3 };

enum glyph { BLANK, CURVE, WHISKER, POINT, UNWRAPPED, AXIS, CORNER, FLOOR, TICK };

static const struct {
    const char *ascii;
    const char *unicode;
    const char *ansi;
} glyphs[] = {
    [BLANK] = {" ", " ", NULL},         [CURVE] = {".", "·", "\033[33m"},
    [WHISKER] = {"|", "│", "\033[36m"}, [POINT] = {"*", "●", "\033[1;36m"},
    [UNWRAPPED] = {"o", "○", NULL},     [AXIS] = {"|", "┤", NULL},
    [CORNER] = {"+", "└", NULL},        [FLOOR] = {"-", "─", NULL},
    [TICK] = {"+", "┬", NULL},
};

struct canvas {
    uint32_t first_bits;
    uint32_t step; /* cells to a bit */
    uint32_t width;
    bool has_unwrapped;
    enum glyph cells[ROWS][MOST_CELLS]; /* row 0 is the bottom */
};

static void put_glyph(const struct page *page, enum glyph glyph)
{
    const char *const text = page->unicode ? glyphs[glyph].unicode : glyphs[glyph].ascii;

    if (page->colour && glyphs[glyph].ansi)
        fprintf(page->out, "%s%s\033[0m", glyphs[glyph].ansi, text);
    else
        fputs(text, page->out);
}

static long row_of(double probability)
{
    return lround(probability * (ROWS - 1));
}

static void draw(struct canvas *canvas, const struct analysis *analysis)
{
    for (uint32_t cell = 0; cell < canvas->width; cell++) {
        const double bits = canvas->first_bits + (double)cell / canvas->step;
        const struct tally *const tally = &analysis->summary->widths[(uint32_t)bits];
        const double fitted = probability_of(sigmoid_hazard(&analysis->fit, bits, 0));

        if (!isnan(fitted))
            canvas->cells[row_of(fitted)][cell] = CURVE;
        if (cell % canvas->step != 0 || isnan(failure_share(tally)))
            continue;

        const struct interval interval = failure_interval(tally);
        const bool unwrapped = tally_never_wrapped(tally);

        for (long row = row_of(interval.low); row <= row_of(interval.high) && !unwrapped; row++)
            canvas->cells[row][cell] = WHISKER;
        canvas->cells[row_of(failure_share(tally))][cell] = unwrapped ? UNWRAPPED : POINT;
        canvas->has_unwrapped = canvas->has_unwrapped || unwrapped;
    }
}

static void put_rows(const struct page *page, const struct canvas *canvas)
{
    for (int row = ROWS - 1; row >= 0; row--) {
        uint32_t end = canvas->width;

        while (end > 0 && canvas->cells[row][end - 1] == BLANK)
            end--;
        if (row % 5 == 0) {
            fprintf(page->out, "  %3d%% ", 100 * row / (ROWS - 1));
            put_glyph(page, AXIS);
        } else {
            fprintf(page->out, "%*s%s", MARGIN - 1, "", page->unicode ? "│" : "|");
        }
        for (uint32_t cell = 0; cell < end; cell++)
            put_glyph(page, canvas->cells[row][cell]);
        fputc('\n', page->out);
    }
}

static bool is_labelled(const struct canvas *canvas, uint32_t cell)
{
    const uint32_t every = canvas->step >= LABEL_CELLS ? 1 : 4 / canvas->step;

    return cell % canvas->step == 0 && (canvas->first_bits + cell / canvas->step) % every == 0;
}

static void put_floor(const struct page *page, const struct canvas *canvas)
{
    uint32_t written = 0;

    fprintf(page->out, "%*s", MARGIN - 1, "");
    put_glyph(page, CORNER);
    for (uint32_t cell = 0; cell < canvas->width; cell++)
        put_glyph(page, is_labelled(canvas, cell) ? TICK : FLOOR);
    fputc('\n', page->out);
    for (uint32_t cell = 0; cell < canvas->width; cell++) {
        if (!is_labelled(canvas, cell))
            continue;
        fprintf(page->out, "%*u", (int)(MARGIN + cell + 1 - written),
                canvas->first_bits + cell / canvas->step);
        written = MARGIN + cell + 1;
    }
    fputs(" bits\n", page->out);
}

static void put_key(const struct page *page, enum glyph glyph, const char *meaning)
{
    fputs("  ", page->out);
    put_glyph(page, glyph);
    fprintf(page->out, " %s", meaning);
}

void section_plot(struct page *page, const struct analysis *analysis)
{
    const uint32_t room = page_columns(page) - MARGIN - (uint32_t)sizeof " bits";
    struct canvas canvas = {0};
    uint32_t last_bits = 0;

    for (uint32_t bits = MAX_BITS; bits >= MIN_BITS; bits--) {
        if (tally_trials(&analysis->summary->widths[bits]) == 0)
            continue;
        canvas.first_bits = bits;
        if (last_bits == 0)
            last_bits = bits;
    }

    const uint32_t span = last_bits - canvas.first_bits;

    if (analysis->fixed_width || span == 0 || span >= room || tally_failures(&analysis->total) == 0)
        return;
    canvas.step = (room - 1) / span < WIDEST_STEP ? (room - 1) / span : WIDEST_STEP;
    canvas.width = span * canvas.step + 1;
    draw(&canvas, analysis);
    page_gap(page);
    put_rows(page, &canvas);
    put_floor(page, &canvas);
    fprintf(page->out, "%*s", MARGIN - 2, "");
    put_key(page, POINT, "share that failed");
    put_key(page, WHISKER, "95% interval");
    if (analysis->fit.shape == SHAPE_FALLING)
        put_key(page, CURVE, "sigmoid");
    if (canvas.has_unwrapped)
        put_key(page, UNWRAPPED, "never wrapped");
    fputc('\n', page->out);
}
