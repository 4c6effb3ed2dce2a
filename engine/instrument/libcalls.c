/*
 * libatomic's functions. clang calls them for a word that it will not handle inline, and gcc for
 * an object of an odd size, in both cases with no hook.
 */
#include "engine/instrument/atomic.h"
#include "engine/instrument/instrument.h"

#include <sched.h>
#include <string.h>

static bool is_word(size_t size, const void *address)
{
    return size <= sizeof(uint128_t) && (size & (size - 1)) == 0 && (uintptr_t)address % size == 0;
}

/* Anything but a word is copied under one lock, as libatomic would, and is a single step. */
static bool exchange_under_lock(size_t size, void *address, const void *expected,
                                const void *desired, void *found, const void *code)
{
    static atomic_flag lock = ATOMIC_FLAG_INIT;

    step_library_call("an atomic operation on a large object", address, code);
    order_acquire(address);
    /* Acquire: pairs with the release below. */
    while (atomic_flag_test_and_set_explicit(&lock, memory_order_acquire))
        sched_yield();

    const bool writes = desired && (!expected || memcmp(address, expected, size) == 0);

    for (size_t index = 0; index < size; index++) {
        const char old = ((char *)address)[index];

        if (writes)
            ((char *)address)[index] = ((const char *)desired)[index];
        if (found)
            ((char *)found)[index] = old;
    }
    /* Release: pairs with the acquire above. */
    atomic_flag_clear_explicit(&lock, memory_order_release);
    order_release(address);
    return writes;
}

static void generic_load(size_t size, void *address, void *result, int order)
{
    if (is_word(size, address))
        memcpy(result, &(uint128_t){step_load(address, size, order, CALLER)}, size);
    else
        exchange_under_lock(size, address, NULL, NULL, result, CALLER);
}

static void generic_store(size_t size, void *address, const void *value, int order)
{
    if (is_word(size, address))
        step_store(address, size, word_value(value, size), order, CALLER);
    else
        exchange_under_lock(size, address, NULL, value, NULL, CALLER);
}

static void generic_exchange(size_t size, void *address, const void *value, void *result, int order)
{
    if (!is_word(size, address)) {
        exchange_under_lock(size, address, NULL, value, result, CALLER);
        return;
    }

    const uint128_t found =
        step_update(address, size, UPDATE_EXCHANGE, word_value(value, size), order, CALLER);

    memcpy(result, &found, size);
}

static bool generic_cas(size_t size, void *address, void *expected, const void *desired, int order,
                        int failure_order)
{
    if (!is_word(size, address))
        return exchange_under_lock(size, address, expected, desired, expected, CALLER);

    struct cas cas = {word_value(expected, size), word_value(desired, size), order, failure_order,
                      false};

    if (step_cas(address, size, &cas, CALLER))
        return true;
    memcpy(expected, &cas.expected, size);
    return false;
}

/* Those for one size take the same arguments as the hooks. */
/* clang-format off */
#define SIZED_LIBCALLS(EACH, bytes, bits) \
    EACH("__atomic_load_" #bytes, atomic##bits##_load) \
    EACH("__atomic_store_" #bytes, atomic##bits##_store) \
    EACH("__atomic_exchange_" #bytes, atomic##bits##_exchange) \
    EACH("__atomic_fetch_add_" #bytes, atomic##bits##_fetch_add) \
    EACH("__atomic_fetch_sub_" #bytes, atomic##bits##_fetch_sub) \
    EACH("__atomic_fetch_and_" #bytes, atomic##bits##_fetch_and) \
    EACH("__atomic_fetch_or_" #bytes, atomic##bits##_fetch_or) \
    EACH("__atomic_fetch_xor_" #bytes, atomic##bits##_fetch_xor) \
    EACH("__atomic_fetch_nand_" #bytes, atomic##bits##_fetch_nand) \
    EACH("__atomic_compare_exchange_" #bytes, atomic##bits##_compare_exchange_strong)
/* clang-format on */
#define ALL_SIZED_LIBCALLS(each) \
    SIZED_LIBCALLS(each, 1, 8)   \
    SIZED_LIBCALLS(each, 2, 16)  \
    SIZED_LIBCALLS(each, 4, 32)  \
    SIZED_LIBCALLS(each, 8, 64)  \
    SIZED_LIBCALLS(each, 16, 128)

/* Only their addresses are taken here. */
#define DECLARE(name, hook) void address_of_##hook(void) __asm__(HOOK_PREFIX "__tsan_" #hook);
#define LIST(name, hook) STAND_IN(name, address_of_##hook),

ALL_SIZED_LIBCALLS(DECLARE)

const struct stand_in atomic_libcalls[] = {
    STAND_IN("__atomic_load", generic_load),
    STAND_IN("__atomic_store", generic_store),
    STAND_IN("__atomic_exchange", generic_exchange),
    STAND_IN("__atomic_compare_exchange", generic_cas),
    ALL_SIZED_LIBCALLS(LIST){0},
};
