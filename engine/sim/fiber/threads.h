/* Fibers that are real threads, of which only one is awake at a time. */
#ifndef ENGINE_SIM_FIBER_THREADS_H
#define ENGINE_SIM_FIBER_THREADS_H

#include "engine/sim/fiber.h"

/* The thread sleeps until the first switch to it. */
void fiber_thread_start(struct fiber *fiber);
uint32_t fiber_thread_switch(struct fiber *from, struct fiber *to, uint32_t message);

#endif
