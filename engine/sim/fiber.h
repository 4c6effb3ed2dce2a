/* Stacks that take turns on one thread. A switch saves the callee's registers and no more. */
#ifndef ENGINE_SIM_FIBER_H
#define ENGINE_SIM_FIBER_H

#include <stddef.h>

/* All zeros stands for the thread's own stack. */
struct fiber {
    void *stack_pointer;
    /* For the sanitizers, which must be told of each switch. */
    const void *stack;
    size_t stack_size;
    void *race_context;
};

/* The first switch to it calls `entry`, which calls fiber_begin() first and never returns. */
void fiber_init(struct fiber *fiber, void *stack, size_t size, void (*entry)(void));
void fiber_begin(struct fiber *from);
void fiber_switch(struct fiber *from, struct fiber *to);

#endif
