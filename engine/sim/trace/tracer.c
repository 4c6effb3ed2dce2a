#include "engine/sim/trace/tracer.h"

#include "engine/child/verdict.h"
#include "engine/sim/trace/accesses.h"
#include "engine/sim/trace/recorder.h"
#include "engine/sim/trace/tags.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    TAG_EVENTS = REUSECTL_EVENT_ISSUE | REUSECTL_EVENT_TAKE | REUSECTL_EVENT_COPY |
                 REUSECTL_EVENT_MATCH | REUSECTL_EVENT_MISMATCH | REUSECTL_EVENT_WRITE |
                 REUSECTL_EVENT_MISS | REUSECTL_EVENT_SAY,
    /* Tags are followed for so many operations of a lap, and again for its last so many uses. */
    WATCHED_OPERATIONS = 1 << 16,
    WATCHED_USES = 1 << 12,
    SHOWN_OF_REPEAT = 4, /* operations */
};

static const struct sim_thread *last_to_run;
static uint64_t event_count;

/* The TURN_LAP under way. */
static struct {
    bool expected; /* its advance has yet to begin */
    bool running;
    bool unwatched;
    uint64_t awaited;
    uint64_t operations;
    uint64_t uses_left; /* of the awaited tag's counter, as the last operation began */
    uint64_t most_uses; /* by one operation */
    uint64_t unwatched_operations;
} lap;

/* Operations that the TURN_REPEAT or TURN_VARY under way has begun. */
static uint64_t begun_in_repeat;

static bool is_built(void)
{
    return scheduler.run->request->info->instrumented;
}

static struct trace_moment next_moment(const struct sim_thread *thread)
{
    trace_log->focus.last_event = ++event_count;
    return (struct trace_moment){thread->operation, event_count};
}

uint32_t tracer_open(const struct sim_plan *plan)
{
    struct trace_log *const log = plan->trace_log ? plan->trace_log : trace_log_create();
    /* A witness has been shrunk, so its first suspect is needed. A trial outlives harmless ones. */
    const bool is_trial = plan->strategy == STRATEGY_STALLS;

    if (!log)
        verdict_give(OUTCOME_ERROR, "no memory to be had for the trace");
    recorder_open(log, plan->trace_log && !is_trial);
    tags_open(is_trial);
    accesses_open(is_trial);
    scheduler.tracing = true;
    return TAG_EVENTS;
}

__attribute__((noinline)) void on_false_match(void)
{
    shared_result->log.false_matches = ++trace_log->false_matches;
}

static void move_to_front(uint64_t *operations, uint64_t operation)
{
    uint32_t index = 0;

    while (index < FOCUS_LENGTH - 1 && operations[index] != operation)
        index++;
    for (; index > 0; index--)
        operations[index] = operations[index - 1];
    operations[0] = operation;
}

void tracer_lap(uint64_t awaited)
{
    lap.expected = true;
    lap.awaited = awaited;
}

static void watch_again(void)
{
    if (!lap.unwatched)
        return;
    lap.unwatched = false;
    recorder_fold((int32_t)last_to_run->worker.index, NO_COUNTER, lap.unwatched_operations);
    provenance_resume((int32_t)last_to_run->worker.index);
    scheduler_want(TAG_EVENTS);
}

static void show_progress(void)
{
    struct sim_log *const log = &shared_result->log;

    if (lap.operations == 1)
        log->lap_total = lap.uses_left;
    log->lap_done = lap.uses_left < log->lap_total ? log->lap_total - lap.uses_left : 0;
}

/* Returns whether the operation that now begins may be the one that ends the lap. */
static bool pace_lap(void)
{
    const uint64_t uses_left = provenance_uses_before(lap.awaited);

    if (lap.operations++ != 0 && uses_left <= lap.uses_left &&
        lap.uses_left - uses_left > lap.most_uses)
        lap.most_uses = lap.uses_left - uses_left;
    lap.uses_left = uses_left;
    if (lap.operations % WATCHED_OPERATIONS == 1)
        show_progress();
    if (uses_left <= WATCHED_USES + lap.most_uses) {
        watch_again();
    } else if (lap.operations == WATCHED_OPERATIONS &&
               scheduler.run->request->experiment->method != 1) {
        /* A witness of the first method is watched throughout, to keep the counts that it had. */
        lap.unwatched = trace_log->unwatched = true;
        lap.unwatched_operations = 0;
        scheduler_want(0);
    }
    return uses_left <= (lap.most_uses != 0 ? lap.most_uses : 1);
}

