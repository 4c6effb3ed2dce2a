/*
 * The calls of one object that a search has yet to place, and which of them may go next: those that
 * no other unplaced call precedes. Calls are taken out and put back last in, first out.
 */
#ifndef ENGINE_CHECK_FRONTIER_H
#define ENGINE_CHECK_FRONTIER_H

#include "engine/check/model.h"

#define NO_CALL UINT32_MAX

/*
 * The first nodes head circular lists, in the order in which the calls began. By the clock there is
 * one list. By happens-before there is one for each thread, and one for set-up and the final check.
 */
struct frontier_node {
    uint32_t call;
    uint32_t previous;
    uint32_t next;
};

struct frontier {
    const struct call_log *log;
    struct frontier_node *nodes;
    uint32_t lists;

    /* frontier_update() sets these. */
    uint32_t *ready; /* nodes */
    uint32_t ready_count;
    uint32_t deadline; /* the unplaced call that returned first, which is always ready */
};

void frontier_open(struct frontier *frontier, const struct object_calls *object,
                   void (*pulse)(void));
void frontier_update(struct frontier *frontier);
void frontier_close(struct frontier *frontier);

static inline void frontier_take(struct frontier *frontier, uint32_t at)
{
    struct frontier_node *const nodes = frontier->nodes;

    nodes[nodes[at].previous].next = nodes[at].next;
    nodes[nodes[at].next].previous = nodes[at].previous;
}

static inline void frontier_put_back(struct frontier *frontier, uint32_t at)
{
    struct frontier_node *const nodes = frontier->nodes;

    nodes[nodes[at].previous].next = nodes[nodes[at].next].previous = at;
}

#endif
