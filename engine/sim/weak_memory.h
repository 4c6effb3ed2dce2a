/* What the rest of the simulator tells a weak memory model. Calls are for the current thread. */
#ifndef ENGINE_SIM_WEAK_MEMORY_H
#define ENGINE_SIM_WEAK_MEMORY_H

#include "engine/child/access.h"

struct weak_memory {
    /*
     * Takes the place of the hardware for an atomic access or a fence, and fills in its results.
     * It only checks a plain or volatile access for races. It must see every access, those to the
     * thread's own stack too. Memory itself always holds the latest store to each word.
     */
    void (*perform)(struct access *access);
    /* The two ends of what a lock, a semaphore or a thread's start or end orders. */
    void (*release)(const volatile void *object);
    void (*acquire)(const volatile void *object);
    /* The memory starts a new life, as a block from malloc() does. */
    void (*forget)(const volatile void *address, size_t size);
    /* Orders all that any thread has done before all that any thread does next. */
    void (*synchronize_all)(void);
};

/*
 * NULL under sequential consistency. It is NULL during a repeated period too, which runs
 * sequentially consistent between two calls of synchronize_all().
 */
extern const struct weak_memory *weak_memory;

#endif
