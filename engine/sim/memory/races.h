/*
 * Data races: two accesses to the same byte, of which one writes and one is not atomic, and neither
 * happens before the other.
 *
 * Each byte keeps its past accesses, less those that a later one stands in for. So a race is found
 * in every run that has one, however far apart the two accesses ran.
 *
 * A volatile access does not race with an atomic one. Libraries that are older than C11 load by
 * the first the words that they update by the second.
 */
#ifndef ENGINE_SIM_MEMORY_RACES_H
#define ENGINE_SIM_MEMORY_RACES_H

#include "engine/sim/memory/threads.h"
#include "engine/sim/weak_memory.h"

/* Ends the run if the access, which has been made, is in a race that the user does not ignore. */
void races_check(const struct model_thread *thread, const struct access *access);
/* Likewise for a free, which counts as a plain write. */
void races_check_free(const struct model_thread *thread, const volatile void *address, size_t size,
                      const void *code);
void races_forget(uintptr_t address, size_t size);

#endif
