#include "engine/sim/trace/tags.h"

#include "engine/child/pages.h"
#include "engine/sim/trace/names.h"
#include "engine/sim/trace/recorder.h"
#include "engine/sim/trace/tracer.h"

#include <stdio.h>

enum { RECENT_WRITES = 64 };

/* The false match that led to an operation's first wrong write, and what followed from it. */
struct suspect {
    struct aba match;
    bool acting; /* it has taken no new tag since, so its writes still follow from the match */
    const volatile void *source; /* of the last tag that it took */
};

static struct recent_write {
    const volatile void *where;
    struct trace_moment moment;
} recent_writes[RECENT_WRITES];
static uint64_t write_count;

static struct suspect *suspects;
static bool blames_latest;

void tags_open(bool prefer_latest)
{
    suspects = child_map(MAX_THREADS * sizeof *suspects);
    blames_latest = prefer_latest;
    provenance_open();
}

void tags_begin(const struct sim_thread *thread)
{
    suspects[thread->worker.index] = (struct suspect){0};
}

/* A match that led to a write is more to blame than one that did not. */
static void accuse(const struct aba *match)
{
    struct aba *const culprit = &trace_log->focus.culprit;
    const bool wrote = match->damage.event != 0;
    const bool culprit_wrote = culprit->damage.event != 0;

    if (culprit->matched.event == 0 || culprit->matched.event == match->matched.event ||
        (wrote != culprit_wrote ? wrote : blames_latest))
        *culprit = *match;
}

/* Of the writes that follow a false match, the last plain one is the damage; else the first. */
static void note_write(struct suspect *suspect, const struct probe_event *write)
{
    uint64_t tag;
    const bool plain = !provenance_counter_at(write->where, &tag) &&
                       !scheduler.run->workload->tag_names[reusectl_tag_kind(write->second)];

    if (!plain && suspect->match.damage.event != 0)
        return;
    suspect->match.damage = write->moment;
    accuse(&suspect->match);
}

/* Returns the reuses that a false match missed, and 0 for any other event. */
static uint64_t judge(const struct sim_thread *thread, const struct probe_event *event)
{
    struct suspect *const suspect = &suspects[thread->worker.index];
    const bool changes = event->kind == REUSECTL_EVENT_WRITE && event->first != event->second;
    const bool takes = event->kind == REUSECTL_EVENT_TAKE && event->site;
    struct aba match = {0};

    if (provenance_follow(thread, event, &match)) {
        on_false_match();
        if (suspect->match.damage.event == 0)
            suspect->match = match;
        suspect->acting = true;
        accuse(&suspect->match);
    } else if (changes && suspect->acting) {
        note_write(suspect, event);
    } else if (event->kind == REUSECTL_EVENT_ISSUE || takes) {
        suspect->acting = false;
    }
    if (takes)
        suspect->source = event->where;
    if (changes)
        recent_writes[write_count++ % RECENT_WRITES] =
            (struct recent_write){event->where, event->moment};
    return match.reuses;
}

/* Naming numbers the blocks, so the order of the names must not be the compiler's choice. */
static void word_change(struct trace_entry *entry, const struct probe_event *event)
{
    const struct name place = name_place(event->where);
    const struct name first = name_value(event->where, event->first);
    const struct name second = name_value(event->where, event->second);

    entry->event.rank = RANK_ACTION;
    entry->event.kind = event->kind == REUSECTL_EVENT_WRITE ? TRACE_WRITE : TRACE_MISS;
    if (event->kind == REUSECTL_EVENT_WRITE)
        entry_set_text(entry, "changes %s from %s to %s", place.text, first.text, second.text);
    else
        entry_set_text(entry, "cannot change %s: it holds %s, not %s", place.text, second.text,
                       first.text);
}

/* False for an honest match that the thread was not held at, of which there are too many. */
static bool word_check(struct trace_entry *entry, const struct sim_thread *thread,
                       const struct probe_event *event)
{
    const struct name place = name_place(event->where);
    const struct name tag = name_tag(event->first);

    if (event->kind == REUSECTL_EVENT_MISMATCH) {
        entry->event.kind = TRACE_MISMATCH;
        entry_set_text(entry, "expects %s in %s, and finds %s", tag.text, place.text,
                       name_tag(event->second).text);
    } else if (entry->event.reuses != 0) {
        entry->event.kind = TRACE_FALSE_MATCH;
        entry->event.rank = RANK_OUTLINE;
        entry_set_text(entry, "finds %s in %s", tag.text, place.text);
    } else {
        entry->event.kind = TRACE_MATCH;
        entry_set_text(entry, "finds %s in %s still", tag.text, place.text);
        return thread->tag == event->first && thread->site == event->site;
    }
    return true;
}

