#include "hunt/render/select.h"

#include "report/write/human.h"

#include <stdio.h>
#include <string.h>

static bool has_entry(const struct trace_log *log, uint64_t operation, uint64_t event)
{
    for (uint32_t index = 0; index < log->entry_count; index++) {
        const struct trace_entry *const entry = &log->entries[index];

        if (entry->event.operation == operation && (event == 0 || entry->number == event))
            return true;
    }
    return operation == 0;
}

bool log_is_enough(const struct trace_log *log, bool built)
{
    const struct aba *const culprit = &log->focus.culprit;
    const struct trace_moment moments[] = {culprit->issued, culprit->taken, culprit->reissued,
                                           culprit->matched, culprit->damage};
    const struct followed_operations followed = operations_in_focus(&log->focus);
    bool enough = !log->incomplete;

    for (size_t index = 0; index < sizeof moments / sizeof *moments; index++)
        enough = enough && has_entry(log, moments[index].operation, moments[index].event);
    for (uint32_t index = 0; !built && index < followed.count; index++)
        enough = enough && has_entry(log, followed.operations[index], 0);
    return enough;
}

void event_add_text(struct trace_event *event, const char *text)
{
    const size_t length = strlen(event->text);

    snprintf(event->text + length, sizeof event->text - length, "%s", text);
}

void draft_add(struct draft *draft, const struct trace_event *event)
{
    if (draft->count < TRACE_LOG_ENTRIES)
        draft->events[draft->count++] = *event;
}

static bool is_open_fold(const struct trace_event *event)
{
    return event->kind == TRACE_FOLD && event->text[0] == '\0';
}

static void merge_fold(struct trace_event *into, const struct trace_event *fold)
{
    into->operations += fold->operations;
    into->reuses += fold->reuses;
    if (into->thread != fold->thread)
        into->thread = TRACE_NO_THREAD;
}

void draft_fold(struct draft *draft, int32_t thread, uint64_t operations, uint64_t reuses)
{
    const struct trace_event fold = {TRACE_FOLD, .thread = thread, .operations = operations,
                                     .reuses = reuses};

    if (draft->count != 0 && is_open_fold(&draft->events[draft->count - 1]))
        merge_fold(&draft->events[draft->count - 1], &fold);
    else
        draft_add(draft, &fold);
}

/* Two folds become one when nothing is left between them. */
void draft_abridge(struct draft *draft, uint32_t room)
{
    for (uint32_t rank = RANK_ASIDE + 2; rank-- > 0 && draft->count > room;) {
        uint32_t left = draft->count;
        uint32_t kept = 0;

        for (uint32_t index = 0; index < draft->count; index++) {
            struct trace_event *const event = &draft->events[index];

            if (left <= room || event->rank < rank) {
                draft->events[kept++] = *event;
                continue;
            }
            draft->left_out++;
            left--;
            if (kept != 0 && index + 1 < draft->count && is_open_fold(&draft->events[kept - 1]) &&
                is_open_fold(event + 1)) {
                merge_fold(&draft->events[kept - 1], &draft->events[++index]);
                left--;
            }
        }
        draft->count = kept;
    }
}

static void word_fold(struct trace_event *event)
{
    const int length =
        snprintf(event->text, sizeof event->text, "%s %s operation%s",
                 event->thread == TRACE_NO_THREAD ? "several threads finish" : "finishes",
                 human_count(event->operations).text, plural(event->operations));

    if (event->reuses != 0)
        snprintf(event->text + length, sizeof event->text - (size_t)length, ": %s reuse%s",
                 human_count(event->reuses).text, event->reuses == 1 ? " goes by" : "s go by");
}

static void word_skip(struct trace_event *event)
{
    char tag[NAME_SIZE];

    snprintf(tag, sizeof tag, "%.*s", NAME_SIZE - 1, event->text);
    snprintf(event->text, sizeof event->text,
             "its counter is moved to %s, in place of %s reuses that were not run", tag,
             human_count(event->reuses).text);
}

void select_events(struct trace *trace, const struct trace_log *log)
{
    static struct draft draft;

    draft.count = draft.left_out = 0;
    if (trace->built)
        draft_from_accesses(&draft, log, trace);
    else
        draft_from_tags(&draft, log);
    draft_abridge(&draft, TRACE_MAX_EVENTS - 1);
    trace->events_left_out = draft.left_out;
    for (uint32_t index = 0; index < draft.count; index++) {
        struct trace_event *const event = &trace->events[trace->event_count++];

        *event = draft.events[index];
        if (is_open_fold(event))
            word_fold(event);
        else if (event->kind == TRACE_SKIP)
            word_skip(event);
    }
}
