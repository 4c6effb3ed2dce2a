#include "engine/sim/narrator.h"

#include "engine/child/verdict.h"
#include "engine/sim/names.h"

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

void narrator_open(const struct leads *leads)
{
    const bool no_culprit = leads->culprit.matched.event == 0;

    culprit = &leads->culprit;
    follow(culprit->matched.operation, true);
    follow(culprit->taken.operation, true);
    follow(culprit->reissued.operation, true);
    follow(culprit->issued.operation, true);
    follow(culprit->damage.operation, true);
    follow(leads->latest[0], no_culprit);
    for (uint32_t index = 0; index < LEAD_OPERATIONS; index++)
        follow(leads->interrupted[index], no_culprit);
    for (uint32_t index = 1; index < LEAD_OPERATIONS; index++)
        follow(leads->latest[index], false);
}

bool narrator_follows(const struct actor *actor)
{
    return find_followed(actor->operation) != NULL;
}

/* A field's load and its CAS both check the tag, and to the reader that is one check. */
static bool supersedes(const struct story_event *event, const struct story_event *last)
{
    return event->kind == STORY_FALSE_MATCH && last->kind == STORY_FALSE_MATCH &&
           event->rank < last->rank && event->operation == last->operation &&
           strcmp(event->site, last->site) == 0;
}

static void append(const struct story_event *event)
{
    struct sim_log *const log = &child_outbox->log;

    if (log->event_count > 0 && supersedes(event, &log->events[log->event_count - 1]))
        log->event_count--;
    if (log->event_count < LOG_MAX_EVENTS)
        log->events[log->event_count++] = *event;
}

static void fold(const struct actor *actor, uint64_t operations, uint64_t reuses)
{
    struct sim_log *const log = &child_outbox->log;
    const int32_t thread = (int32_t)actor->worker.index;

    if (log->event_count == 0 || log->events[log->event_count - 1].kind != STORY_FOLD)
        append(&(struct story_event){.kind = STORY_FOLD, .thread = thread});

    struct story_event *const event = &log->events[log->event_count - 1];

    if (event->kind != STORY_FOLD)
        return;
    if (event->thread != thread)
        event->thread = STORY_NO_THREAD;
    event->operations += operations;
    event->reuses += reuses;
}

/* A thread that spins does the same thing over and over. */
static bool was_told(const struct story_event *event)
{
    const struct sim_log *const log = &child_outbox->log;

    for (const struct story_event *told = log->events; told < log->events + log->event_count;
         told++) {
        if (told->operation == event->operation && told->kind == event->kind &&
            strcmp(told->text, event->text) == 0 && strcmp(told->site, event->site) == 0)
            return true;
    }
    return false;
}

