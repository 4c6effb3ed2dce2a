#include "engine/sim/trace/trace_log.h"

#include <stddef.h>
#include <string.h>
#include <sys/mman.h>

struct trace_log *trace_log_create(void)
{
    struct trace_log *const log =
        mmap(NULL, sizeof *log, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    return log != MAP_FAILED ? log : NULL;
}

void trace_log_destroy(struct trace_log *log)
{
    munmap(log, sizeof *log);
}

void trace_log_refocus(struct trace_log *log)
{
    const size_t start = offsetof(struct trace_log, focus);

    log->earlier_focus = log->focus;
    log->has_earlier_focus = true;
    memset((char *)log + start, 0, offsetof(struct trace_log, entries) - start);
}

#define END_STRING(array) ((array)[sizeof(array) - 1] = '\0')

void trace_log_accept(struct trace_log *log)
{
    END_STRING(log->mistake);
    END_STRING(log->word);
    END_STRING(log->place);
    if (log->repeat.thread < 0 || log->repeat.thread >= MAX_THREADS)
        log->repeat.thread = TRACE_NO_THREAD;
    if (log->output_length >= sizeof log->output)
        log->output_length = 0;
    log->output[log->output_length] = '\0';
    if (log->block_count > TRACE_LOG_BLOCKS)
        log->block_count = 0;
    for (uint32_t index = 0; index < log->block_count; index++)
        END_STRING(log->blocks[index]);
    if (log->entry_count > TRACE_LOG_ENTRIES)
        log->entry_count = 0;
    for (uint32_t index = 0; index < log->entry_count; index++) {
        struct trace_event *const event = &log->entries[index].event;

        if (event->kind >= TRACE_KINDS || event->thread < TRACE_NO_THREAD ||
            event->thread >= MAX_THREADS)
            log->entry_count = index;
        END_STRING(event->site);
        END_STRING(event->function);
        END_STRING(event->text);
    }
}

void trace_log_end_lap(struct trace_log *log, uint64_t operations)
{
    if (log->repeat.running && operations > log->repeat.accounted && !log->incomplete &&
        log->entry_count < TRACE_LOG_ENTRIES)
        log->entries[log->entry_count++] =
            (struct trace_entry){{TRACE_FOLD, .thread = log->repeat.thread,
                                  .operations = operations - log->repeat.accounted},
                                 .counter = NO_COUNTER,
                                 .in_lap = true};
    log->repeat.running = false;
}

bool aba_includes(const struct aba *aba, uint64_t event)
{
    return event != 0 && (event == aba->issued.event || event == aba->taken.event ||
                          event == aba->reissued.event || event == aba->matched.event ||
                          event == aba->damage.event);
}

int32_t followed_position(const struct followed_operations *followed, uint64_t operation)
{
    for (uint32_t index = 0; index < followed->count; index++) {
        if (followed->operations[index] == operation)
            return (int32_t)index;
    }
    return -1;
}

static void follow(struct followed_operations *followed, uint64_t operation, bool key)
{
    if (operation == 0 || followed->count == FOCUS_LENGTH ||
        followed_position(followed, operation) >= 0)
        return;
    followed->operations[followed->count++] = operation;
    followed->key_count += key;
}

struct followed_operations operations_in_focus(const struct focus *focus)
{
    const struct aba *const culprit = &focus->culprit;
    const bool no_culprit = culprit->matched.event == 0;
    struct followed_operations followed = {0};

    follow(&followed, culprit->matched.operation, true);
    follow(&followed, culprit->taken.operation, true);
    follow(&followed, culprit->reissued.operation, true);
    follow(&followed, culprit->issued.operation, true);
    follow(&followed, culprit->damage.operation, true);
    follow(&followed, focus->latest[0], no_culprit);
    for (uint32_t index = 0; index < FOCUS_LENGTH; index++)
        follow(&followed, focus->interrupted[index], no_culprit);
    for (uint32_t index = 1; index < FOCUS_LENGTH; index++)
        follow(&followed, focus->latest[index], false);
    return followed;
}
