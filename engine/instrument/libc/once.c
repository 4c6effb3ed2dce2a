/* Things that are done once: pthread_once(), call_once(), and C++'s guards of local statics. */
#include "engine/instrument/atomic.h"
#include "engine/instrument/libc/libc.h"
#include "engine/sim/scheduler.h"

#include <pthread.h>

/* The first two are the real library's values. Otherwise it is the negated id of who is at it. */
enum { NOT_BEGUN = 0, DONE = 2 };

struct attempt {
    pthread_once_t *once;
    bool returned;
};

static void end_attempt(const struct attempt *attempt)
{
    *attempt->once = attempt->returned ? DONE : NOT_BEGUN;
    order_release(attempt->once);
    scheduler_wake(attempt->once, UINT32_MAX);
}

static int do_once(struct libc_call call, pthread_once_t *once, void (*function)(void))
{
    libc_step(call, once);
    while (*once < 0)
        libc_wait(call, once, "an initialization", (uint32_t) - *once, NO_DEADLINE);
    order_acquire(once);
    if (*once == DONE)
        return 0;

    /* If the function throws, as std::call_once allows, another thread gets its turn. */
    struct attempt attempt __attribute__((cleanup(end_attempt))) = {once, false};

    *once = -(int)libc_self->id;
    function();
    attempt.returned = true;
    return 0;
}

static int posix_once(pthread_once_t *once, void (*function)(void))
{
    return do_once(CALL("pthread_once"), once, function);
}

static void c11_once(pthread_once_t *once, void (*function)(void))
{
    do_once(CALL("call_once"), once, function);
}

/* The compiler's own code loads the first byte, with acquire order. The rest is the library's. */
struct guard {
    uint8_t is_done;
    uint32_t owner;
};

static int acquire_guard(struct guard *guard)
{
    const struct libc_call call = CALL("__cxa_guard_acquire");

    libc_step(call, guard);
    while (guard->owner != NO_OWNER)
        libc_wait(call, guard, "a static variable's constructor", guard->owner, NO_DEADLINE);
    order_acquire(&guard->owner);
    if (guard->is_done)
        return false;
    guard->owner = libc_self->id;
    return true;
}

static void leave_guard(struct guard *guard)
{
    guard->owner = NO_OWNER;
    order_release(&guard->owner);
    scheduler_wake(guard, UINT32_MAX);
}

static void release_guard(struct guard *guard)
{
    /* Release: pairs with the compiler's load. */
    step_store(&guard->is_done, sizeof guard->is_done, true, memory_order_release, CALLER);
    leave_guard(guard);
}

const struct stand_in once_stand_ins[] = {
    STAND_IN("pthread_once", posix_once),           STAND_IN("call_once", c11_once),
    STAND_IN("__cxa_guard_acquire", acquire_guard), STAND_IN("__cxa_guard_release", release_guard),
    STAND_IN("__cxa_guard_abort", leave_guard),     {0},
};
