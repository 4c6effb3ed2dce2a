#include "engine/sim/trace/tracer.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/sim/trace/provenance.h"
#include "engine/sim/trace/recorder.h"

#include <stdarg.h>
#include <stdio.h>

/* The false match that led to an operation's first wrong write, and what followed from it. */
struct suspect {
    struct false_match match;
    bool acting; /* it has taken no new tag since, so its writes still follow from the match */
    const volatile void *source; /* of the last tag that it took */
};

enum { RECENT_WRITES = 64 };

static struct recent_write {
    const volatile void *where;
    struct moment moment;
} recent_writes[RECENT_WRITES];
static uint64_t write_count;

static struct suspect *suspects;
static const struct sim_thread *last_to_run;
static uint64_t event_count;
static bool recording;
/* An interleaving has been shrunk, so its first suspect is needed. A trial goes on after harmless
 * ones. */
static bool prefer_latest;

uint32_t tracer_open(const struct sim_plan *plan)
{
    suspects = child_map(MAX_THREADS * sizeof *suspects);
    provenance_open();
    scheduler.tracing = true;
    prefer_latest = plan->strategy == STRATEGY_STALLS;
    recording = plan->focus != NULL;
    if (recording)
        recorder_open(plan->focus);
    return REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_TAKE | REUSECTL_EVENT_COPY | REUSECTL_EVENT_MATCH |
           REUSECTL_EVENT_MISMATCH | REUSECTL_EVENT_WRITE | REUSECTL_EVENT_MISS |
           (recording ? REUSECTL_EVENT_SAY : 0);
}

static void move_to_front(uint64_t *operations, uint64_t operation)
{
    uint32_t index = 0;

    while (index < FOCUS_OPERATIONS - 1 && operations[index] != operation)
        index++;
    for (; index > 0; index--)
        operations[index] = operations[index - 1];
    operations[0] = operation;
}

void tracer_begin(const struct sim_thread *thread, bool in_lap)
{
    suspects[thread->worker.index] = (struct suspect){0};
    if (!in_lap)
        move_to_front(shared_result->log.focus.latest, thread->operation);
}

void tracer_end(const struct sim_thread *thread)
{
    if (recording)
        record_end(thread);
}

static void accuse(const struct false_match *match)
{
    struct false_match *const culprit = &shared_result->log.focus.culprit;
    const bool wrote = match->damage.event != 0;
    const bool culprit_wrote = culprit->damage.event != 0;

    if (culprit->matched.event == 0 || culprit->matched.event == match->matched.event ||
        (wrote != culprit_wrote ? wrote : prefer_latest))
        *culprit = *match;
}

/* Of the writes that follow a false match, the last plain one is the damage; else the first. */
static void note_write(const struct sim_thread *thread, const volatile void *where, uint64_t after)
{
    struct suspect *const suspect = &suspects[thread->worker.index];
    uint64_t tag;
    const bool plain = !provenance_counter_at(where, &tag) &&
                       !scheduler.run->workload->tag_names[reusectl_tag_kind(after)];

    if (!plain && suspect->match.damage.event != 0)
        return;
    suspect->match.damage = (struct moment){thread->operation, event_count};
    accuse(&suspect->match);
}

/* A place for a debugger's breakpoint; docs/hunting.md names it. */
static __attribute__((noinline)) void on_false_match(void)
{
    shared_result->log.focus.false_matches++;
}

void tracer_event(const struct sim_thread *thread, enum reusectl_event event,
                  const struct reusectl_site *site, const volatile void *where, uint64_t first,
                  uint64_t second)
{
    struct suspect *const suspect = &suspects[thread->worker.index];
    struct false_match match = {0};

    if (provenance_follow(thread, ++event_count, event, site, where, first, &match)) {
        on_false_match();
        if (suspect->match.damage.event == 0)
            suspect->match = match;
        suspect->acting = true;
        accuse(&suspect->match);
    } else if (event == REUSECTL_EVENT_WRITE && suspect->acting && first != second) {
        note_write(thread, where, second);
    } else if (event == REUSECTL_EVENT_ISSUE || (event == REUSECTL_EVENT_TAKE && site)) {
        suspect->acting = false;
    }
    if (event == REUSECTL_EVENT_TAKE && site)
        suspect->source = where;
    if (event == REUSECTL_EVENT_WRITE && first != second)
        recent_writes[write_count++ % RECENT_WRITES] =
            (struct recent_write){where, {thread->operation, event_count}};
    if (recording)
        record_event(thread, &(struct probe_event){event_count, event, site, where, first, second,
                                                   match.reuses});
}

void tracer_switch(const struct sim_thread *thread)
{
    if (last_to_run && last_to_run != thread && last_to_run->busy) {
        move_to_front(shared_result->log.focus.interrupted, last_to_run->operation);
        if (recording)
            record_held(last_to_run);
    }
    last_to_run = thread;
}

void tracer_fair_turn(void)
{
    last_to_run = NULL;
}

void tracer_skip(const struct sim_thread *thread, uint64_t tag)
{
    const uint64_t uses = provenance_skip(tag);

    tracer_switch(thread);
    if (recording)
        record_skip(thread, tag, uses);
}

/* With no false match to blame, the damage is the write of the tag that a thread keeps meeting. */
static void accuse_writer(const volatile void *where)
{
    struct false_match *const culprit = &shared_result->log.focus.culprit;

    for (uint64_t back = 1; back <= write_count && back <= RECENT_WRITES; back++) {
        const struct recent_write *const write =
            &recent_writes[(write_count - back) % RECENT_WRITES];

        if (write->where == where && culprit->matched.event == 0 && culprit->damage.event == 0)
            culprit->damage = write->moment;
    }
}

void tracer_stuck(const struct sim_thread *thread)
{
    accuse_writer(suspects[thread->worker.index].source);
    move_to_front(shared_result->log.focus.latest, thread->operation);
    if (recording)
        record_stuck(thread);
}

void reusectl_on_say(const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;

    if (!scheduler.current || !recording || !recorder_follows(scheduler.current))
        return;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    record_saying(scheduler.current, text);
}

void tracer_access(const struct sim_thread *thread, const struct access *access)
{
    (void)thread;
    (void)access;
}

void tracer_block(const struct sim_thread *thread)
{
    (void)thread;
}

void tracer_repeat_begin(const struct turn *turn)
{
    (void)turn;
}

void tracer_repeat_end(uint64_t operations, uint64_t skipped)
{
    (void)operations;
    (void)skipped;
}

void tracer_stale_load(const struct traced_store *read, const struct traced_store *missed)
{
    (void)read;
    (void)missed;
}

void tracer_race(const struct access *access, uint32_t other_thread, const void *other_code)
{
    (void)access;
    (void)other_thread;
    (void)other_code;
}

void tracer_heap(const void *block, bool freeing, const void *code)
{
    (void)block;
    (void)freeing;
    (void)code;
}

void tracer_output(const char *bytes, size_t size)
{
    (void)bytes;
    (void)size;
}

void tracer_lap(uint64_t awaited)
{
    (void)awaited;
}