void tracer_begin(const struct sim_thread *thread, bool in_lap)
{
    bool wanted = !in_lap;

    if (lap.running)
        wanted = pace_lap();
    if (lap.unwatched)
        return;
    if (trace_log->repeat.running) {
        wanted = begun_in_repeat++ < SHOWN_OF_REPEAT;
        in_lap = true;
    }
    tags_begin(thread);
    recorder_begin(thread, wanted, in_lap);
    if (!in_lap)
        move_to_front(trace_log->focus.latest, thread->operation);
}

void tracer_end(const struct sim_thread *thread)
{
    if (lap.unwatched) {
        lap.unwatched_operations++;
        return;
    }
    if (is_built())
        accesses_end(thread);
    if (trace_log->repeat.running && !recorder_follows(thread))
        return;
    trace_log->repeat.accounted++;
    recorder_end(thread);
}

void tracer_switch(const struct sim_thread *thread)
{
    watch_again();
    lap.running = lap.expected;
    lap.expected = false;
    lap.operations = lap.most_uses = 0;
    accesses_flush();
    if (last_to_run && last_to_run != thread && last_to_run->busy) {
        move_to_front(trace_log->focus.interrupted, last_to_run->operation);
        if (recorder_follows(last_to_run) && !last_to_run->blocked)
            (is_built() ? accesses_held : tags_held)(last_to_run);
    }
    last_to_run = thread;
}

void tracer_fair_turn(void)
{
    last_to_run = NULL;
}

void tracer_stuck(const struct sim_thread *thread)
{
    struct trace_entry entry = entry_for(thread, TRACE_STUCK, RANK_OUTLINE, 0);

    move_to_front(trace_log->focus.latest, thread->operation);
    entry_set_text(&entry, "spins, and never finishes");
    if (is_built())
        accesses_stuck(thread, &entry);
    else
        tags_stuck(thread);
    if (recorder_follows(thread))
        recorder_append(&entry);
}

void tracer_event(const struct sim_thread *thread, enum reusectl_event event,
                  const struct reusectl_site *site, const volatile void *where, uint64_t first,
                  uint64_t second)
{
    if (lap.unwatched) {
        if (event == REUSECTL_EVENT_ISSUE)
            provenance_count(first, (struct trace_moment){thread->operation, ++event_count});
    } else if (!is_built()) {
        tags_event(thread,
                   &(struct probe_event){event, site, where, first, second, next_moment(thread)});
    }
}

void tracer_skip(const struct sim_thread *thread, uint64_t tag)
{
    tracer_switch(thread);
    tags_skip(thread, tag);
}

void tracer_access(const struct sim_thread *thread, const struct access *access)
{
    accesses_note(thread, access, next_moment(thread));
}

void tracer_block(const struct sim_thread *thread)
{
    accesses_block(thread);
}

void tracer_heap(const void *block, bool freeing, const void *code)
{
    if (scheduler.current)
        accesses_heap(scheduler.current, block, freeing, code);
}

void tracer_output(const char *bytes, size_t size)
{
    const size_t room = sizeof trace_log->output - 1;
    const size_t added = size < room ? size : room;
    const size_t length = trace_log->output_length < room ? trace_log->output_length : room;
    const size_t kept = length < room - added ? length : room - added;

    memmove(trace_log->output, trace_log->output + length - kept, kept);
    for (size_t at = 0; at < added; at++) {
        const char byte = bytes[size - added + at];

        trace_log->output[kept + at] = (char)(byte != '\0' ? byte : ' ');
    }
    trace_log->output_length = (uint32_t)(kept + added);
}

void tracer_repeat_begin(const struct turn *turn)
{
    const struct turn *const period = turn + 1;

    begun_in_repeat = 0;
    trace_log->repeat.running = true;
    trace_log->repeat.accounted = scheduler.operations;
    trace_log->repeat.thread = TRACE_NO_THREAD;
    for (uint64_t index = 0; index < turn->steps && period[index].thread == period->thread;
         index++) {
        if (index + 1 == turn->steps && period->thread < scheduler.count)
            trace_log->repeat.thread = (int32_t)period->thread;
    }
}

void tracer_repeat_end(uint64_t operations, uint64_t skipped)
{
    (void)operations;
    (void)skipped;
    accesses_lap_ended();
    trace_log_end_lap(trace_log, scheduler.operations);
}

void reusectl_on_say(const char *format, ...)
{
    const struct sim_thread *const thread = scheduler.current;
    va_list arguments;

    if (!thread || !scheduler.tracing || !recorder_follows(thread) || !recorder_has_room(thread))
        return;

    struct trace_entry entry = entry_for(thread, TRACE_SAY, RANK_OUTLINE, 0);

    va_start(arguments, format);
    vsnprintf(entry.event.text, sizeof entry.event.text, format, arguments);
    va_end(arguments);
    if (is_built() || !recorder_has_seen(&entry))
        recorder_append(&entry);
}
