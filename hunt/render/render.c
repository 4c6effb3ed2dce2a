#include "hunt/render/render.h"

#include "report/write/human.h"

#include <inttypes.h>

const struct look trace_looks[TRACE_KINDS] = {
    [TRACE_SAY] = {"say", "", "\033[1m"},
    [TRACE_ISSUE] = {"issue", "", NULL},
    [TRACE_TAKE] = {"take", "", NULL},
    [TRACE_HELD] = {"held", "", "\033[36m"},
    [TRACE_MATCH] = {"match", "", NULL},
    [TRACE_MISMATCH] = {"mismatch", "", NULL},
    [TRACE_FALSE_MATCH] = {"false_match", "FALSE MATCH:", "\033[1;7;31m"},
    [TRACE_WRITE] = {"write", "", NULL},
    [TRACE_MISS] = {"miss", "", NULL},
    [TRACE_DAMAGE] = {"damage", "DAMAGE:", "\033[1;31m"},
    [TRACE_STUCK] = {"stuck", "STUCK:", "\033[1;31m"},
    [TRACE_FOLD] = {"fold", "...", "\033[2m"},
    [TRACE_SKIP] = {"skip", "SKIPPED AHEAD:", "\033[1;33m"},
    [TRACE_VERDICT] = {"verdict", "BROKEN:", "\033[1;31m"},
};

struct lanes lanes_of(const struct trace *trace)
{
    struct lanes lanes = {0};

    for (int32_t thread = 0; thread < (int32_t)trace->threads; thread++) {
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

static void count_or_null(struct json *json, const char *key, uint64_t count)
{
    if (count != 0)
        json_uint(json, key, count);
    else
        json_null(json, key);
}

static const char *text_or_null(const char *text)
{
    return text[0] != '\0' ? text : NULL;
}

static void event_as_json(struct json *json, const struct trace_event *event)
{
    json_begin_row(json, NULL);
    json_string(json, "kind", trace_looks[event->kind].name);
    if (event->thread == TRACE_NO_THREAD)
        json_null(json, "thread");
    else
        json_int(json, "thread", event->thread);
    json_string(json, "site", text_or_null(event->site));
    json_string(json, "text", event->text);
    count_or_null(json, "operation", event->operation);
    count_or_null(json, "operations", event->operations);
    count_or_null(json, "reuses", event->reuses);
    json_end_object(json);
}

void render_as_json(struct json *json, const struct trace *trace)
{
    json_uint(json, "format", 1);
    json_string(json, "outcome", outcome_name(trace->outcome));
    json_uint(json, "bits", trace->bits);
    json_string(json, "workload", trace->workload);
    count_or_null(json, "threads", trace->threads);
    count_or_null(json, "size", trace->size);
    count_or_null(json, "k", trace->k);
    json_string(json, "detail", text_or_null(trace->detail));
    json_bool(json, "exact", trace->exact);
    json_bool(json, "skip_ahead", trace->skip_ahead);
    json_uint(json, "operations", trace->operations);
    if (trace->traced)
        json_uint(json, "false_matches", trace->false_matches);
    else
        json_null(json, "false_matches");
    count_or_null(json, "reuses", trace->reuses);
    json_string(json, "note", text_or_null(trace->note));
    json_uint(json, "events_left_out", trace->events_left_out);
    json_begin_array(json, "events");
    for (uint32_t index = 0; index < trace->event_count; index++)
        event_as_json(json, &trace->events[index]);
    json_end_array(json);
}

static void render_setting(struct page *page, const struct trace *trace)
{
    char k[32] = "";

    if (trace->k != 0)
        snprintf(k, sizeof k, ", k = %" PRIu32, trace->k);
    page_say(page, TONE_NOTE, "%" PRIu32 " %s thread%s, size %s%s, %s operation%s finished.",
             trace->threads, trace->exact ? "simulated" : "real", plural(trace->threads),
             human_count(trace->size).text, k, human_count(trace->operations).text,
             plural(trace->operations));
}

/* The event that the trace turns on. */
static const struct trace_event *find_culprit(const struct trace *trace)
{
    for (uint32_t index = 0; index < trace->event_count; index++) {
        const struct trace_event *const event = &trace->events[index];

        if (event->kind == TRACE_FALSE_MATCH && event->rank == RANK_ESSENTIAL)
            return event;
    }
    return NULL;
}

static void render_cause(struct page *page, const struct trace *trace)
{
    const struct trace_event *const culprit = find_culprit(trace);

    if (!culprit) {
        page_say(page, TONE_PLAIN,
                 "No tag was seen to match falsely at a site that can do harm. If the workload "
                 "reports all its checks, wraparound is not the cause, and more bits will not "
                 "help.");
        return;
    }
    page_say(page, TONE_PLAIN,
             "T%" PRId32 "'s check at '%s' passed on a tag that was issued twice, %s reuse%s "
             "apart.%s",
             culprit->thread, culprit->site, human_count(trace->reuses).text, plural(trace->reuses),
             trace->wrapped ? "" : " That is less than one wrap: the counter went back.");
    if (trace->false_matches > 1)
        page_say(page, TONE_NOTE,
                 "The run had %s false matches in all; this is the likeliest cause.",
                 human_count(trace->false_matches).text);
}

void render_on_page(struct page *page, const struct trace *trace)
{
    const bool failed = outcome_is_failure(trace->outcome);
    char title[TEXT_SIZE];

    snprintf(title, sizeof title, "%s at %" PRIu32 " bits: %s failure%s", trace->workload,
             trace->bits, failed ? outcome_name(trace->outcome) : "no",
             trace->skip_ahead ? ", with --skip-ahead" : "");
    if (page->html)
        html_begin(page->out, title, timeline_style);
    else
        page_say(page, TONE_TITLE, "%s", title);
    if (trace->threads != 0)
        render_setting(page, trace);
    if (trace->event_count > 0) {
        page_gap(page);
        (page->html ? render_as_timeline : render_in_columns)(page, trace);
    }
    if (trace->events_left_out != 0)
        page_say(page, TONE_NOTE, "(%" PRIu32 " lesser event%s left out.)", trace->events_left_out,
                 plural(trace->events_left_out));
    if (failed && trace->traced)
        render_cause(page, trace);
    if (failed && trace->skip_ahead)
        page_say(page, TONE_WARNING,
                 "A counter was moved forward in place of running those operations. This shows "
                 "what a wrap would break, not that one will happen.");
    if (trace->note[0] != '\0')
        page_say(page, TONE_WARNING, "%s", trace->note);
}

void render_end(struct page *page)
{
    if (page->html)
        html_end(page->out);
}
