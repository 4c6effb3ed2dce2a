/*
 * When the calls of a simulated run began and ended, and which of them precede which.
 *
 * Under sequential consistency a clock decides. Under a weak model one call can end before another
 * begins and still not be visible to it, so the end must also happen before the start.
 */
#ifndef ENGINE_CHECK_MOMENT_H
#define ENGINE_CHECK_MOMENT_H

#include "engine/sim/weak_memory.h"

struct call_start {
    uint64_t time;
    uint64_t *seen; /* under a weak model, the latest mark of each thread that happens before it */
};

struct call_end {
    uint64_t time; /* 0 for none */
    uint64_t mark;
    uint32_t thread;
};

extern uint64_t moment_clock;

/* Both are for the current thread. Give each start to moment_forget() once it is done with. */
struct call_start moment_start(void);
struct call_end moment_end(uint32_t thread);
void moment_forget(struct call_start *start);

/*
 * A time that leaves the clock as it is, for the calls of a repeated period. All that take it
 * between two other moments count as simultaneous.
 */
static inline uint64_t moment_untimed(void)
{
    return moment_clock + 1;
}

static inline bool precedes(const struct call_end *end, const struct call_start *start)
{
    return end->time < start->time && (!start->seen || start->seen[end->thread] >= end->mark);
}

#endif
