/* The ways to decide which simulated thread goes next. */
#ifndef ENGINE_SIM_STRATEGY_STRATEGY_H
#define ENGINE_SIM_STRATEGY_STRATEGY_H

#include "engine/sim/plan.h"
#include "engine/sim/scheduler.h"

void strategy_stalls(uint64_t *random);
void strategy_replay(const struct interleaving *interleaving);
/* Makes up an interleaving as it goes, and leaves it in the log. */
void strategy_search(const struct sim_plan *plan, uint64_t *random);

enum stop play_turn(const struct turn *turn, struct triggers triggers);

#endif
