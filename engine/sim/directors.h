/* The ways to decide which simulated thread goes next. */
#ifndef ENGINE_SIM_DIRECTORS_H
#define ENGINE_SIM_DIRECTORS_H

#include "engine/sim/plan.h"
#include "engine/sim/stage.h"

void direct_stalls(uint64_t *random);
void direct_script(const struct script *script);
/* Makes up a script as it goes, and leaves it in the log. */
void direct_search(const struct sim_plan *plan, uint64_t *random);

enum stop play_move(const struct move *move, struct triggers triggers);

#endif
