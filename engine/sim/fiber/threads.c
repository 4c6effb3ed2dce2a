#include "engine/sim/fiber/threads.h"

#include "engine/child/fault.h"
#include "engine/child/near_miss.h"
#include "engine/child/verdict.h"
#include "engine/instrument/instrument.h"
#include "engine/system.h"

#include <pthread.h>
#include <string.h>

/* The engine takes its own thread-local variables to be shared by all fibers, so they are passed
 * on. */
static struct {
    struct reusectl_probes probes;
    struct near_miss_table *near_misses;
    int32_t worker;
    uint32_t message;
} carried;

static void await_turn(struct fiber *fiber)
{
    /* Acquire: pairs with the release in fiber_thread_switch(). */
    while (!atomic_exchange_explicit(&fiber->has_turn, false, memory_order_acquire))
        futex_wait(&fiber->has_turn, false, 0);
    memcpy(&reusectl_probes, &carried.probes, sizeof reusectl_probes);
    near_misses = carried.near_misses;
    child_worker = carried.worker;
}

static void *run(void *argument)
{
    struct fiber *const fiber = argument;
    const char *const top = __builtin_frame_address(0);

    fault_prepare_thread();
    /* Thread-local variables lie above this frame. Their accesses are steps, as in a fiber. */
    instrument_set_stack(fiber->stack, (size_t)(top - (const char *)fiber->stack));
    await_turn(fiber);
    fiber->entry();
    return NULL;
}

void fiber_thread_start(struct fiber *fiber)
{
    pthread_attr_t attributes;
    pthread_t thread;

    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, (void *)fiber->stack, fiber->stack_size);

    const int error = pthread_create(&thread, &attributes, run, fiber);

    pthread_attr_destroy(&attributes);
    if (error != 0)
        verdict_give(OUTCOME_ERROR, "no thread to be had: %s", strerror(error));
}

uint32_t fiber_thread_switch(struct fiber *from, struct fiber *to, uint32_t message)
{
    memcpy(&carried.probes, &reusectl_probes, sizeof carried.probes);
    carried.near_misses = near_misses;
    carried.worker = child_worker;
    carried.message = message;
    /* Release: pairs with the acquire in await_turn(). */
    atomic_store_explicit(&to->has_turn, true, memory_order_release);
    futex_wake_all(&to->has_turn);
    await_turn(from);
    return carried.message;
}
