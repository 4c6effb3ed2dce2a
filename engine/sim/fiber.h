/*
 * Stacks that take turns on one thread. A switch saves what the ABI has a callee preserve: some
 * registers, and the floating-point control state.
 *
 * To show that a failure is no artefact of that, each fiber can be a real thread instead. A switch
 * then wakes the one thread and puts the other to sleep.
 */
#ifndef ENGINE_SIM_FIBER_H
#define ENGINE_SIM_FIBER_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros stands for the thread's own stack. */
struct fiber {
    void *stack_pointer;
    /* For the sanitizers, which must be told of each switch. */
    const void *stack;
    size_t stack_size;
    void *race_context;
    /* Of a real thread. */
    void (*entry)(void);
    _Atomic uint32_t has_turn;
};

/* Before the first fiber is made. No snapshot can then be taken. */
void fiber_use_real_threads(void);

/* The first switch to it calls `entry`, which calls fiber_begin() first and never returns. */
void fiber_init(struct fiber *fiber, void *stack, size_t size, void (*entry)(void));
void fiber_begin(struct fiber *from);
/*
 * The call by which `to` was left returns `message`. That lets a caller make this its tail call,
 * which matters because the processor mispredicts the first return after a switch.
 */
uint32_t fiber_switch(struct fiber *from, struct fiber *to, uint32_t message);

#endif
