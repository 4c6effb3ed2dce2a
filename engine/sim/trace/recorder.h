/* Puts the events of a few chosen operations into words, in the log. The rest it only counts. */
#ifndef ENGINE_SIM_TRACE_RECORDER_H
#define ENGINE_SIM_TRACE_RECORDER_H

#include "engine/sim/log.h"
#include "engine/sim/scheduler.h"

struct probe_event {
    uint64_t number;
    enum reusectl_event event;
    const struct reusectl_site *site;
    const volatile void *where;
    uint64_t first;
    uint64_t second;
    uint64_t reuses; /* not 0 for a false match */
};

void recorder_open(const struct trace_focus *focus);
bool recorder_follows(const struct sim_thread *thread);

void record_event(const struct sim_thread *thread, const struct probe_event *observed);
void record_saying(const struct sim_thread *thread, const char *text);
void record_held(const struct sim_thread *thread);
void record_stuck(const struct sim_thread *thread);
void record_end(const struct sim_thread *thread);
void record_skip(const struct sim_thread *thread, uint64_t tag, uint64_t uses);

#endif
