/*
 * The C11 memory model: RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017), with the release
 * sequences of C++20.
 *
 * The scheduler still runs one access at a time. The model decides which store each load reads,
 * where each store falls in its word's modification order, and whether a weak CAS fails for no
 * reason. It offers only choices that keep the execution so far consistent, and the newest store
 * is always one of them, so a run never has to be abandoned. A load can only read a store that has
 * run, which is RC11's ban on load buffering.
 *
 *   threads.h    happens-before, as vector clocks
 *   locations.h  each atomic word's recent stores, in modification order
 *   seq_cst.h    the partial order of seq_cst accesses and fences, which must have no cycle
 *   atomics.h    the choices
 *   races.h      data races, by the same clocks
 *   sites.h      what depends on the source line: ignored races, and strengthened orders
 *
 * What must hold:
 * - Every execution is one that RC11 allows. Where the model forgets or simplifies, it is stronger
 *   than RC11, which can hide a bug but cannot invent one. docs/memory.md lists those cases.
 * - Memory itself holds the last store in each word's modification order.
 * - Each atomic access takes exactly one number from scheduler_choose(), so a changed memory order
 *   does not shift the later choices. The number 0 gives sequential consistency.
 * - All that bears on the rest of the run is state in the sense of engine/child/state.h.
 */
#ifndef ENGINE_SIM_MEMORY_C11_H
#define ENGINE_SIM_MEMORY_C11_H

#include "engine/child/context.h"
#include "engine/sim/weak_memory.h"

/* Call it after set-up, all of which happens before whatever any thread does. */
const struct weak_memory *c11_open(const struct trial_context *run);

#endif
