#include "engine/sim/trace/recorder.h"

#include "engine/child/verdict.h"
#include "engine/sim/trace/names.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { FOLLOWED = 8, EVENTS_PER_OPERATION = 160 };

static const struct false_match *culprit;
static struct followed {
    uint64_t operation;
    uint32_t events;
    bool key;
} followed[FOLLOWED];
static uint32_t followed_count;

static struct followed *find_followed(uint64_t operation)
{
    for (uint32_t index = 0; index < followed_count; index++) {
        if (followed[index].operation == operation)
            return &followed[index];
    }
    return NULL;
}

static void follow(uint64_t operation, bool key)
{
    if (operation != 0 && followed_count < FOLLOWED && !find_followed(operation))
        followed[followed_count++] = (struct followed){operation, 0, key};
}

void recorder_open(const struct trace_focus *focus)
{
    const bool no_culprit = focus->culprit.matched.event == 0;

    culprit = &focus->culprit;
    follow(culprit->matched.operation, true);
    follow(culprit->taken.operation, true);
    follow(culprit->reissued.operation, true);
    follow(culprit->issued.operation, true);
    follow(culprit->damage.operation, true);
    follow(focus->latest[0], no_culprit);
    for (uint32_t index = 0; index < FOCUS_OPERATIONS; index++)
        follow(focus->interrupted[index], no_culprit);
    for (uint32_t index = 1; index < FOCUS_OPERATIONS; index++)
        follow(focus->latest[index], false);
}

bool recorder_follows(const struct sim_thread *thread)
{
    return find_followed(thread->operation) != NULL;
}

/* A field's load and its CAS both check the tag, and to the reader that is one check. */
static bool supersedes(const struct trace_event *event, const struct trace_event *last)
{
    return event->kind == TRACE_FALSE_MATCH && last->kind == TRACE_FALSE_MATCH &&
           event->rank < last->rank && event->operation == last->operation &&
           strcmp(event->site, last->site) == 0;
}

static void append(const struct trace_event *event)
{
    struct sim_log *const log = &shared_result->log;

    if (log->event_count > 0 && supersedes(event, &log->events[log->event_count - 1]))
        log->event_count--;
    if (log->event_count < LOG_MAX_EVENTS)
        log->events[log->event_count++] = *event;
}

static void fold(const struct sim_thread *thread, uint64_t operations, uint64_t reuses)
{
    struct sim_log *const log = &shared_result->log;
    const int32_t index = (int32_t)thread->worker.index;

    if (log->event_count == 0 || log->events[log->event_count - 1].kind != TRACE_FOLD)
        append(&(struct trace_event){.kind = TRACE_FOLD, .thread = index});

    struct trace_event *const event = &log->events[log->event_count - 1];

    if (event->kind != TRACE_FOLD)
        return;
    if (event->thread != index)
        event->thread = TRACE_NO_THREAD;
    event->operations += operations;
    event->reuses += reuses;
}

/* A thread that spins does the same thing over and over. */
static bool was_told(const struct trace_event *event)
{
    const struct sim_log *const log = &shared_result->log;

    for (const struct trace_event *told = log->events; told < log->events + log->event_count;
         told++) {
        if (told->operation == event->operation && told->kind == event->kind &&
            strcmp(told->text, event->text) == 0 && strcmp(told->site, event->site) == 0)
            return true;
    }
    return false;
}

static __attribute__((format(printf, 4, 5))) void record(const struct sim_thread *thread,
                                                         struct trace_event event,
                                                         const struct reusectl_site *site,
                                                         const char *format, ...)
{
    struct followed *const entry = find_followed(thread->operation);
    va_list arguments;

    event.thread = (int32_t)thread->worker.index;
    event.operation = thread->operation;
    snprintf(event.site, sizeof event.site, "%s", site ? site->name : "");
    va_start(arguments, format);
    vsnprintf(event.text, sizeof event.text, format, arguments);
    va_end(arguments);
    if (event.rank == RANK_ESSENTIAL) {
        append(&event);
    } else if (entry && entry->events < EVENTS_PER_OPERATION && !was_told(&event)) {
        entry->events++;
        event.rank += !entry->key;
        append(&event);
    }
}

static uint32_t rank_of(const struct probe_event *observed, enum trace_rank usual)
{
    const uint64_t number = observed->number;

    return number == culprit->issued.event || number == culprit->taken.event ||
                   number == culprit->reissued.event || number == culprit->matched.event ||
                   number == culprit->damage.event
               ? RANK_ESSENTIAL
               : usual;
}

static struct trace_event headed(enum trace_kind kind, const struct probe_event *observed,
                                 enum trace_rank usual)
{
    return (struct trace_event){
        .kind = kind, .rank = rank_of(observed, usual), .reuses = observed->reuses};
}

