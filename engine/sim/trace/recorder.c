#include "engine/sim/trace/recorder.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    ENTRIES_PER_OPERATION = 160,
    RESERVED_ENTRIES = 256, /* of a second run, for the failure's own events */
};

struct trace_log *trace_log;

static struct followed_operations followed;

/* Each thread's operation. */
static struct recording {
    bool wanted;
    bool in_lap;
    uint32_t first_entry;
    uint32_t entries;
} recordings[MAX_THREADS];

void recorder_open(struct trace_log *log, bool everything)
{
    trace_log = log;
    if (log->has_earlier_focus)
        followed = operations_in_focus(&log->earlier_focus);
    else
        log->incomplete = !everything;
}

void recorder_begin(const struct sim_thread *thread, bool wanted, bool in_lap)
{
    if (trace_log->has_earlier_focus)
        wanted = scheduler.run->request->info->is_program ||
                 followed_position(&followed, thread->operation) >= 0;
    recordings[thread->worker.index] =
        (struct recording){wanted, in_lap, .first_entry = trace_log->entry_count};
}

bool recorder_follows(const struct sim_thread *thread)
{
    return recordings[thread->worker.index].wanted && !trace_log->incomplete;
}

bool recorder_needs(uint64_t event)
{
    return trace_log->has_earlier_focus && aba_includes(&trace_log->earlier_focus.culprit, event);
}

struct trace_entry entry_for(const struct sim_thread *thread, enum trace_kind kind,
                             enum trace_rank rank, uint64_t number)
{
    return (struct trace_entry){
        .event = {kind, rank, (int32_t)thread->worker.index, .operation = thread->operation},
        .number = number,
        .counter = NO_COUNTER,
        .in_lap = recordings[thread->worker.index].in_lap,
    };
}

void entry_set_text(struct trace_entry *entry, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(entry->event.text, sizeof entry->event.text, format, arguments);
    va_end(arguments);
}

struct trace_entry *recorder_append(const struct trace_entry *entry)
{
    if (trace_log->entry_count >= TRACE_LOG_ENTRIES)
        trace_log->incomplete = true;
    if (trace_log->incomplete)
        return NULL;

    struct trace_entry *const added = &trace_log->entries[trace_log->entry_count];

    *added = *entry;
    trace_log->entry_count++;
    if (entry->event.operation != 0 && !entry->optional)
        recordings[entry->event.thread].entries++;
    return added;
}

bool recorder_has_room(const struct sim_thread *thread)
{
    if (!trace_log->has_earlier_focus)
        return true;
    return trace_log->entry_count < TRACE_LOG_ENTRIES - RESERVED_ENTRIES &&
           (scheduler.run->request->info->is_program ||
            recordings[thread->worker.index].entries < ENTRIES_PER_OPERATION);
}

bool recorder_has_seen(const struct trace_entry *entry)
{
    const struct trace_event *const event = &entry->event;

    for (uint32_t index = recordings[event->thread].first_entry; index < trace_log->entry_count;
         index++) {
        const struct trace_event *const seen = &trace_log->entries[index].event;

        if (seen->operation == event->operation && seen->kind == event->kind &&
            !recorder_needs(trace_log->entries[index].number) &&
            strcmp(seen->text, event->text) == 0 && strcmp(seen->site, event->site) == 0)
            return true;
    }
    return false;
}

/* The fold of that counter among those that the log ends with. */
static struct trace_entry *open_fold(int32_t counter)
{
    for (uint32_t index = trace_log->entry_count; index-- > 0;) {
        struct trace_entry *const entry = &trace_log->entries[index];

        if (entry->event.kind != TRACE_FOLD || entry->event.operation != 0)
            break;
        if (entry->counter == counter)
            return entry;
    }
    return NULL;
}

void recorder_fold(int32_t thread, int32_t counter, uint64_t count)
{
    if (trace_log->incomplete || (trace_log->has_earlier_focus && counter != NO_COUNTER &&
                                  counter != trace_log->earlier_focus.culprit.counter))
        return;

    struct trace_entry *fold = open_fold(counter);

    if (!fold)
        fold = recorder_append(
            &(struct trace_entry){{TRACE_FOLD, .thread = thread}, .counter = counter});
    if (!fold)
        return;
    if (fold->event.thread != thread)
        fold->event.thread = TRACE_NO_THREAD;
    if (counter == NO_COUNTER)
        fold->event.operations += count;
    else
        fold->event.reuses += count;
}

void recorder_end(const struct sim_thread *thread)
{
    if (!recorder_follows(thread)) {
        recorder_fold((int32_t)thread->worker.index, NO_COUNTER, 1);
        return;
    }

    struct trace_entry end = entry_for(thread, TRACE_FOLD, RANK_ESSENTIAL, 0);

    end.event.operations = 1;
    recorder_append(&end);
}