static __attribute__((format(printf, 4, 5))) void tell(const struct actor *actor,
                                                       struct story_event event,
                                                       const struct reusectl_site *site,
                                                       const char *format, ...)
{
    struct followed *const entry = find_followed(actor->operation);
    va_list arguments;

    event.thread = (int32_t)actor->worker.index;
    event.operation = actor->operation;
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

static uint32_t rank_of(const struct happening *happening, enum story_rank usual)
{
    const uint64_t number = happening->number;

    return number == culprit->issued.event || number == culprit->taken.event ||
                   number == culprit->reissued.event || number == culprit->matched.event ||
                   number == culprit->damage.event
               ? RANK_ESSENTIAL
               : usual;
}

static struct story_event headed(enum story_kind kind, const struct happening *happening,
                                 enum story_rank usual)
{
    return (struct story_event){
        .kind = kind, .rank = rank_of(happening, usual), .reuses = happening->reuses};
}

static void tell_write(const struct actor *actor, const struct happening *happening)
{
    const bool damage = happening->number == culprit->damage.event;
    /* Naming numbers the blocks, so its order must not be the compiler's choice. */
    const struct name place = name_place(happening->where);
    const struct name before = name_value(happening->where, happening->first);
    const struct name after = name_value(happening->where, happening->second);

    if (damage || happening->first != happening->second)
        tell(actor, headed(damage ? STORY_DAMAGE : STORY_WRITE, happening, RANK_ACTION),
             happening->site, "changes %s from %s to %s", place.text, before.text, after.text);
}

static void tell_miss(const struct actor *actor, const struct happening *happening)
{
    const struct name place = name_place(happening->where);
    const struct name expected = name_value(happening->where, happening->first);
    const struct name found = name_value(happening->where, happening->second);

    tell(actor, headed(STORY_MISS, happening, RANK_ACTION), happening->site,
         "cannot change %s: it holds %s, not %s", place.text, found.text, expected.text);
}

static void tell_check(const struct actor *actor, const struct happening *happening)
{
    const struct name place = name_place(happening->where);
    const struct name tag = name_tag(happening->first);

    if (happening->event == REUSECTL_EVENT_MISMATCH)
        tell(actor, headed(STORY_MISMATCH, happening, RANK_DETAIL), happening->site,
             "expects %s in %s, and finds %s", tag.text, place.text,
             name_tag(happening->second).text);
    else if (happening->reuses != 0)
        tell(actor, headed(STORY_FALSE_MATCH, happening, RANK_OUTLINE), happening->site,
             "finds %s in %s%s", tag.text, place.text,
             happening->number == culprit->matched.event
                 ? ", as it expects, but that is another issue of the tag"
                 : "");
    else if (actor->tag == happening->first && actor->site == happening->site)
        tell(actor, headed(STORY_MATCH, happening, RANK_DETAIL), happening->site,
             "finds %s in %s still", tag.text, place.text);
}

void narrate_event(const struct actor *actor, const struct happening *happening)
{
    const uint64_t tag = happening->first;

    if (!narrator_follows(actor)) {
        if (happening->event == REUSECTL_EVENT_ISSUE && culprit->matched.event != 0 &&
            reusectl_tag_counter(tag) == culprit->counter)
            fold(actor, 0, 1);
    } else if (happening->event == REUSECTL_EVENT_ISSUE) {
        tell(actor, headed(STORY_ISSUE, happening, RANK_DETAIL), happening->site, "issues %s%s",
             name_tag(tag).text, happening->number == culprit->reissued.event ? " AGAIN" : "");
    } else if (happening->event == REUSECTL_EVENT_TAKE) {
        if (happening->site)
            tell(actor, headed(STORY_TAKE, happening, RANK_DETAIL), happening->site,
                 "takes %s from %s", name_tag(tag).text, name_place(happening->where).text);
        else if (happening->number == culprit->taken.event)
            tell(actor, headed(STORY_TAKE, happening, RANK_DETAIL), NULL,
                 "takes %s from the descriptor that it helps", name_tag(tag).text);
    } else if (happening->event == REUSECTL_EVENT_WRITE) {
        tell_write(actor, happening);
    } else if (happening->event == REUSECTL_EVENT_MISS) {
        tell_miss(actor, happening);
    } else if (happening->event != REUSECTL_EVENT_COPY) {
        tell_check(actor, happening);
    }
}

void narrate_saying(const struct actor *actor, const char *text)
{
    tell(actor, (struct story_event){.kind = STORY_SAY, .rank = RANK_OUTLINE}, NULL, "%s", text);
}

void narrate_held(const struct actor *actor)
{
    const bool is_victim = actor->operation == culprit->matched.operation && actor->holding &&
                           reusectl_tag_counter(actor->tag) == culprit->counter;
    const struct story_event event = {.kind = STORY_HELD,
                                      .rank = is_victim ? RANK_ESSENTIAL : RANK_OUTLINE};

    if (actor->holding)
        tell(actor, event, actor->site, "is held, about to check %s", name_tag(actor->tag).text);
    else
        tell(actor, event, actor->site, "is held");
}

void narrate_stuck(const struct actor *actor)
{
    tell(actor, (struct story_event){.kind = STORY_STUCK, .rank = RANK_OUTLINE}, NULL,
         "goes round and round, and never finishes");
}

void narrate_end(const struct actor *actor)
{
    if (!narrator_follows(actor))
        fold(actor, 1, 0);
}

void narrate_skip(const struct actor *actor, uint64_t tag, uint64_t uses)
{
    struct story_event event = {
        .kind = STORY_SKIP, .thread = (int32_t)actor->worker.index, .reuses = uses};

    snprintf(event.text, sizeof event.text, "%s", name_tag(tag).text);
    append(&event);
}
