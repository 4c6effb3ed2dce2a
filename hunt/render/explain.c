#include "hunt/render/explain.h"

#include "record/text.h"
#include "report/write/human.h"

#include <reusectl/probe.h>

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { SOURCE_SIZE = 3 * NAME_SIZE };

#define APPEND(array, ...) text_append(array, sizeof(array), __VA_ARGS__)

const char *event_source(const struct trace_event *event, const char *before_function, char *text,
                         size_t size)
{
    snprintf(text, size, "%s", event->site);
    if (event->line != 0)
        text_append(text, size, ":%" PRIu32, event->line);
    if (before_function && event->function[0] != '\0')
        text_append(text, size, "%s%s", before_function, event->function);
    return text;
}

/* The last of that kind, among those of this rank or a more important one. */
static const struct trace_event *find_event(const struct trace *trace, enum trace_kind kind,
                                            uint32_t rank)
{
    for (uint32_t index = trace->event_count; index-- > 0;) {
        if (trace->events[index].kind == kind && trace->events[index].rank <= rank)
            return &trace->events[index];
    }
    return NULL;
}

static const char *full_stop(const char *text)
{
    return text[0] != '\0' && text[strlen(text) - 1] == '.' ? "" : ".";
}

static void add_result(struct trace *trace)
{
    APPEND(trace->explanation, " The result: %s%s", trace->detail, full_stop(trace->detail));
}

static void add_other_matches(struct trace *trace)
{
    if (trace->false_matches > 1)
        APPEND(trace->explanation,
               " The run had %s false matches in all, and this is the likeliest cause.",
               human_count(trace->false_matches).text);
}

static void explain_tag(struct trace *trace, const struct aba *culprit,
                        const struct trace_event *check, uint32_t step)
{
    const uint64_t counter = (uint16_t)culprit->counter;
    const bool paused =
        find_event(trace, TRACE_HELD, RANK_OUTLINE) &&
        (culprit->reissued.event == 0 || culprit->taken.event < culprit->reissued.event);

    trace->reuses = culprit->reuses;
    trace->wrapped = !culprit->reset && (culprit->reuses * step) >> trace->bits != 0;
    if (reusectl_tag_kind(counter) == REUSECTL_SHARED_KIND)
        APPEND(trace->cause, "A shared");
    else
        APPEND(trace->cause, "T%" PRIu32 "'s", reusectl_tag_owner(counter));
    APPEND(trace->cause, " %" PRIu32 "-bit sequence number %s", trace->bits,
           trace->wrapped ? "wrapped" : "went back to an earlier value");
    APPEND(trace->cause,
           paused ? " while T%" PRId32 " was paused (ABA)."
                  : ", and T%" PRId32 " took an old tag for a new one (ABA).",
           check->thread);
    APPEND(trace->explanation,
           "T%" PRId32
           "'s check at '%s' passed on a tag that was issued twice, %s reuse%s apart.%s",
           check->thread, check->site, human_count(trace->reuses).text, plural(trace->reuses),
           trace->wrapped ? "" : " That is less than one wrap, so more bits will not help.");
    add_result(trace);
    add_other_matches(trace);
}

struct phrase describe_wrap_time(const struct found_counter *counter)
{
    const bool plain = counter->plain_wrap_seconds > 0;
    struct phrase text = {""};

    phrase_add(&text, "about %s (extrapolated from the speed of %s)",
               human_seconds(plain ? counter->plain_wrap_seconds : counter->wrap_seconds).text,
               plain ? "the code without hooks" : "the simulator");
    return text;
}

static const char *article_for(uint32_t bits)
{
    return bits == 8 || bits == 11 || bits == 18 ? "n" : "";
}

/* One line may check several words, so the place is the culprit's own, and not the counter's. */
static void describe_counter(struct trace *trace, const struct found_counter *counter,
                             const struct trace_log *log)
{
    const bool at_top = counter->low_bit + counter->bits == counter->word_bits;
    char place[3 * TEXT_SIZE] = "";

    APPEND(place, "%s", log->place);
    if (strcmp(log->word, log->place) != 0)
        APPEND(place, " (%s below)", log->word);
    if (at_top && counter->low_bit == 0)
        APPEND(trace->explanation, "There is a%s %" PRIu32 "-bit counter in %s.",
               article_for(counter->bits), counter->bits, place);
    else if (at_top || counter->low_bit == 0)
        APPEND(trace->explanation, "The %s %" PRIu32 " bits of %s are a counter.",
               at_top ? "top" : "low", counter->bits, place);
    else
        APPEND(trace->explanation, "Bits %" PRIu32 " to %" PRIu32 " of %s are a counter.",
               counter->low_bit, counter->low_bit + counter->bits - 1, place);
    if (counter->wrap_seconds > 0)
        APPEND(trace->explanation, " It wraps in %s operations, which take %s.",
               counter->operations_per_wrap < 1e9
                   ? human_count((uint64_t)(counter->operations_per_wrap + 0.5)).text
                   : human_number(counter->operations_per_wrap).text,
               describe_wrap_time(counter).text);
}

/* The counter that went all the way round, or NULL. A sequence lock moves two steps at a time. */
static const struct found_counter *wrapped_counter(const struct trace *trace,
                                                   const struct aba *culprit)
{
    if (culprit->counter < 0 || (uint32_t)culprit->counter >= trace->counters.count)
        return NULL;

    const struct found_counter *const counter = &trace->counters.items[culprit->counter];

    return culprit->spans_lap || (counter->bits < 64 && 2 * culprit->reuses >> counter->bits != 0)
               ? counter
               : NULL;
}

