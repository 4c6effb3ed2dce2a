/* The events of an annotated workload: those of the operations in focus, with the rest folded. */
#include "hunt/render/select.h"

#include <string.h>

enum { EVENTS_PER_OPERATION = 160 };

static bool is_repeated(const struct draft *draft, const struct trace_event *event)
{
    for (const struct trace_event *seen = draft->events; seen < draft->events + draft->count;
         seen++) {
        if (seen->operation == event->operation && seen->kind == event->kind &&
            strcmp(seen->text, event->text) == 0 && strcmp(seen->site, event->site) == 0)
            return true;
    }
    return false;
}

/* A field's load and its CAS both check the tag, and to the reader that is one check. */
static void add(struct draft *draft, const struct trace_event *event)
{
    const struct trace_event *const last = draft->count ? &draft->events[draft->count - 1] : NULL;

    if (last && event->kind == TRACE_FALSE_MATCH && last->kind == TRACE_FALSE_MATCH &&
        event->rank < last->rank && event->operation == last->operation &&
        strcmp(event->site, last->site) == 0)
        draft->count--;
    draft_add(draft, event);
}

static bool is_essential(const struct trace_entry *entry, const struct aba *culprit)
{
    if (entry->event.kind == TRACE_HELD)
        return entry->event.operation == culprit->matched.operation &&
               entry->counter == culprit->counter;
    return aba_includes(culprit, entry->number);
}

static void add_essential(struct draft *draft, const struct trace_entry *entry,
                          const struct aba *culprit)
{
    struct trace_event event = entry->event;

    event.rank = RANK_ESSENTIAL;
    if (event.kind == TRACE_WRITE)
        event.kind = TRACE_DAMAGE;
    else if (event.kind == TRACE_ISSUE && entry->number == culprit->reissued.event)
        event_add_text(&event, " AGAIN");
    else if (event.kind == TRACE_FALSE_MATCH)
        event_add_text(&event, culprit->reset
                                   ? ", as it expects, but the counter has been set back to it"
                                   : ", as it expects, but that is another issue of the tag");
    add(draft, &event);
}

static void fold(struct draft *draft, const struct trace_entry *entry, const struct aba *culprit)
{
    const struct trace_event *const event = &entry->event;
    const bool counts = culprit->matched.event != 0 && entry->counter == culprit->counter;

    if (event->kind == TRACE_FOLD && (entry->counter == NO_COUNTER || counts))
        draft_fold(draft, event->thread, event->operations, event->reuses);
    else if (event->kind == TRACE_ISSUE && counts)
        draft_fold(draft, event->thread, 0, 1);
}

void draft_from_tags(struct draft *draft, const struct trace_log *log)
{
    const struct aba *const culprit = &log->focus.culprit;
    const struct followed_operations followed = operations_in_focus(&log->focus);
    uint32_t shown[FOCUS_LENGTH] = {0};

    for (const struct trace_entry *entry = log->entries; entry < log->entries + log->entry_count;
         entry++) {
        const int32_t position = followed_position(&followed, entry->event.operation);
        struct trace_event event = entry->event;

        if (event.kind == TRACE_SKIP) {
            draft_add(draft, &event);
        } else if (position < 0) {
            fold(draft, entry, culprit);
        } else if (is_essential(entry, culprit)) {
            add_essential(draft, entry, culprit);
        } else if (event.kind != TRACE_FOLD && !entry->optional &&
                   shown[position] < EVENTS_PER_OPERATION && !is_repeated(draft, &event)) {
            shown[position]++;
            event.rank += (uint32_t)position >= followed.key_count;
            add(draft, &event);
        }
    }
}
