/* What the searching strategies share: drawing turns, logging them and playing them. */
#ifndef ENGINE_SIM_STRATEGY_TURNS_H
#define ENGINE_SIM_STRATEGY_TURNS_H

#include "engine/sim/strategy/strategy.h"

enum { TYPICAL_STEPS = 16 };

bool has_room_for(uint32_t turns);
/* Appends a turn to the log without playing it. */
struct turn *log_turn(struct turn turn);
uint32_t draw_seed(uint64_t *random);

/* Logs a turn and plays it. If a trigger ends it early, the log gets the turn as it went. */
enum stop play_logged(struct turn turn, struct triggers triggers);
/* The same, with a seed that is drawn here. */
enum stop play_until(struct turn turn, struct triggers triggers, uint64_t *random);
enum stop play(struct turn turn, uint64_t *random);

/*
 * Has the turn's thread finish its operation, or else do a new one. It gives up after a few times
 * the usual number of steps, since the thread may be waiting for one that is held.
 */
enum stop play_operation(struct turn turn, struct triggers triggers);

/* The mean so far. */
uint64_t operation_steps(void);
/* A number of steps that ends somewhere within an operation, most of the time. */
uint64_t draw_partway(uint64_t *random);
uint32_t anyone(uint64_t *random);
uint32_t anyone_but(uint32_t thread, uint64_t *random);

/*
 * A mix of operations. A ready-made workload is told which call to make. What any other workload
 * does follows from the seed, so a mix of two seeds leans one way just as well.
 */
struct mix {
    uint32_t sixteenths; /* of the operations that add, or that take the first seed */
    uint32_t seeds[2];
    bool fresh_seeds;
};

struct mix draw_mix(uint64_t *random);
/* A turn of one whole operation. */
struct turn draw_operation(const struct mix *mix, uint32_t thread, uint64_t *random);
/* Plays such a turn, or only the start of it. */
enum stop play_some(const struct mix *mix, uint32_t thread, struct triggers triggers,
                    uint64_t *random);

#endif
