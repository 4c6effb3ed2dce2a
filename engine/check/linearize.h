/*
 * Decides whether a complete history is linearizable, object by object: the search of Wing and
 * Gong (1993), with Lowe's memory of dead ends (2017). Its work is bounded by a multiple of the
 * history's length. A history that would need more is undecided, never a violation.
 */
#ifndef ENGINE_CHECK_LINEARIZE_H
#define ENGINE_CHECK_LINEARIZE_H

#include <reusectl/workload.h>

/* Calls stand in the order in which they returned. */
struct call {
    uint64_t object;
    uint64_t argument;
    uint64_t result;
    uint32_t operation;
    uint32_t began; /* so many calls had returned by then */
    int32_t thread; /* -1 for set-up and the final check */
};

typedef enum reusectl_effect sequential_model(uint64_t *state, uint32_t operation,
                                              uint64_t argument, uint64_t result);

enum linearize_result { LINEARIZE_YES, LINEARIZE_NO, LINEARIZE_UNDECIDED, LINEARIZE_NO_MEMORY };

/* `pulse` is called now and then. On NO, `unexplained` is the call that no order gets past. */
enum linearize_result linearize(const struct call *calls, uint32_t count, sequential_model *model,
                                void (*pulse)(void), const struct call **unexplained);

#endif