static void describe_write(const struct sim_thread *thread, const struct probe_event *observed)
{
    const bool damage = observed->number == culprit->damage.event;
    /* Naming numbers the blocks, so its order must not be the compiler's choice. */
    const struct name place = name_place(observed->where);
    const struct name before = name_value(observed->where, observed->first);
    const struct name after = name_value(observed->where, observed->second);

    if (damage || observed->first != observed->second)
        record(thread, headed(damage ? TRACE_DAMAGE : TRACE_WRITE, observed, RANK_ACTION),
               observed->site, "changes %s from %s to %s", place.text, before.text, after.text);
}

static void describe_miss(const struct sim_thread *thread, const struct probe_event *observed)
{
    const struct name place = name_place(observed->where);
    const struct name expected = name_value(observed->where, observed->first);
    const struct name found = name_value(observed->where, observed->second);

    record(thread, headed(TRACE_MISS, observed, RANK_ACTION), observed->site,
           "cannot change %s: it holds %s, not %s", place.text, found.text, expected.text);
}

static void describe_check(const struct sim_thread *thread, const struct probe_event *observed)
{
    const struct name place = name_place(observed->where);
    const struct name tag = name_tag(observed->first);

    if (observed->event == REUSECTL_EVENT_MISMATCH)
        record(thread, headed(TRACE_MISMATCH, observed, RANK_DETAIL), observed->site,
               "expects %s in %s, and finds %s", tag.text, place.text,
               name_tag(observed->second).text);
    else if (observed->reuses != 0)
        record(thread, headed(TRACE_FALSE_MATCH, observed, RANK_OUTLINE), observed->site,
               "finds %s in %s%s", tag.text, place.text,
               observed->number == culprit->matched.event
                   ? ", as it expects, but that is another issue of the tag"
                   : "");
    else if (thread->tag == observed->first && thread->site == observed->site)
        record(thread, headed(TRACE_MATCH, observed, RANK_DETAIL), observed->site,
               "finds %s in %s still", tag.text, place.text);
}

void record_event(const struct sim_thread *thread, const struct probe_event *observed)
{
    const uint64_t tag = observed->first;

    if (!recorder_follows(thread)) {
        if (observed->event == REUSECTL_EVENT_ISSUE && culprit->matched.event != 0 &&
            reusectl_tag_counter(tag) == culprit->counter)
            fold(thread, 0, 1);
    } else if (observed->event == REUSECTL_EVENT_ISSUE) {
        record(thread, headed(TRACE_ISSUE, observed, RANK_DETAIL), observed->site, "issues %s%s",
               name_tag(tag).text, observed->number == culprit->reissued.event ? " AGAIN" : "");
    } else if (observed->event == REUSECTL_EVENT_TAKE) {
        if (observed->site)
            record(thread, headed(TRACE_TAKE, observed, RANK_DETAIL), observed->site,
                   "takes %s from %s", name_tag(tag).text, name_place(observed->where).text);
        else if (observed->number == culprit->taken.event)
            record(thread, headed(TRACE_TAKE, observed, RANK_DETAIL), NULL,
                   "takes %s from the descriptor that it helps", name_tag(tag).text);
    } else if (observed->event == REUSECTL_EVENT_WRITE) {
        describe_write(thread, observed);
    } else if (observed->event == REUSECTL_EVENT_MISS) {
        describe_miss(thread, observed);
    } else if (observed->event != REUSECTL_EVENT_COPY) {
        describe_check(thread, observed);
    }
}

void record_saying(const struct sim_thread *thread, const char *text)
{
    record(thread, (struct trace_event){.kind = TRACE_SAY, .rank = RANK_OUTLINE}, NULL, "%s", text);
}

void record_held(const struct sim_thread *thread)
{
    const bool is_victim = thread->operation == culprit->matched.operation && thread->holding &&
                           reusectl_tag_counter(thread->tag) == culprit->counter;
    const struct trace_event event = {.kind = TRACE_HELD,
                                      .rank = is_victim ? RANK_ESSENTIAL : RANK_OUTLINE};

    if (thread->holding)
        record(thread, event, thread->site, "is held, about to check %s",
               name_tag(thread->tag).text);
    else
        record(thread, event, thread->site, "is held");
}

void record_stuck(const struct sim_thread *thread)
{
    record(thread, (struct trace_event){.kind = TRACE_STUCK, .rank = RANK_OUTLINE}, NULL,
           "goes round and round, and never finishes");
}

void record_end(const struct sim_thread *thread)
{
    if (!recorder_follows(thread))
        fold(thread, 1, 0);
}

void record_skip(const struct sim_thread *thread, uint64_t tag, uint64_t uses)
{
    struct trace_event event = {
        .kind = TRACE_SKIP, .thread = (int32_t)thread->worker.index, .reuses = uses};

    snprintf(event.text, sizeof event.text, "%s", name_tag(tag).text);
    append(&event);
}
