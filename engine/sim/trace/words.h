/*
 * Names for the words of a built workload and for what they hold. They are the same on every run.
 * Heap blocks are numbered as they are first named, and the log says where each was allocated.
 */
#ifndef ENGINE_SIM_TRACE_WORDS_H
#define ENGINE_SIM_TRACE_WORDS_H

#include "engine/child/access.h"
#include "engine/sim/trace/names.h"

/* "top", "ring.slots[3]", "block2+8" or "T1's stack-40". */
struct name name_location(const volatile void *where, size_t bytes);
struct name name_block(const void *start);
/* A number, a pointer, or for a word with a counter its fields from the lowest: "(block2, #7)". */
struct name name_contents(const volatile void *where, size_t bytes, uint128_t value);

/* Returns true if the access is the first to show that its word holds one of the log's counters. */
bool learn_word(const struct access *access);
/* The first of those counters that the word is known to hold, or NO_COUNTER. */
int32_t counter_in_word(const volatile void *where, size_t bytes);

#endif
