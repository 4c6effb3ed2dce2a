/* The tracer's half for annotated workloads: finds the false match to blame, and words events. */
#ifndef ENGINE_SIM_TRACE_TAGS_H
#define ENGINE_SIM_TRACE_TAGS_H

#include "engine/sim/trace/provenance.h"

/* `prefer_latest` says which of several false matches to blame. */
void tags_open(bool prefer_latest);
void tags_begin(const struct sim_thread *thread);
void tags_event(const struct sim_thread *thread, const struct probe_event *event);
void tags_held(const struct sim_thread *thread);
void tags_skip(const struct sim_thread *thread, uint64_t tag);
void tags_stuck(const struct sim_thread *thread);

#endif
