#include "hunt/render/render.h"

#include "report/write/escape.h"
#include "report/write/human.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

const struct look trace_looks[TRACE_KINDS] = {
    [TRACE_SAY] = {NULL, "\033[1m", false},
    [TRACE_HELD] = {NULL, "\033[36m", false},
    [TRACE_BLOCKED] = {NULL, "\033[36m", false},
    [TRACE_FALSE_MATCH] = {"FALSE MATCH:", "\033[1;7;31m", true},
    [TRACE_DAMAGE] = {"DAMAGE:", "\033[1;31m", true},
    [TRACE_STALE] = {"STALE:", "\033[1;35m", true},
    [TRACE_RACE] = {"RACE:", "\033[1;31m", true},
    [TRACE_STUCK] = {"STUCK:", "\033[1;31m", false},
    [TRACE_FOLD] = {"...", "\033[2m", false},
    [TRACE_SKIP] = {"SKIPPED AHEAD:", "\033[1;33m", false},
    [TRACE_VERDICT] = {"BROKEN:", "\033[1;31m", false},
};

struct lanes lanes_of(const struct trace *trace)
{
    struct lanes lanes = {0};

    for (int32_t thread = 0; thread < MAX_THREADS; thread++) {
        bool appears = false;

        for (uint32_t index = 0; index < trace->event_count; index++)
            appears |= trace->events[index].thread == thread;
        if (appears)
            lanes.threads[lanes.count++] = thread;
    }
    return lanes;
}

uint32_t lane_of(const struct lanes *lanes, const struct trace_event *event)
{
    uint32_t lane = 0;

    while (lane + 1 < lanes->count && lanes->threads[lane] < event->thread)
        lane++;
    return lane;
}

bool is_within_call(const struct trace *trace, const struct trace_event *event)
{
    if (!trace->built || event->kind == TRACE_SAY || event->operation == 0)
        return false;
    for (const struct trace_event *call = trace->events; call < event; call++) {
        if (call->kind == TRACE_SAY && call->operation == event->operation)
            return true;
    }
    return false;
}

double seconds_to_confirm(const struct trace *trace)
{
    const struct found_counter *const counter = &trace->counters.items[0];

    if (trace->confirmed || trace->skipped_operations == 0 || trace->counters.count == 0 ||
        !(counter->operations_per_wrap > 0))
        return NAN;
    return (double)trace->operations * counter->wrap_seconds / counter->operations_per_wrap;
}

static void render_title(struct page *page, const struct trace *trace)
{
    const bool failed = outcome_is_failure(trace->outcome);
    char title[TEXT_SIZE];
    char width[32] = "";

    if (trace->bits != NO_BITS)
        snprintf(width, sizeof width, " at %" PRIu32 " bits", trace->bits);
    snprintf(title, sizeof title, "%s%s: %s failure%s", trace->workload, width,
             failed ? outcome_name(trace->outcome) : "no",
             trace->skip_ahead             ? ", with --skip-ahead"
             : failed && !trace->confirmed ? " (extrapolated)"
                                           : "");
    if (page->html)
        html_begin(page->out, title, timeline_style);
    else
        page_say(page, TONE_TITLE, "%s", title);
}

static void render_setting(struct page *page, const struct trace *trace)
{
    char more[3 * NAME_SIZE] = "";
    char k[32] = "";

    if (trace->k != 0)
        snprintf(k, sizeof k, ", k = %" PRIu32, trace->k);
    if (!trace->program)
        snprintf(more, sizeof more, ", size %s%s, %s operation%s finished",
                 human_count(trace->size).text, k, human_count(trace->operations).text,
                 plural(trace->operations));
    page_say(page, TONE_NOTE, "%" PRIu32 " %s thread%s%s%s.", trace->threads,
             trace->exact && !trace->real_threads ? "simulated" : "real", plural(trace->threads),
             trace->memory == MEMORY_C11 ? " under the C11 memory model" : "", more);
}

/* Calls `put` for each line of a text, with its newline cut off. */
static void for_each_line(struct page *page, const char *text,
                          void (*put)(struct page *page, const char *line))
{
    while (*text != '\0') {
        const int length = (int)strcspn(text, "\n");
        char line[TRACE_OUTPUT_SIZE];

        snprintf(line, sizeof line, "%.*s", length, text);
        put(page, line);
        text += length + (text[length] == '\n');
    }
}

static void put_note(struct page *page, const char *line)
{
    page_say(page, TONE_NOTE, "%s", line);
}

static void put_output_line(struct page *page, const char *line)
{
    fputs(page->html ? "" : "    ", page->out);
    (page->html ? put_markup : put_terminal)(page->out, line);
    fputc('\n', page->out);
}

static void render_output(struct page *page, const struct trace *trace)
{
    const bool cut = strlen(trace->output) == sizeof trace->output - 1;

    page_say(page, TONE_PLAIN, "%s printed in this run:", cut ? "The end of what it" : "What it");
    fputs(page->html ? "<pre>" : "", page->out);
    for_each_line(page, trace->output, put_output_line);
    fputs(page->html ? "</pre>\n" : "", page->out);
}

