/* The switch from one stack to another. swapcontext() would do, but for its system call. */
#ifndef ENGINE_SIM_FIBER_JUMP_H
#define ENGINE_SIM_FIBER_JUMP_H

#include <stdint.h>

/*
 * Returns a stack pointer, a jump to which calls `entry`. Like a new thread, that starts with the
 * caller's floating-point control state. `top` is a multiple of 16.
 */
void *jump_prepare(char *top, void (*entry)(void));

/*
 * Saves the caller's registers on its stack and the stack pointer in `*save`, and loads another's.
 * The call by which that other stack was left then returns `message`.
 */
uint32_t fiber_jump(void **save, void *load, uint32_t message);

#endif
