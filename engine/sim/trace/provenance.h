/*
 * Follows each tag from its issue through every word and thread that it passes, so that two
 * issues of the same bits can be told apart. The algorithm never sees any of this.
 */
#ifndef ENGINE_SIM_TRACE_PROVENANCE_H
#define ENGINE_SIM_TRACE_PROVENANCE_H

#include "engine/sim/scheduler.h"
#include "engine/sim/trace/trace_log.h"

struct probe_event {
    enum reusectl_event kind;
    const struct reusectl_site *site;
    const volatile void *where;
    uint64_t first;
    uint64_t second;
    struct trace_moment moment;
};

void provenance_open(void);

/* Returns true, and fills in `match`, if the event is a false match that can do harm. */
bool provenance_follow(const struct sim_thread *thread, const struct probe_event *event,
                       struct aba *match);
/* The counter has been moved to `tag`. Returns how many uses that stands for. */
uint64_t provenance_skip(uint64_t tag);
/* How many more uses its counter needs to issue the tag. */
uint64_t provenance_uses_before(uint64_t tag);
/* Whether a thread's own counter lives there, and if so its latest tag. */
bool provenance_counter_at(const volatile void *where, uint64_t *tag);

/* In the middle of a lap, an issue is only counted. Afterwards the counts go into the log. */
void provenance_count(uint64_t tag, struct trace_moment now);
void provenance_resume(int32_t thread);

#endif