/* Explains the first tag of the trace, such as "T0#2" or "#2". */
static void explain_tags(struct page *page, const struct trace *trace)
{
    for (uint32_t index = 0; index < trace->event_count; index++) {
        const struct trace_event *const event = &trace->events[index];
        const char *const mark = event->kind != TRACE_SAY ? strchr(event->text, '#') : NULL;
        const int digits = mark ? (int)strspn(mark + 1, "0123456789") : 0;
        const char *owner = mark;

        if (digits == 0)
            continue;
        while (owner > event->text && strchr("T0123456789", owner[-1]))
            owner--;
        if (*owner == 'T')
            page_say(page, TONE_NOTE, "%.*s is a tag: sequence number %.*s of thread %.*s.",
                     (int)(mark - owner) + 1 + digits, owner, digits, mark + 1, (int)(mark - owner),
                     owner);
        else if (trace->built)
            page_say(page, TONE_NOTE,
                     "Parentheses hold the fields of one word, from its lowest bits; #%.*s is a "
                     "counter's value.",
                     digits, mark + 1);
        else
            page_say(page, TONE_NOTE, "#%.*s is a tag: sequence number %.*s of a shared counter.",
                     digits, mark + 1, digits, mark + 1);
        return;
    }
}

static void render_legend(struct page *page, const struct trace *trace)
{
    bool marked = false;

    for (uint32_t index = 0; index < trace->event_count; index++)
        marked |= trace_looks[trace->events[index].kind].marked;
    if (trace->event_count <= 1)
        return;
    page_gap(page);
    page_say(page, TONE_NOTE, "Time runs down, in a column for each thread.%s%s",
             page->html ? " Hatching shows a thread that is paused or waiting." : "",
             marked ? " !! marks the steps where it went wrong." : "");
    explain_tags(page, trace);
    for_each_line(page, trace->blocks, put_note);
    if (trace->events_left_out != 0)
        page_say(page, TONE_NOTE, "%s lesser step%s left out.",
                 human_count(trace->events_left_out).text,
                 trace->events_left_out == 1 ? " is" : "s are");
}

static void render_extrapolation(struct page *page, const struct trace *trace)
{
    const double seconds = seconds_to_confirm(trace);

    page_say(page, TONE_WARNING,
             "This failure is not confirmed: %s of its operations were extrapolated, not run. "
             "'reusectl replay --confirm' runs them all%s%s.",
             human_count(trace->skipped_operations).text, isnan(seconds) ? "" : ", in about ",
             isnan(seconds) ? "" : human_seconds(seconds).text);
}

static void render_limits(struct page *page, const struct trace *trace)
{
    const bool failed = outcome_is_failure(trace->outcome);

    if (failed && !trace->confirmed && trace->skipped_operations != 0)
        render_extrapolation(page, trace);
    else if (failed && trace->skip_ahead)
        page_say(page, TONE_WARNING,
                 "A counter was moved forward in place of running those operations. This shows "
                 "what a wrap would break, not that one will happen.");
    if (trace->real_threads)
        page_say(page, TONE_PLAIN,
                 "These were real threads, with the hardware's own atomic instructions. Each was "
                 "paused only where the witness says.");
    if (trace->ignored_races[0] != '\0')
        page_say(page, TONE_WARNING, "%s data race%s passed over, by --ignore-races %s.",
                 human_count(trace->races_ignored).text,
                 trace->races_ignored == 1 ? " was" : "s were", trace->ignored_races);
    if (trace->undecided)
        page_say(page, TONE_WARNING, "The run is undecided: its history could not be judged.");
    if (trace->note[0] != '\0')
        page_say(page, TONE_WARNING, "%s", trace->note);
}

void render_on_page(struct page *page, const struct trace *trace)
{
    render_title(page, trace);
    if (trace->cause[0] != '\0')
        page_say(page, TONE_SUBTITLE, "%s", trace->cause);
    if (trace->explanation[0] != '\0')
        page_say(page, TONE_PLAIN, "%s", trace->explanation);
    if (trace->stored)
        page_say(page, TONE_WARNING,
                 "Nothing was run now. This is the trace that was saved in the witness.");
    if (trace->threads != 0 && trace->cause[0] != '\0')
        page_gap(page);
    if (trace->threads != 0)
        render_setting(page, trace);
    if (trace->event_count > 0) {
        page_gap(page);
        (page->html ? render_as_timeline : render_in_columns)(page, trace);
        render_legend(page, trace);
    }
    if (trace->output[0] != '\0')
        render_output(page, trace);
    if (trace->hint[0] != '\0')
        page_say(page, TONE_PLAIN, "%s", trace->hint);
    render_limits(page, trace);
}

void render_end(struct page *page)
{
    if (page->html)
        html_end(page->out);
}
