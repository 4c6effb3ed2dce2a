/*
 * Adapters: the few lines that connect a data structure to a ready-made workload.
 *
 * Define one of the sets of functions below, in C or C++, and reusectl supplies the threads, the
 * values and the checks. The structure itself needs no change.
 *
 *     reusectl hunt --workload adapter.cpp
 *
 * - The _new() function is called once for each trial, and what it returns is `self`. It may ignore
 *   `config`. Code whose width is chosen at run time reads config->bits, which --bits then sweeps.
 * - `thread` counts from 0. Each call runs in that thread, with its own thread-local variables.
 * - Values and keys are from 1 to 2^31 - 1, so they fit an int or a pointer.
 * - Except in a set, false means that nothing was done, and claims nothing: the structure was full,
 *   empty or busy, or the call is not this thread's role. So a single-producer queue returns false
 *   from put() in every thread but one.
 * - At the end, with all threads at rest, reusectl takes from each thread in turn until none gets
 *   anything. By then every value must have come out exactly once.
 */
#ifndef REUSECTL_ADAPTER_H
#define REUSECTL_ADAPTER_H

/* An adapter needs no probe points, so this header may come after the others. */
#undef REUSECTL_PROBES_OFF_BY_DEFAULT
#include <reusectl/workload.h>

REUSECTL_BEGIN_C
#pragma GCC visibility push(default)

/* First in, first out. */
void *reusectl_queue_new(const struct reusectl_config *config);
bool reusectl_queue_put(void *self, uint32_t thread, uint64_t value);
bool reusectl_queue_take(void *self, uint32_t thread, uint64_t *value);

/* Last in, first out. */
void *reusectl_stack_new(const struct reusectl_config *config);
bool reusectl_stack_put(void *self, uint32_t thread, uint64_t value);
bool reusectl_stack_take(void *self, uint32_t thread, uint64_t *value);

/* Values come out in any order. */
void *reusectl_bag_new(const struct reusectl_config *config);
bool reusectl_bag_put(void *self, uint32_t thread, uint64_t value);
bool reusectl_bag_take(void *self, uint32_t thread, uint64_t *value);

/* The results say whether the key was added, was removed, or is present. */
void *reusectl_set_new(const struct reusectl_config *config);
bool reusectl_set_insert(void *self, uint32_t thread, uint64_t key);
bool reusectl_set_remove(void *self, uint32_t thread, uint64_t key);
bool reusectl_set_contains(void *self, uint32_t thread, uint64_t key);

/* Free lists, slabs and index pools: no id may be held twice at once. */
void *reusectl_ids_new(const struct reusectl_config *config);
bool reusectl_ids_acquire(void *self, uint32_t thread, uint64_t *id);
bool reusectl_ids_release(void *self, uint32_t thread, uint64_t id);

/* Sequence locks and snapshots: a read gives a pair that was written whole, or at first {0, 0}. */
void *reusectl_cell_new(const struct reusectl_config *config);
bool reusectl_cell_write(void *self, uint32_t thread, const uint64_t value[2]);
bool reusectl_cell_read(void *self, uint32_t thread, uint64_t value[2]);

#pragma GCC visibility pop
REUSECTL_END_C

#endif
