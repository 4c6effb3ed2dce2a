/*
 * Mutexes, read-write locks and spin locks. The first two are set up by the real library or by its
 * static initializers, and use the fields that its headers declare. Releasing a lock wakes all its
 * waiters, and the schedule decides which of them gets it.
 */
#include "engine/instrument/libc/locks.h"

#include "engine/sim/scheduler.h"

#include <errno.h>

enum { MUTEX_TYPE_MASK = 3 };
enum { UNLOCKED, LOCKED, CONTENDED };

static int self(void)
{
    return (int)libc_self->id;
}

static int as_try(int error)
{
    return error ? EBUSY : 0;
}

int mutex_take(struct libc_call call, pthread_mutex_t *mutex, uint64_t deadline_ns)
{
    const int type = mutex->__data.__kind & MUTEX_TYPE_MASK;

    if (mutex->__data.__owner == self() && type == PTHREAD_MUTEX_RECURSIVE) {
        mutex->__data.__count++;
        return 0;
    }
    if (mutex->__data.__owner == self() && type == PTHREAD_MUTEX_ERRORCHECK)
        return EDEADLK;
    while (mutex->__data.__lock != UNLOCKED) {
        mutex->__data.__lock = CONTENDED;
        if (!libc_wait(call, mutex, "a mutex", (uint32_t)mutex->__data.__owner, deadline_ns))
            return ETIMEDOUT;
    }
    mutex->__data.__lock = LOCKED;
    mutex->__data.__owner = self();
    order_acquire(mutex);
    return 0;
}

int mutex_give(pthread_mutex_t *mutex)
{
    const int type = mutex->__data.__kind & MUTEX_TYPE_MASK;

    if (mutex->__data.__owner != self() &&
        (type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK))
        return EPERM;
    if (mutex->__data.__count != 0) {
        mutex->__data.__count--;
        return 0;
    }
    order_release(mutex);
    if (mutex->__data.__lock == CONTENDED)
        scheduler_wake(mutex, UINT32_MAX);
    mutex->__data.__lock = UNLOCKED;
    mutex->__data.__owner = NO_OWNER;
    return 0;
}

static int lock_mutex(struct libc_call call, pthread_mutex_t *mutex, uint64_t deadline_ns)
{
    libc_step(call, mutex);
    return mutex_take(call, mutex, deadline_ns);
}

static int unlock_mutex(struct libc_call call, pthread_mutex_t *mutex)
{
    libc_step(call, mutex);
    return mutex_give(mutex);
}

