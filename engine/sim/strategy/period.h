/* Draws the few operations that a lap repeats. */
#ifndef ENGINE_SIM_STRATEGY_PERIOD_H
#define ENGINE_SIM_STRATEGY_PERIOD_H

#include "engine/sim/plan.h"

enum { LONGEST_PERIOD = 6, NO_THREAD = UINT32_MAX >> 1 };

struct period {
    uint32_t length;
    struct turn turns[LONGEST_PERIOD];
};

/*
 * Draws a period that is likely to balance, and plays it once, in the log. It leaves out the thread
 * `held`, and takes only the thread `owner`; either may be NO_THREAD. False if an operation could
 * not finish, or if no thread would make a call.
 */
bool period_try(struct period *period, uint32_t held, uint32_t owner, uint64_t *random);

/* Logs a turn of that kind with the period after it, and calls repeat_begin(). */
void period_begin(const struct period *period, enum turn_kind kind);

#endif
