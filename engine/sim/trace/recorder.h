/* Decides which operations of a traced run are put into words, and adds entries to the log. */
#ifndef ENGINE_SIM_TRACE_RECORDER_H
#define ENGINE_SIM_TRACE_RECORDER_H

#include "engine/sim/scheduler.h"
#include "engine/sim/trace/trace_log.h"

extern struct trace_log *trace_log;

/* Without `everything`, a first run records nothing, and only finds the focus. */
void recorder_open(struct trace_log *log, bool everything);

/* `wanted` is false in the part of a lap that is not expected to matter. */
void recorder_begin(const struct sim_thread *thread, bool wanted, bool in_lap);
void recorder_end(const struct sim_thread *thread);
/* Whether the thread's operation is being recorded. */
bool recorder_follows(const struct sim_thread *thread);
/* Whether an earlier run found that the event matters, so that it must be recorded. */
bool recorder_needs(uint64_t event);

/* An entry with its kind, rank, thread and operation. */
struct trace_entry entry_for(const struct sim_thread *thread, enum trace_kind kind,
                             enum trace_rank rank, uint64_t number);
void entry_set_text(struct trace_entry *entry, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Returns the entry in the log, or NULL if that is full. */
struct trace_entry *recorder_append(const struct trace_entry *entry);
/* Whether the thread's operation may have another entry. */
bool recorder_has_room(const struct sim_thread *thread);
/* Whether the operation already has such an entry, as that of a spinning thread will. */
bool recorder_has_seen(const struct trace_entry *entry);
/* Counts operations that were not recorded, or with a counter, its reuses in them. */
void recorder_fold(int32_t thread, int32_t counter, uint64_t count);

#endif
