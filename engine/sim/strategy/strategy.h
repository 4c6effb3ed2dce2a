/*
 * A strategy decides which simulated thread runs next, and how far.
 *
 * An ordinary trial follows its seed alone. A search makes up an interleaving as it goes, and logs
 * each turn before it plays it, so that the log holds a witness however the run ends. A replay
 * follows such an interleaving. Searches and replays play their turns through play_turn(), and so
 * a replay does just what the search did.
 *
 * No expression in a strategy may draw two random numbers, because the compiler would choose their
 * order, and a seed would then not fix the run.
 *
 * A new strategy is a function here, a value of enum strategy, a line in engine/sim/sim.c, and a
 * share of the runs in hunt/plans.c.
 */
#ifndef ENGINE_SIM_STRATEGY_STRATEGY_H
#define ENGINE_SIM_STRATEGY_STRATEGY_H

#include "engine/sim/plan.h"
#include "engine/sim/scheduler.h"

/* An ordinary trial: threads stall at random, mostly just before a check. */
void strategy_stalls(uint64_t *random);
void strategy_replay(const struct sim_plan *plan);
/* Random turns, switches at conflicts, priorities, or laps that end where a tag is issued again. */
void strategy_search(const struct sim_plan *plan, uint64_t *random);
/* Holds a thread at a check, runs one lap, and tries many endings from a snapshot. */
void strategy_endings(const struct sim_plan *plan, uint64_t *random);
/* Runs a test program again and again, each time with other switches. */
void strategy_program(const struct sim_plan *plan, uint64_t *random);
/* Looks for no failure, but for the counters of a workload that has no annotations. */
void strategy_survey(const struct sim_plan *plan, uint64_t *random);

/* For any turn but a TURN_REPEAT or a TURN_VARY. */
enum stop play_turn(const struct turn *turn, struct triggers triggers);

#endif