/* False if the event is not worth a line. */
static bool word_event(struct trace_entry *entry, const struct sim_thread *thread,
                       const struct probe_event *event)
{
    switch (event->kind) {
    case REUSECTL_EVENT_ISSUE:
        entry->event.kind = TRACE_ISSUE;
        entry->counter = (int32_t)reusectl_tag_counter(event->first);
        entry_set_text(entry, "issues %s", name_tag(event->first).text);
        return true;
    case REUSECTL_EVENT_TAKE:
        entry->event.kind = TRACE_TAKE;
        entry->optional = !event->site;
        entry_set_text(entry, "takes %s from %s", name_tag(event->first).text,
                       event->site ? name_place(event->where).text
                                   : "the descriptor that it helps");
        return true;
    case REUSECTL_EVENT_WRITE:
    case REUSECTL_EVENT_MISS:
        word_change(entry, event);
        return event->kind == REUSECTL_EVENT_MISS || event->first != event->second;
    case REUSECTL_EVENT_MATCH:
    case REUSECTL_EVENT_MISMATCH:
        return word_check(entry, thread, event);
    default:
        return false;
    }
}

static void set_site(struct trace_entry *entry, const struct reusectl_site *site)
{
    snprintf(entry->event.site, sizeof entry->event.site, "%s", site ? site->name : "");
}

/* Until the culprit is known, any false match may be it, and a fold may have to count any issue. */
static bool is_worth_keeping(const struct sim_thread *thread, const struct trace_entry *entry)
{
    const bool may_matter = entry->event.kind == TRACE_ISSUE || entry->event.reuses != 0;

    return recorder_needs(entry->number) || (may_matter && !trace_log->has_earlier_focus) ||
           (recorder_has_room(thread) && !recorder_has_seen(entry));
}

void tags_event(const struct sim_thread *thread, const struct probe_event *event)
{
    const uint64_t reuses = judge(thread, event);

    if (!recorder_follows(thread)) {
        if (event->kind == REUSECTL_EVENT_ISSUE)
            recorder_fold((int32_t)thread->worker.index,
                          (int32_t)reusectl_tag_counter(event->first), 1);
        return;
    }

    struct trace_entry entry = entry_for(thread, TRACE_SAY, RANK_DETAIL, event->moment.event);

    entry.event.reuses = reuses;
    set_site(&entry, event->site);
    if (word_event(&entry, thread, event) && is_worth_keeping(thread, &entry))
        recorder_append(&entry);
}

void tags_held(const struct sim_thread *thread)
{
    struct trace_entry entry = entry_for(thread, TRACE_HELD, RANK_OUTLINE, 0);

    set_site(&entry, thread->site);
    entry_set_text(&entry, "is paused");
    if (thread->holding) {
        entry.counter = (int32_t)reusectl_tag_counter(thread->tag);
        entry_set_text(&entry, "is paused, about to check %s", name_tag(thread->tag).text);
    }
    if (thread->holding || recorder_has_room(thread))
        recorder_append(&entry);
}

void tags_skip(const struct sim_thread *thread, uint64_t tag)
{
    struct trace_entry entry = {
        {TRACE_SKIP, .thread = (int32_t)thread->worker.index, .reuses = provenance_skip(tag)},
        .counter = NO_COUNTER};

    entry_set_text(&entry, "%s", name_tag(tag).text);
    recorder_append(&entry);
}

/* With no false match to blame, the damage is the write of the tag that the thread keeps meeting.
 */
void tags_stuck(const struct sim_thread *thread)
{
    struct aba *const culprit = &trace_log->focus.culprit;

    for (uint64_t back = 1; back <= write_count && back <= RECENT_WRITES; back++) {
        const struct recent_write *const write =
            &recent_writes[(write_count - back) % RECENT_WRITES];

        if (write->where == suspects[thread->worker.index].source && culprit->matched.event == 0 &&
            culprit->damage.event == 0)
            culprit->damage = write->moment;
    }
}
