/*
 * Plays a TURN_REPEAT or a TURN_VARY: the few turns that follow it, again and again. A search does
 * so piece by piece, since it learns only on the way how many repeats it needs.
 *
 * The repeats end early if a thread gets stuck or blocks. The run's ending is the same however
 * they were divided into pieces, and whether or not they were fast-forwarded.
 */
#ifndef ENGINE_SIM_LAP_REPEAT_H
#define ENGINE_SIM_LAP_REPEAT_H

#include "engine/sim/lap/fast_forward.h"
#include "engine/sim/plan.h"

enum { MAX_PERIOD_TURNS = 64 };

/* If `logged` is not NULL, its count is kept ahead of the repeats, any of which may end the run. */
void repeat_begin(const struct turn *turn, struct turn *logged);
/* Runs them all. */
bool repeat_run(uint64_t repeats);
/*
 * Fast-forwards where that is worthwhile, spending at most `most_to_learn` repeats on finding a
 * period. Short of FAST_FORWARD_DONE, only some of the repeats were done.
 */
enum fast_forward_result repeat_fast(uint64_t repeats, uint64_t most_to_learn);
uint64_t repeat_count(void);
/* In repeats; 0 where it is not known. */
uint64_t repeat_stride(void);
void repeat_end(void);
/* The same, for a run that is about to be restored: a thread that is stuck is left as it is. */
void repeat_abandon(void);

/* All of that, for a turn that is being replayed. */
void repeat_play(const struct turn *turn, const struct sim_plan *plan);

#endif
