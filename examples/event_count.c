/*
 * A bag whose take sleeps on a futex until there is a value, by an event count of COUNT_BITS bits.
 *
 * A taker reads the count, finds nothing, and asks the kernel to sleep unless the count has
 * changed. If it is paused just before that while the count goes all the way round, it sleeps
 * although a value is there: the wake-up is lost.
 */
#include <reusectl/adapter.h>

#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef COUNT_BITS
#define COUNT_BITS 16
#endif
_Static_assert(COUNT_BITS >= 2 && COUNT_BITS <= 32, "COUNT_BITS is from 2 to 32");

enum { SLOTS = 2 };

struct bag {
    _Atomic uint32_t count; /* in the high bits, so that it wraps by itself */
    _Atomic uint32_t sleepers;
    _Atomic uint64_t slots[SLOTS]; /* 0 where empty */
};

static void announce(struct bag *bag)
{
    atomic_fetch_add(&bag->count, UINT32_C(1) << (32 - COUNT_BITS));
    if (atomic_load(&bag->sleepers) > 0)
        syscall(SYS_futex, &bag->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static void await_change(struct bag *bag, uint32_t seen)
{
    atomic_fetch_add(&bag->sleepers, 1);
    syscall(SYS_futex, &bag->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
    atomic_fetch_sub(&bag->sleepers, 1);
}

void *reusectl_bag_new(const struct reusectl_config *config)
{
    (void)config;
    return calloc(1, sizeof(struct bag));
}

bool reusectl_bag_put(void *self, uint32_t thread, uint64_t value)
{
    struct bag *const bag = self;

    (void)thread;
    for (size_t slot = 0; slot < SLOTS; slot++) {
        uint64_t empty = 0;

        if (atomic_compare_exchange_strong(&bag->slots[slot], &empty, value)) {
            announce(bag);
            return true;
        }
    }
    return false;
}

bool reusectl_bag_take(void *self, uint32_t thread, uint64_t *value)
{
    struct bag *const bag = self;

    (void)thread;
    for (;;) {
        const uint32_t seen = atomic_load(&bag->count);

        for (size_t slot = 0; slot < SLOTS; slot++) {
            *value = atomic_exchange(&bag->slots[slot], 0);
            if (*value != 0)
                return true;
        }
        await_change(bag, seen);
    }
}