/* Defines a lock's four functions: to wait for good, to try, and to wait until a time. */
#define LOCK_FUNCTIONS(prefix, verb, type, lock)                                           \
    static int prefix##_##verb(__typeof__(type) *object)                                   \
    {                                                                                      \
        return lock(CALL("pthread_" #prefix "_" #verb), object, NO_DEADLINE);              \
    }                                                                                      \
    static int prefix##_try##verb(__typeof__(type) *object)                                \
    {                                                                                      \
        return as_try(lock(CALL("pthread_" #prefix "_try" #verb), object, AT_ONCE));       \
    }                                                                                      \
    static int prefix##_timed##verb(__typeof__(type) *object, const struct timespec *time) \
    {                                                                                      \
        return lock(CALL("pthread_" #prefix "_timed" #verb), object, deadline_at(time));   \
    }                                                                                      \
    static int prefix##_clock##verb(__typeof__(type) *object, clockid_t id,                \
                                    const struct timespec *time)                           \
    {                                                                                      \
        (void)id;                                                                          \
        return lock(CALL("pthread_" #prefix "_clock" #verb), object, deadline_at(time));   \
    }
#define LOCK_STAND_INS(prefix, verb)                                       \
    STAND_IN("pthread_" #prefix "_" #verb, prefix##_##verb),               \
        STAND_IN("pthread_" #prefix "_try" #verb, prefix##_try##verb),     \
        STAND_IN("pthread_" #prefix "_timed" #verb, prefix##_timed##verb), \
        STAND_IN("pthread_" #prefix "_clock" #verb, prefix##_clock##verb)

LOCK_FUNCTIONS(mutex, lock, pthread_mutex_t, lock_mutex)

static int mutex_unlock(pthread_mutex_t *mutex)
{
    return unlock_mutex(CALL("pthread_mutex_unlock"), mutex);
}

/* The C library's mtx_t is a pthread_mutex_t. */
static int c11_lock(pthread_mutex_t *mutex)
{
    return c11_result(lock_mutex(CALL("mtx_lock"), mutex, NO_DEADLINE));
}

static int c11_trylock(pthread_mutex_t *mutex)
{
    return c11_result(as_try(lock_mutex(CALL("mtx_trylock"), mutex, AT_ONCE)));
}

static int c11_timedlock(pthread_mutex_t *mutex, const struct timespec *time)
{
    return c11_result(lock_mutex(CALL("mtx_timedlock"), mutex, deadline_at(time)));
}

static int c11_unlock(pthread_mutex_t *mutex)
{
    return c11_result(unlock_mutex(CALL("mtx_unlock"), mutex));
}

/* Readers release this address, which only writers acquire. So readers stay unordered. */
static const void *readers_of(const pthread_rwlock_t *lock)
{
    return &lock->__data.__writers;
}

static int lock_either_way(struct libc_call call, pthread_rwlock_t *lock, uint64_t deadline_ns,
                           bool writing)
{
    libc_step(call, lock);
    if (lock->__data.__cur_writer == self())
        return EDEADLK;
    while (lock->__data.__cur_writer != NO_OWNER || (writing && lock->__data.__readers != 0)) {
        if (!libc_wait(call, lock, "a read-write lock", (uint32_t)lock->__data.__cur_writer,
                       deadline_ns))
            return ETIMEDOUT;
    }
    order_acquire(lock);
    if (writing) {
        lock->__data.__cur_writer = self();
        order_acquire(readers_of(lock));
    } else {
        lock->__data.__readers++;
    }
    return 0;
}

static int lock_to_read(struct libc_call call, pthread_rwlock_t *lock, uint64_t deadline_ns)
{
    return lock_either_way(call, lock, deadline_ns, false);
}

static int lock_to_write(struct libc_call call, pthread_rwlock_t *lock, uint64_t deadline_ns)
{
    return lock_either_way(call, lock, deadline_ns, true);
}

LOCK_FUNCTIONS(rwlock, rdlock, pthread_rwlock_t, lock_to_read)
LOCK_FUNCTIONS(rwlock, wrlock, pthread_rwlock_t, lock_to_write)

static int rwlock_unlock(pthread_rwlock_t *lock)
{
    libc_step(CALL("pthread_rwlock_unlock"), lock);
    if (lock->__data.__cur_writer == self()) {
        lock->__data.__cur_writer = NO_OWNER;
        order_release(lock);
    } else if (lock->__data.__readers != 0) {
        lock->__data.__readers--;
        order_release(readers_of(lock));
    } else {
        return EPERM;
    }
    if (lock->__data.__readers == 0)
        scheduler_wake(lock, UINT32_MAX);
    return 0;
}

/* A spin lock holds its owner's id. */
static int spin_init(pthread_spinlock_t *lock, int shared)
{
    (void)shared;
    *lock = NO_OWNER;
    return 0;
}

static int lock_spinning(struct libc_call call, pthread_spinlock_t *lock, uint64_t deadline_ns)
{
    libc_step(call, lock);
    while (*lock != NO_OWNER) {
        if (!libc_wait(call, lock, "a spin lock", (uint32_t)*lock, deadline_ns))
            return EBUSY;
    }
    *lock = self();
    order_acquire(lock);
    return 0;
}

static int spin_lock(pthread_spinlock_t *lock)
{
    return lock_spinning(CALL("pthread_spin_lock"), lock, NO_DEADLINE);
}

static int spin_trylock(pthread_spinlock_t *lock)
{
    return lock_spinning(CALL("pthread_spin_trylock"), lock, AT_ONCE);
}

static int spin_unlock(pthread_spinlock_t *lock)
{
    libc_step(CALL("pthread_spin_unlock"), lock);
    order_release(lock);
    *lock = NO_OWNER;
    scheduler_wake(lock, UINT32_MAX);
    return 0;
}

const struct stand_in lock_stand_ins[] = {
    LOCK_STAND_INS(mutex, lock),
    STAND_IN("pthread_mutex_unlock", mutex_unlock),
    STAND_IN("mtx_lock", c11_lock),
    STAND_IN("mtx_trylock", c11_trylock),
    STAND_IN("mtx_timedlock", c11_timedlock),
    STAND_IN("mtx_unlock", c11_unlock),
    LOCK_STAND_INS(rwlock, rdlock),
    LOCK_STAND_INS(rwlock, wrlock),
    STAND_IN("pthread_rwlock_unlock", rwlock_unlock),
    STAND_IN("pthread_spin_init", spin_init),
    STAND_IN("pthread_spin_lock", spin_lock),
    STAND_IN("pthread_spin_trylock", spin_trylock),
    STAND_IN("pthread_spin_unlock", spin_unlock),
    {0},
};
