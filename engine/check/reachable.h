/*
 * Follows a set that holds every state that an object can be in, and perhaps more. A call whose
 * result is impossible in all of them cannot be explained, however many calls overlap it.
 *
 * A call that is under way is applied to every state of the set, with no regard to whether it has
 * taken effect already. So no orders are told apart, and the work is polynomial. A state leaves the
 * set when some call that it cannot outlast has lain wholly after all the calls that lead to it.
 * Where calls can be piled up, as the puts of a queue can, the set overflows and nothing is learnt.
 */
#ifndef ENGINE_CHECK_REACHABLE_H
#define ENGINE_CHECK_REACHABLE_H

#include "engine/check/order_search.h"

enum { MOST_CARRIED_STATES = 4 };

struct state_set {
    uint32_t count; /* 0 if the states are not known */
    uint64_t states[MOST_CARRIED_STATES];
};

/*
 * Takes `possible` from before the calls to after them. Returns the index of a call that cannot be
 * explained, or NO_CALL. It goes by the clock, so the log must have no marks.
 */
uint32_t reachable_follow(struct model *model, const struct object_calls *object,
                          struct state_set *possible);

#endif
