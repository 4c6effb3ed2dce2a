/* Condition variables, semaphores and barriers. No wait here ends without a cause. */
#include "engine/instrument/libc/locks.h"
#include "engine/sim/scheduler.h"

#include <errno.h>
#include <limits.h>

/* The scheduler knows who waits on a condition variable, so it needs no state of its own. */
static int wait_on(struct libc_call call, const void *condition, pthread_mutex_t *mutex,
                   const struct timespec *time)
{
    libc_step(call, condition);

    const int error = mutex_give(mutex);

    if (error != 0)
        return error;

    const bool woken =
        libc_wait(call, condition, "a condition variable", NO_OWNER, deadline_at(time));

    mutex_take(call, mutex, NO_DEADLINE);
    return woken ? 0 : ETIMEDOUT;
}

static int notify(struct libc_call call, const void *condition, uint32_t most)
{
    libc_step(call, condition);
    scheduler_wake(condition, most);
    return 0;
}

static int condition_wait(const void *condition, pthread_mutex_t *mutex)
{
    return wait_on(CALL("pthread_cond_wait"), condition, mutex, NULL);
}

static int condition_timedwait(const void *condition, pthread_mutex_t *mutex,
                               const struct timespec *time)
{
    return wait_on(CALL("pthread_cond_timedwait"), condition, mutex, time);
}

static int condition_clockwait(const void *condition, pthread_mutex_t *mutex, clockid_t id,
                               const struct timespec *time)
{
    (void)id;
    return wait_on(CALL("pthread_cond_clockwait"), condition, mutex, time);
}

static int condition_signal(const void *condition)
{
    return notify(CALL("pthread_cond_signal"), condition, 1);
}

static int condition_broadcast(const void *condition)
{
    return notify(CALL("pthread_cond_broadcast"), condition, UINT32_MAX);
}

static int c11_wait(const void *condition, pthread_mutex_t *mutex)
{
    return c11_result(wait_on(CALL("cnd_wait"), condition, mutex, NULL));
}

static int c11_timedwait(const void *condition, pthread_mutex_t *mutex, const struct timespec *time)
{
    return c11_result(wait_on(CALL("cnd_timedwait"), condition, mutex, time));
}

static int c11_signal(const void *condition)
{
    return c11_result(notify(CALL("cnd_signal"), condition, 1));
}

static int c11_broadcast(const void *condition)
{
    return c11_result(notify(CALL("cnd_broadcast"), condition, UINT32_MAX));
}

/* This lies in a sem_t. */
struct semaphore {
    uint32_t value;
};

static int semaphore_init(struct semaphore *semaphore, int shared, uint32_t value)
{
    (void)shared;
    semaphore->value = value;
    return libc_result(value > SEM_VALUE_MAX ? EINVAL : 0);
}

static int take_unit(struct libc_call call, struct semaphore *semaphore, bool waits,
                     const struct timespec *time)
{
    libc_step(call, semaphore);
    while (semaphore->value == 0) {
        if (!waits)
            return libc_result(EAGAIN);
        if (!libc_wait(call, semaphore, "a semaphore", NO_OWNER, deadline_at(time)))
            return libc_result(ETIMEDOUT);
    }
    semaphore->value--;
    order_acquire(semaphore);
    return 0;
}

static int semaphore_wait(struct semaphore *semaphore)
{
    return take_unit(CALL("sem_wait"), semaphore, true, NULL);
}

static int semaphore_trywait(struct semaphore *semaphore)
{
    return take_unit(CALL("sem_trywait"), semaphore, false, NULL);
}

static int semaphore_timedwait(struct semaphore *semaphore, const struct timespec *time)
{
    return take_unit(CALL("sem_timedwait"), semaphore, true, time);
}

static int semaphore_clockwait(struct semaphore *semaphore, clockid_t id,
                               const struct timespec *time)
{
    (void)id;
    return take_unit(CALL("sem_clockwait"), semaphore, true, time);
}

static int semaphore_post(struct semaphore *semaphore)
{
    libc_step(CALL("sem_post"), semaphore);
    if (semaphore->value == SEM_VALUE_MAX)
        return libc_result(EOVERFLOW);
    order_release(semaphore);
    semaphore->value++;
    scheduler_wake(semaphore, 1);
    return 0;
}

static int semaphore_getvalue(const struct semaphore *semaphore, int *value)
{
    libc_step(CALL("sem_getvalue"), semaphore);
    *value = (int)semaphore->value;
    return 0;
}

/* This lies in a pthread_barrier_t. */
struct barrier {
    uint32_t count;
    uint32_t arrived;
    uint8_t round; /* 0 or 1 */
    /* A slow thread must not acquire what a fast one has released in the next round. */
    char order_of_round[2];
};

static int barrier_init(struct barrier *barrier, const void *attributes, uint32_t count)
{
    (void)attributes;
    *barrier = (struct barrier){.count = count};
    return count == 0 ? EINVAL : 0;
}

static int barrier_wait(struct barrier *barrier)
{
    const struct libc_call call = CALL("pthread_barrier_wait");

    libc_step(call, barrier);

    const void *const order = &barrier->order_of_round[barrier->round];
    const bool is_last = ++barrier->arrived == barrier->count;

    order_release(order);
    if (is_last) {
        barrier->arrived = 0;
        barrier->round ^= 1;
        scheduler_wake(barrier, UINT32_MAX);
    } else {
        libc_wait(call, barrier, "a barrier", NO_OWNER, NO_DEADLINE);
    }
    order_acquire(order);
    return is_last ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

static int barrier_destroy(const struct barrier *barrier)
{
    return barrier->arrived != 0 ? EBUSY : 0;
}

const struct stand_in condition_stand_ins[] = {
    STAND_IN("pthread_cond_wait", condition_wait),
    STAND_IN("pthread_cond_timedwait", condition_timedwait),
    STAND_IN("pthread_cond_clockwait", condition_clockwait),
    STAND_IN("pthread_cond_signal", condition_signal),
    STAND_IN("pthread_cond_broadcast", condition_broadcast),
    STAND_IN("cnd_wait", c11_wait),
    STAND_IN("cnd_timedwait", c11_timedwait),
    STAND_IN("cnd_signal", c11_signal),
    STAND_IN("cnd_broadcast", c11_broadcast),
    STAND_IN("sem_init", semaphore_init),
    STAND_IN("sem_wait", semaphore_wait),
    STAND_IN("sem_trywait", semaphore_trywait),
    STAND_IN("sem_timedwait", semaphore_timedwait),
    STAND_IN("sem_clockwait", semaphore_clockwait),
    STAND_IN("sem_post", semaphore_post),
    STAND_IN("sem_getvalue", semaphore_getvalue),
    STAND_IN("pthread_barrier_init", barrier_init),
    STAND_IN("pthread_barrier_wait", barrier_wait),
    STAND_IN("pthread_barrier_destroy", barrier_destroy),
    {0},
};
