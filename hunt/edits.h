/* The ways in which the shrinker may make a witness smaller. */
#ifndef HUNT_EDITS_H
#define HUNT_EDITS_H

#include "hunt/witness/witness.h"

/* Changes the witness at a position, and leaves it smaller in some way. False if it cannot. */
typedef bool edit(struct witness *witness, uint32_t position, uint32_t amount);

edit drop_piece;
edit drop_repeat;
edit fold_into_lap;
edit shorten_period;
edit cut_end;
edit cut_start;
edit halve_operations;
edit cut_lap;
edit join_neighbours;
edit join_turns;
edit finish_turn;
edit drop_thread;
edit lower_size;

/* Whether each period of the edited interleaving is one that the original has. */
bool keeps_periods(const struct interleaving *edited, const struct interleaving *original);

#endif
