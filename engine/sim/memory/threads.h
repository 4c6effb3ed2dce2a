/*
 * Happens-before. Each thread counts epochs, and begins a new one after every atomic access, fence
 * and release of a lock. What thread T did in epoch E happens before a thread's next step if that
 * thread's clock has reached E for T.
 */
#ifndef ENGINE_SIM_MEMORY_THREADS_H
#define ENGINE_SIM_MEMORY_THREADS_H

#include "engine/sim/memory/clock.h"

#include <stddef.h>

struct model_thread {
    uint32_t index;
    uint32_t spurious_failures; /* in a row */
    struct vector_clock clock;
    struct vector_clock fenced;   /* its clock at its last release fence */
    struct vector_clock unfenced; /* what its next acquire fence will acquire */
};

/* The pointer stays valid. */
struct model_thread *thread_at(uint32_t index);

static inline uint64_t thread_epoch(const struct model_thread *thread)
{
    return thread->clock.epochs[thread->index];
}

static inline void thread_tick(struct model_thread *thread)
{
    thread->clock.epochs[thread->index]++;
}

void thread_release_lock(struct model_thread *thread, const volatile void *lock);
void thread_acquire_lock(struct model_thread *thread, const volatile void *lock);
void threads_forget_locks(uintptr_t address, size_t size);

/* Orders all that any thread has done before what this thread does next. */
void thread_acquire_all(struct model_thread *thread);
/* Likewise for every thread, those still to start too. */
void threads_synchronize(void);

#endif
