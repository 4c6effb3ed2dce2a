/* How the simulator's drivers choose their calls, and make the last ones. */
#ifndef ENGINE_CHECK_SIM_CALL_H
#define ENGINE_CHECK_SIM_CALL_H

#include "engine/check/driver.h"
#include "engine/sim/scheduler.h"

/* A line for the trace. A lap is not traced, even in a run that is. */
#define TRACE_CALL(...) (REUSECTL_UNLIKELY(scheduler.tracing) ? REUSECTL_SAY(__VA_ARGS__) : (void)0)

/*
 * The mix of calls drifts. For a while it steers toward one depth, and then it draws another. Each
 * power of two gets about the same share of the calls, so a run sees a structure both empty and
 * full, whatever its capacity.
 */
struct mix {
    int64_t goal;
    uint32_t quarters;   /* how often a call heads for the goal */
    uint32_t calls_left; /* that do something, before the next goal */
    uint32_t refusals;   /* in a row */
};

/* CALL_ADD or CALL_REMOVE. In a repeated period the goal stays as it is. */
enum shape_call mix_draw(struct mix *mix, int64_t depth, uint64_t *random);

/* Says what came of a call that mix_draw() chose. */
void mix_note(struct mix *mix, bool done);

/*
 * Runs the body as one operation of a thread, after all that any thread has done. False if the
 * thread is blocked, or ends up so.
 */
bool call_at_rest(uint32_t thread, void (*body)(void *state), void *state);

#endif
