/* Drives the memory model directly, in the place of the scheduler and the hooks. */
#ifndef TESTS_UNIT_MEMORY_DRIVER_H
#define TESTS_UNIT_MEMORY_DRIVER_H

#include "engine/sim/weak_memory.h"
#include "tests/unit/memory/outcomes.h"

enum { DRIVER_THREADS = 80, DRIVER_RANDOM = -1 };

/* The state of the generator behind every choice. */
extern uint64_t driver_random;
/* What scheduler_choose() returns, unless it is DRIVER_RANDOM. */
extern int32_t driver_choice;

/* Starts afresh. Races are counted, and do not end the process. */
const struct weak_memory *driver_open(void);
void driver_switch(uint32_t thread);
/* Performs the access as that thread, and returns it with its results. */
struct access driver_perform(uint32_t thread, struct access access);
/* Since the last call. */
uint64_t driver_races(void);

/* One execution, in a random interleaving. */
struct litmus_outcome driver_run(const struct litmus *test);

#endif
