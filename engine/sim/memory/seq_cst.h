/*
 * The order of seq_cst accesses and fences, which RC11 calls psc. It must have no cycle.
 *
 * It is not the order in which they ran: a seq_cst load may miss a seq_cst store that ran earlier,
 * so long as it can be ordered before that store. So the order is kept as a graph, transitively
 * closed, and a choice that would close a cycle is not offered.
 *
 * The graph holds the events of the present window only (see locations.h), so that a set of them
 * fits in a word. Those of earlier windows come before all of these.
 */
#ifndef ENGINE_SIM_MEMORY_SEQ_CST_H
#define ENGINE_SIM_MEMORY_SEQ_CST_H

#include "engine/sim/memory/threads.h"

/* A bit for each event. */
typedef uint64_t sc_set;

bool sc_is_full(void);
void sc_clear(void);

/* Adds the thread's next step, after the events in `before`, and returns it as a set of one. */
sc_set sc_add(const struct model_thread *thread, bool is_fence, sc_set before);
/* Orders each event of the first set before each of the second. That must close no cycle. */
void sc_order(sc_set before, sc_set after);
/* The events, and all that are ordered before any of them. */
sc_set sc_with_predecessors(sc_set events);

sc_set sc_fences(void);
/* The events that happen before the thread's next step. */
sc_set sc_happening_before(const struct model_thread *thread);
/* Those of them that are followed in their own thread by a step that does so too. */
sc_set sc_strongly_happening_before(const struct model_thread *thread);

#endif
