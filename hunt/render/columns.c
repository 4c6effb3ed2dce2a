/*
 * A trace's events on a terminal, a column for each thread. Source lines stand in a margin on the
 * right where there is room for one. Otherwise they follow the text in brackets, as probe points
 * do.
 */
#include "hunt/render/explain.h"
#include "hunt/render/render.h"
#include "report/write/escape.h"

#include <inttypes.h>
#include <string.h>

enum {
    MARGIN = 6, /* a number, and a mark for the lines that matter most */
    PIPED_COLUMNS = 100,
    PIPED_COLUMNS_WITH_SOURCES = 120,
    MOST_COLUMNS = 160,
    NARROWEST_TEXT = 34, /* with many threads, text runs on into the next columns */
    USUAL_STEP = 50,     /* the width of an access with two values */
    NARROWEST_STRIDE = 5,
    WIDEST_SOURCE = 40,
    INDENT = 2,
    SOURCE_SIZE = 3 * NAME_SIZE,
};

struct layout {
    const struct page *page;
    const struct trace *trace;
    struct lanes lanes;
    uint32_t width;   /* between the two margins */
    uint32_t stride;  /* from one column to the next */
    bool has_sources; /* in the right margin */
};

/* A long one loses its function's class, and then the middle of its file's name. */
static const char *short_source(const struct trace_event *event, char text[SOURCE_SIZE])
{
    enum { KEPT = 12 }; /* of a file's name, with the dots */
    struct trace_event shortened = *event;
    const char *const member = strrchr(event->function, ':');

    if (event->line == 0 || strlen(event_source(event, " ", text, SOURCE_SIZE)) <= WIDEST_SOURCE)
        return event_source(event, " ", text, SOURCE_SIZE);
    if (member && member[1] != '{')
        snprintf(shortened.function, sizeof shortened.function, "%s", member + 1);

    const size_t length = strlen(event_source(&shortened, " ", text, SOURCE_SIZE));
    const size_t name = strlen(event->site);
    const char *const extension = strrchr(event->site, '.');
    const size_t cut = length - WIDEST_SOURCE + strlen("..");

    if (length > WIDEST_SOURCE && extension && name >= KEPT + cut &&
        cut < (size_t)(extension - event->site))
        snprintf(shortened.site, sizeof shortened.site, "%.*s..%s",
                 (int)((size_t)(extension - event->site) - cut), event->site, extension);
    return event_source(&shortened, " ", text, SOURCE_SIZE);
}

static uint32_t widest_source(const struct trace *trace)
{
    char source[SOURCE_SIZE];
    size_t widest = 0;

    for (uint32_t index = 0; index < trace->event_count; index++) {
        const size_t width = strlen(short_source(&trace->events[index], source));

        widest = width > widest ? width : widest;
    }
    return (uint32_t)widest;
}

/* Where the steps are short, the columns move together and the sources move up to them. */
static void tighten(struct layout *layout)
{
    const struct trace *const trace = layout->trace;
    uint32_t width = USUAL_STEP;

    if (layout->stride > NARROWEST_TEXT)
        layout->stride = NARROWEST_TEXT;
    for (const struct trace_event *event = trace->events;
         event < trace->events + trace->event_count; event++) {
        const char *const banner = trace_looks[event->kind].banner;
        const size_t end = lane_of(&layout->lanes, event) * layout->stride + INDENT +
                           (banner ? strlen(banner) + 1 : 0) + strlen(event->text) + 1;

        if (event->thread != TRACE_NO_THREAD && end > width)
            width = (uint32_t)end;
    }
    if (width < layout->width)
        layout->width = width;
}

static struct layout lay_out(const struct page *page, const struct trace *trace)
{
    const uint32_t piped = trace->built ? PIPED_COLUMNS_WITH_SOURCES : PIPED_COLUMNS;
    const uint32_t asked = page->columns != 0 ? page->columns : piped;
    const uint32_t columns = asked < MOST_COLUMNS ? asked : MOST_COLUMNS;
    struct layout layout = {page, trace, .lanes = lanes_of(trace)};
    const uint32_t count = layout.lanes.count != 0 ? layout.lanes.count : 1;
    const uint32_t sources = widest_source(trace) + INDENT;
    const uint32_t text = trace->built ? USUAL_STEP : NARROWEST_TEXT;

