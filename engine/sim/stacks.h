/* Stacks for simulated threads. Each is as large as a pthread's would be, above a guard. */
#ifndef ENGINE_SIM_STACKS_H
#define ENGINE_SIM_STACKS_H

#include <stddef.h>
#include <stdint.h>

/* Returns its lowest address. The same index gives the same stack, after a restore too. */
char *stack_of_thread(uint32_t index, size_t *size);

#endif