static void explain_word(struct trace *trace, const struct trace_log *log,
                         const struct trace_event *check)
{
    const struct aba *const culprit = &log->focus.culprit;
    const struct found_counter *const counter = wrapped_counter(trace, culprit);
    const struct trace_event *const held = find_event(trace, TRACE_HELD, RANK_ESSENTIAL);
    const struct trace_event *const paused = held ? held : check;
    char position[SOURCE_SIZE];
    char source[SOURCE_SIZE];

    event_source(paused, NULL, position, sizeof position);
    event_source(paused, " in ", source, sizeof source);
    trace->reuses = check->reuses;
    trace->wrapped = counter != NULL;
    if (counter) {
        APPEND(trace->cause,
               "A%s %" PRIu32 "-bit counter wrapped while T%" PRId32 " was paused at %s (ABA).",
               article_for(counter->bits), counter->bits, check->thread, position);
        describe_counter(trace, counter, log);
        APPEND(trace->explanation,
               " If a thread pauses that long at %s, it takes the word to be unchanged.", source);
    } else {
        APPEND(trace->cause,
               "A word changed and changed back while T%" PRId32 " was paused at %s (ABA).",
               check->thread, position);
        APPEND(trace->explanation,
               "T%" PRId32 " read %s, and other threads then changed it %s times, ending with the "
               "same value. So its check at %s passed.",
               check->thread, log->word,
               culprit->spans_lap ? "many" : human_count(culprit->reuses).text,
               event_source(check, " in ", source, sizeof source));
    }
    add_result(trace);
    add_other_matches(trace);
}

static bool has_lap(const struct trace_log *log)
{
    for (uint32_t index = 0; index < log->entry_count; index++) {
        if (log->entries[index].in_lap)
            return true;
    }
    return false;
}

/* The verdict is the workload's own text. It is made a sentence only if it begins like one. */
static void state_verdict(struct trace *trace)
{
    const char *const detail = trace->detail;
    const char *const gap = detail + strspn(detail, "abcdefghijklmnopqrstuvwxyz:");
    const bool is_prose = gap - detail > 2 && gap[0] == ' ' && isalnum((unsigned char)gap[1]);

    APPEND(trace->cause, "%s%s%s", is_prose ? "" : "The run failed: ", detail, full_stop(detail));
    trace->cause[0] = (char)toupper((unsigned char)trace->cause[0]);
}

static void explain_without_aba(struct trace *trace, const struct trace_log *log)
{
    const struct trace_event *const stale = find_event(trace, TRACE_STALE, RANK_ASIDE);
    const struct trace_event *const held = find_event(trace, TRACE_HELD, RANK_ASIDE);
    char source[SOURCE_SIZE];

    if (trace->outcome == OUTCOME_RACE) {
        APPEND(trace->cause, "Two threads accessed the same memory with nothing to order them "
                             "(a data race).");
        return;
    }
    if (stale) {
        APPEND(trace->cause,
               "T%" PRId32 "'s access at %s missed a newer store, as the C11 memory model allows.",
               stale->thread, event_source(stale, NULL, source, sizeof source));
        APPEND(trace->explanation,
               "The memory orders do not oblige T%" PRId32 " to see that store.", stale->thread);
        add_result(trace);
        return;
    }
    state_verdict(trace);
    if (log->unwatched)
        APPEND(trace->explanation, "No tag was seen to match falsely, but the middle of the lap "
                                   "was not watched.");
    else if (!trace->built)
        APPEND(trace->explanation,
               "No tag was seen to match falsely at a site that can do harm. If the workload "
               "reports all its checks, wraparound is not the cause, and more bits will not help.");
    else if (has_lap(log))
        APPEND(trace->explanation,
               "No check passed on a word that had changed, so no ABA was seen. But the failure "
               "comes only after a long run of operations, so a counter may well have overflowed.");
    else if (held)
        APPEND(trace->explanation,
               "No ABA was seen. T%" PRId32 " was paused at %s while another thread ran.",
               held->thread, event_source(held, " in ", source, sizeof source));
}

static bool shows_block(const struct trace *trace, uint32_t number)
{
    char name[NAME_SIZE];
    const int length = snprintf(name, sizeof name, "block%" PRIu32, number);

    for (uint32_t index = 0; index < trace->event_count; index++) {
        for (const char *at = trace->events[index].text; (at = strstr(at, name)); at++) {
            if (!isdigit((unsigned char)at[length]))
                return true;
        }
    }
    return false;
}

/* Blocks of one size from one line share a line of the legend. */
static void list_blocks(struct trace *trace, const struct trace_log *log)
{
    bool listed[TRACE_LOG_BLOCKS] = {false};

    for (uint32_t first = 0; first < log->block_count; first++) {
        char line[3 * TEXT_SIZE] = "";

        for (uint32_t block = first; block < log->block_count; block++) {
            if (listed[block] || strcmp(log->blocks[block], log->blocks[first]) != 0)
                continue;
            listed[block] = true;
            if (shows_block(trace, block + 1) && strlen(line) < TEXT_SIZE)
                APPEND(line, "%sblock%" PRIu32, line[0] != '\0' ? ", " : "", block + 1);
        }
        if (line[0] != '\0' && strlen(trace->blocks) + sizeof line < sizeof trace->blocks)
            APPEND(trace->blocks, "%s: %s.\n", line, log->blocks[first]);
    }
}

void explain_failure(struct trace *trace, const struct trace_log *log, uint32_t step)
{
    const struct trace_event *const check = find_event(trace, TRACE_FALSE_MATCH, RANK_ESSENTIAL);

    if (!check || trace->outcome == OUTCOME_RACE)
        explain_without_aba(trace, log);
    else if (trace->built)
        explain_word(trace, log, check);
    else
        explain_tag(trace, &log->focus.culprit, check, step);
    list_blocks(trace, log);
}
