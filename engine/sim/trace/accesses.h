/* The tracer's half for built workloads: finds the ABA to blame, and words each access. */
#ifndef ENGINE_SIM_TRACE_ACCESSES_H
#define ENGINE_SIM_TRACE_ACCESSES_H

#include "engine/sim/scheduler.h"
#include "engine/sim/trace/trace_log.h"

/* `prefer_latest` says which of several like ABAs to blame. */
void accesses_open(bool prefer_latest);
void accesses_end(const struct sim_thread *thread);
void accesses_note(const struct sim_thread *thread, const struct access *access,
                   struct trace_moment now);
/* A plain write is made after its hook. This looks at what it wrote, before anyone else runs. */
void accesses_flush(void);

void accesses_held(const struct sim_thread *thread);
void accesses_block(const struct sim_thread *thread);
void accesses_heap(const struct sim_thread *thread, const void *block, bool freeing,
                   const void *code);
void accesses_lap_ended(void);
/* Adds to the entry where the thread is, and what it waits for. */
void accesses_stuck(const struct sim_thread *thread, struct trace_entry *entry);

#endif
