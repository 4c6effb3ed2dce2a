/* A trace's events on a terminal, a column for each thread. */
#include "hunt/render/render.h"
#include "report/write/escape.h"

#include <inttypes.h>
#include <string.h>

enum {
    MARGIN = 6, /* a number, and a mark for the lines that matter most */
    PIPED_COLUMNS = 100,
    MOST_COLUMNS = 160,
    NARROWEST_TEXT = 34, /* with many threads, text runs on into the next columns */
    HANGING = 2,
};

struct layout {
    const struct page *page;
    struct lanes lanes;
    uint32_t width;  /* right of the margin */
    uint32_t stride; /* from one column to the next */
    uint32_t text_width;
};

static struct layout lay_out(const struct page *page, const struct trace *trace)
{
    const uint32_t asked = page->columns != 0 ? page->columns : PIPED_COLUMNS;
    const uint32_t columns = asked < MOST_COLUMNS ? asked : MOST_COLUMNS;
    struct layout layout = {.page = page, .lanes = lanes_of(trace)};
    const uint32_t count = layout.lanes.count != 0 ? layout.lanes.count : 1;

    layout.width = columns > MARGIN + NARROWEST_TEXT ? columns - MARGIN - 1 : NARROWEST_TEXT;
    layout.stride = layout.text_width = layout.width / count;
    if (layout.text_width < NARROWEST_TEXT) {
        const uint32_t stride = (layout.width - NARROWEST_TEXT) / (count - 1);

        layout.text_width = NARROWEST_TEXT;
        layout.stride = stride > MARGIN ? stride : MARGIN;
    }
    return layout;
}

/* Draws the rule of each column that it crosses, so that the eye can follow a thread down. */
static void indent(const struct layout *layout, uint32_t lane)
{
    const struct page *const page = layout->page;

    for (uint32_t crossed = 0; crossed < lane; crossed++)
        fprintf(page->out, "%s%s%s%*s", page->colour ? "\033[2m" : "",
                page->unicode ? "\u2502" : "|", page->colour ? "\033[0m" : "",
                (int)layout->stride - 1, "");
}

/* The site, in brackets at the end, counts as one word. */
static size_t word_length(const char *text)
{
    return strcspn(text, text[0] == '[' ? "" : " ");
}

/* How much of the text goes on one line: whole words, and at least one. */
static size_t line_length(const char *text, size_t width)
{
    size_t length = word_length(text);

    while (text[length] == ' ') {
        const size_t longer = length + 1 + word_length(text + length + 1);

        if (longer > width)
            break;
        length = longer;
    }
    return length;
}

static void put_event(const struct layout *layout, uint32_t number, const struct trace_event *event)
{
    const struct page *const page = layout->page;
    const struct look *const look = &trace_looks[event->kind];
    const bool tinted = page->colour && look->ansi;
    const bool grave = event->kind == TRACE_FALSE_MATCH || event->kind == TRACE_DAMAGE;
    const bool spans = event->thread == TRACE_NO_THREAD;
    const size_t width = spans ? layout->width : layout->text_width - 1;
    const bool sited = event->site[0] != '\0';
    char text[TEXT_SIZE + 2 * NAME_SIZE];

    snprintf(text, sizeof text, "%s%s%s%s%s%s", look->banner, look->banner[0] ? " " : "",
             event->text, sited ? " [" : "", event->site, sited ? "]" : "");
    for (char *line = text; line;) {
        const int hanging = line == text ? 0 : HANGING;
        char *const end = line + line_length(line, width - (size_t)hanging);
        char *const rest = *end != '\0' ? end + 1 : NULL;

        if (line == text)
            fprintf(page->out, "%2" PRIu32, number);
        fprintf(page->out, "%*s %s ", hanging, "", grave ? "!!" : "  ");
        indent(layout, lane_of(&layout->lanes, event));
        *end = '\0';
        fprintf(page->out, "%*s%s", hanging, "", tinted ? look->ansi : "");
        put_terminal(page->out, line);
        fputs(tinted ? "\033[0m\n" : "\n", page->out);
        line = rest;
    }
}

void render_in_columns(const struct page *page, const struct trace *trace)
{
    const struct layout layout = lay_out(page, trace);
    int gap = MARGIN;

    for (uint32_t lane = 0; lane < layout.lanes.count; lane++) {
        fprintf(page->out, "%*s", gap, "");
        gap = (int)layout.stride - fprintf(page->out, "T%" PRId32, layout.lanes.threads[lane]);
    }
    if (layout.lanes.count > 0)
        fputc('\n', page->out);
    for (uint32_t index = 0; index < trace->event_count; index++)
        put_event(&layout, index + 1, &trace->events[index]);
}
