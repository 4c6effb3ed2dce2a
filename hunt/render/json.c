#include "hunt/render/explain.h"
#include "hunt/render/render.h"

#include <math.h>

static void count_or_null(struct json *json, const char *key, uint64_t count)
{
    if (count != 0)
        json_uint(json, key, count);
    else
        json_null(json, key);
}

static void text_or_null(struct json *json, const char *key, const char *text)
{
    json_string(json, key, text[0] != '\0' ? text : NULL);
}

static void event_as_json(struct json *json, const struct trace *trace,
                          const struct trace_event *event)
{
    char site[2 * NAME_SIZE];

    json_begin_row(json, NULL);
    json_string(json, "kind", trace_kind_name(event->kind));
    if (event->thread == TRACE_NO_THREAD)
        json_null(json, "thread");
    else
        json_int(json, "thread", event->thread);
    text_or_null(json, "site", event_source(event, NULL, site, sizeof site));
    json_string(json, "text", event->text);
    count_or_null(json, "operation", event->operation);
    count_or_null(json, "operations", event->operations);
    count_or_null(json, "reuses", event->reuses);
    if (trace->built) {
        text_or_null(json, "file", event->line != 0 ? event->site : "");
        count_or_null(json, "line", event->line);
        text_or_null(json, "function", event->function);
    }
    json_end_object(json);
}

static void counter_as_json(struct json *json, const struct found_counter *counter)
{
    json_begin_row(json, NULL);
    json_string(json, "place", counter->place);
    json_uint(json, "low_bit", counter->low_bit);
    json_uint(json, "bits", counter->bits);
    json_uint(json, "word_bits", counter->word_bits);
    json_bool(json, "counts_down", counter->counts_down);
    text_or_null(json, "site", counter->site);
    json_number(json, "operations_per_wrap",
                counter->operations_per_wrap > 0 ? counter->operations_per_wrap : NAN);
    json_number(json, "wrap_seconds", counter->wrap_seconds > 0 ? counter->wrap_seconds : NAN);
    json_number(json, "plain_wrap_seconds",
                counter->plain_wrap_seconds > 0 ? counter->plain_wrap_seconds : NAN);
    json_end_object(json);
}

static void run_as_json(struct json *json, const struct trace *trace)
{
    json_string(json, "workload", trace->workload);
    count_or_null(json, "threads", trace->threads);
    count_or_null(json, "size", trace->size);
    count_or_null(json, "k", trace->k);
    json_string(json, "memory", memory_model_name(trace->memory));
    text_or_null(json, "ignore_races", trace->ignored_races);
    json_uint(json, "races_ignored", trace->races_ignored);
    json_bool(json, "undecided", trace->undecided);
    json_bool(json, "exact", trace->exact);
    json_bool(json, "real_threads", trace->real_threads);
    json_bool(json, "stored", trace->stored);
    json_bool(json, "skip_ahead", trace->skip_ahead);
    json_bool(json, "confirmed", trace->confirmed);
    json_uint(json, "operations", trace->operations);
    json_uint(json, "skipped_operations", trace->skipped_operations);
    json_number(json, "confirm_seconds", seconds_to_confirm(trace));
}

void render_as_json(struct json *json, const struct trace *trace)
{
    json_uint(json, "format", 1);
    json_string(json, "outcome", outcome_name(trace->outcome));
    count_or_null(json, "bits", trace->bits);
    text_or_null(json, "detail", trace->detail);
    text_or_null(json, "cause", trace->cause);
    text_or_null(json, "explanation", trace->explanation);
    run_as_json(json, trace);
    if (trace->traced)
        json_uint(json, "false_matches", trace->false_matches);
    else
        json_null(json, "false_matches");
    count_or_null(json, "reuses", trace->reuses);
    text_or_null(json, "hint", trace->hint);
    text_or_null(json, "note", trace->note);
    text_or_null(json, "blocks", trace->blocks);
    text_or_null(json, "output", trace->output);
    json_begin_array(json, "counters");
    for (uint32_t index = 0; index < trace->counters.count; index++)
        counter_as_json(json, &trace->counters.items[index]);
    json_end_array(json);
    json_uint(json, "events_left_out", trace->events_left_out);
    json_begin_array(json, "events");
    for (uint32_t index = 0; index < trace->event_count; index++)
        event_as_json(json, trace, &trace->events[index]);
    json_end_array(json);
}