    layout.width = columns > MARGIN + NARROWEST_TEXT ? columns - MARGIN - 1 : NARROWEST_TEXT;
    layout.has_sources =
        trace->built && layout.width >= sources + NARROWEST_TEXT + (count - 1) * NARROWEST_STRIDE;
    if (layout.has_sources)
        layout.width -= sources;
    layout.stride = layout.width / count;
    if (layout.stride < text && count > 1)
        layout.stride = layout.width > text ? (layout.width - text) / (count - 1) : 0;
    if (layout.stride < NARROWEST_STRIDE)
        layout.stride = NARROWEST_STRIDE;
    if (layout.has_sources)
        tighten(&layout);
    return layout;
}

/* How wide an event's text may be. */
static size_t room_for(const struct layout *layout, const struct trace_event *event)
{
    const uint32_t start = lane_of(&layout->lanes, event) * layout->stride;
    const uint32_t rest = layout->width > start ? layout->width - start : 0;
    const bool runs_on = layout->trace->built || event->thread == TRACE_NO_THREAD;
    const uint32_t room = runs_on ? rest : layout->stride;

    return room > NARROWEST_TEXT ? room - 1 : NARROWEST_TEXT - 1;
}

static void put_tinted(const struct page *page, const char *ansi, const char *text)
{
    const bool tinted = page->colour && ansi;

    fputs(tinted ? ansi : "", page->out);
    put_terminal(page->out, text);
    fputs(tinted ? "\033[0m" : "", page->out);
}

/* Draws the rule of each column that it crosses, so that the eye can follow a thread down. */
static void cross_lanes(const struct layout *layout, uint32_t lane)
{
    for (uint32_t crossed = 0; crossed < lane; crossed++) {
        put_tinted(layout->page, "\033[2m", layout->page->unicode ? "\u2502" : "|");
        fprintf(layout->page->out, "%*s", (int)layout->stride - 1, "");
    }
}

/* A site or a word's fields, in their brackets, count as one word if they fit on a line. */
static size_t word_length(const char *text, size_t width)
{
    const size_t bracketed = strcspn(text, text[0] == '[' ? "" : text[0] == '(' ? ")" : " ");
    const size_t whole = bracketed + strcspn(text + bracketed, " ");

    return whole + INDENT <= width ? whole : strcspn(text, " ");
}

/* How much of the text goes on one line: whole words, and at least one. */
static size_t line_length(const char *text, size_t width)
{
    size_t length = word_length(text, width);

    while (text[length] == ' ') {
        const size_t longer = length + 1 + word_length(text + length + 1, width);

        if (longer > width)
            break;
        length = longer;
    }
    return length;
}

/* `used` is the width of what stands before it on the line. */
static void put_source(const struct layout *layout, size_t used, const char *source, bool marked)
{
    const size_t gap = used < layout->width ? layout->width - used : 0;

    fprintf(layout->page->out, "%*s", (int)gap + INDENT, "");
    put_tinted(layout->page, marked ? NULL : "\033[2m", source);
}

static void put_event(const struct layout *layout, uint32_t number, const struct trace_event *event)
{
    const struct page *const page = layout->page;
    const struct look *const look = &trace_looks[event->kind];
    const uint32_t lane = lane_of(&layout->lanes, event);
    const uint32_t depth = is_within_call(layout->trace, event) ? INDENT : 0;
    const bool sited = event->site[0] != '\0';
    const bool bracketed = sited && !layout->has_sources;
    char source[SOURCE_SIZE];
    char text[TEXT_SIZE + 2 * SOURCE_SIZE];

    short_source(event, source);
    snprintf(text, sizeof text, "%s%s%s%s%s%s", look->banner ? look->banner : "",
             look->banner ? " " : "", event->text, bracketed ? " [" : "", bracketed ? source : "",
             bracketed ? "]" : "");
    for (char *line = text; line;) {
        const uint32_t indent = depth + (line == text ? 0 : INDENT);
        const size_t length = line_length(line, room_for(layout, event) - indent);
        const size_t used = lane * layout->stride + indent + length;
        char *const rest = line[length] != '\0' ? line + length + 1 : NULL;

        if (line == text)
            fprintf(page->out, "%2" PRIu32, number);
        fprintf(page->out, "%s %s ", line == text ? "" : "  ", look->marked ? "!!" : "  ");
        cross_lanes(layout, lane);
        line[length] = '\0';
        fprintf(page->out, "%*s", (int)indent, "");
        put_tinted(page, look->ansi, line);
        if (line == text && sited && layout->has_sources)
            put_source(layout, used, source, look->marked);
        fputc('\n', page->out);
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
