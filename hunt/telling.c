#include "hunt/telling.h"

#include "report/human.h"

#include <inttypes.h>

const struct look story_looks[STORY_KINDS] = {
    [STORY_SAY] = {"say", "", "\033[1m"},
    [STORY_ISSUE] = {"issue", "", NULL},
    [STORY_TAKE] = {"take", "", NULL},
    [STORY_HELD] = {"held", "", "\033[36m"},
    [STORY_MATCH] = {"match", "", NULL},
    [STORY_MISMATCH] = {"mismatch", "", NULL},
    [STORY_FALSE_MATCH] = {"false_match", "FALSE MATCH:", "\033[1;7;31m"},
    [STORY_WRITE] = {"write", "", NULL},
    [STORY_MISS] = {"miss", "", NULL},
    [STORY_DAMAGE] = {"damage", "DAMAGE:", "\033[1;31m"},
    [STORY_STUCK] = {"stuck", "STUCK:", "\033[1;31m"},
    [STORY_FOLD] = {"fold", "...", "\033[2m"},
    [STORY_SKIP] = {"skip", "SKIPPED AHEAD:", "\033[1;33m"},
    [STORY_VERDICT] = {"verdict", "BROKEN:", "\033[1;31m"},
};

struct lanes lanes_of(const struct story *story)
{
    struct lanes lanes = {0};

    for (int32_t thread = 0; thread < (int32_t)story->threads; thread++) {
        bool appears = false;

        for (uint32_t index = 0; index < story->event_count; index++)
            appears |= story->events[index].thread == thread;
        if (appears)
            lanes.threads[lanes.count++] = thread;
    }
    return lanes;
}

uint32_t lane_of(const struct lanes *lanes, const struct story_event *event)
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

static void event_as_json(struct json *json, const struct story_event *event)
{
    json_begin_row(json, NULL);
    json_string(json, "kind", story_looks[event->kind].name);
    if (event->thread == STORY_NO_THREAD)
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

void tell_as_json(struct json *json, const struct story *story)
{
    json_uint(json, "format", 1);
    json_string(json, "outcome", outcome_name(story->outcome));
    json_uint(json, "bits", story->bits);
    json_string(json, "workload", story->workload);
    count_or_null(json, "threads", story->threads);
    count_or_null(json, "size", story->size);
    count_or_null(json, "k", story->k);
    json_string(json, "detail", text_or_null(story->detail));
    json_bool(json, "exact", story->exact);
    json_bool(json, "skip_ahead", story->skip_ahead);
    json_uint(json, "operations", story->operations);
    if (story->traced)
        json_uint(json, "false_matches", story->false_matches);
    else
        json_null(json, "false_matches");
    count_or_null(json, "reuses", story->reuses);
    json_string(json, "note", text_or_null(story->note));
    json_uint(json, "events_left_out", story->events_left_out);
    json_begin_array(json, "events");
    for (uint32_t index = 0; index < story->event_count; index++)
        event_as_json(json, &story->events[index]);
    json_end_array(json);
}

static void tell_setting(struct page *page, const struct story *story)
{
    char k[32] = "";

    if (story->k != 0)
        snprintf(k, sizeof k, ", k = %" PRIu32, story->k);
    page_say(page, TONE_NOTE, "%" PRIu32 " %s thread%s, size %s%s, %s operation%s finished.",
             story->threads, story->exact ? "simulated" : "real", plural(story->threads),
             human_count(story->size).text, k, human_count(story->operations).text,
             plural(story->operations));
}

/* The event that the story turns on. */
static const struct story_event *find_culprit(const struct story *story)
{
    for (uint32_t index = 0; index < story->event_count; index++) {
        const struct story_event *const event = &story->events[index];

        if (event->kind == STORY_FALSE_MATCH && event->rank == RANK_ESSENTIAL)
            return event;
    }
    return NULL;
}

static void tell_cause(struct page *page, const struct story *story)
{
    const struct story_event *const culprit = find_culprit(story);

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
             culprit->thread, culprit->site, human_count(story->reuses).text, plural(story->reuses),
             story->wrapped ? "" : " That is less than one wrap: the counter went back.");
    if (story->false_matches > 1)
        page_say(page, TONE_NOTE,
                 "The run had %s false matches in all; this is the likeliest cause.",
                 human_count(story->false_matches).text);
}

void tell_on_page(struct page *page, const struct story *story)
{
    const bool failed = outcome_is_failure(story->outcome);
    char title[TEXT_SIZE];

    snprintf(title, sizeof title, "%s at %" PRIu32 " bits: %s failure%s", story->workload,
             story->bits, failed ? outcome_name(story->outcome) : "no",
             story->skip_ahead ? ", with --skip-ahead" : "");
    if (page->html)
        html_begin(page->out, title, timeline_style);
    else
        page_say(page, TONE_TITLE, "%s", title);
    if (story->threads != 0)
        tell_setting(page, story);
    if (story->event_count > 0) {
        page_gap(page);
        (page->html ? tell_as_timeline : tell_in_columns)(page, story);
    }
    if (story->events_left_out != 0)
        page_say(page, TONE_NOTE, "(%" PRIu32 " lesser event%s left out.)", story->events_left_out,
                 plural(story->events_left_out));
    if (failed && story->traced)
        tell_cause(page, story);
    if (failed && story->skip_ahead)
        page_say(page, TONE_WARNING,
                 "A counter was moved forward in place of running those operations. This shows "
                 "what a wrap would break, not that one will happen.");
    if (story->note[0] != '\0')
        page_say(page, TONE_WARNING, "%s", story->note);
}

void tell_end(struct page *page)
{
    if (page->html)
        html_end(page->out);
}
