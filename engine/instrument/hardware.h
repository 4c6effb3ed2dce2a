/*
 * Atomic operations on an aligned word of 1, 2, 4, 8 or 16 bytes. They are the processor's own,
 * unless there is only one real thread: a lap is much faster without locked instructions.
 */
#ifndef ENGINE_INSTRUMENT_HARDWARE_H
#define ENGINE_INSTRUMENT_HARDWARE_H

#include "engine/child/access.h"
#include "engine/instrument/instrument.h"

#include <reusectl/workload.h>

/* These return the value that they found. */
uint128_t wide_cas(volatile void *address, uint128_t expected, uint128_t desired);
uint128_t wide_load(const volatile void *address);
uint128_t wide_update(volatile void *address, enum update_kind kind, uint128_t operand);

/* What an update leaves in a word of that size. */
REUSECTL_INLINE uint128_t updated_value(enum update_kind kind, uint128_t found, uint128_t operand,
                                        size_t size)
{
    const uint128_t mask = ~(uint128_t)0 >> 8 * (sizeof found - size);

    switch (kind) {
    case UPDATE_ADD:
        return (found + operand) & mask;
    case UPDATE_SUBTRACT:
        return (found - operand) & mask;
    case UPDATE_AND:
        return found & operand;
    case UPDATE_OR:
        return found | operand;
    case UPDATE_XOR:
        return found ^ operand;
    case UPDATE_NAND:
        return ~(found & operand) & mask;
    default:
        return operand;
    }
}

/* Returns the value of an expression in `word`, a pointer to the word_t that has this size. */
#define RETURN_FOR_SIZE(address, size, expression, wide_expression) \
    RETURN_IF_TYPE(uint8_t, address, size, expression);             \
    RETURN_IF_TYPE(uint16_t, address, size, expression);            \
    RETURN_IF_TYPE(uint32_t, address, size, expression);            \
    RETURN_IF_TYPE(uint64_t, address, size, expression);            \
    return wide_expression
#define RETURN_IF_TYPE(type, address, size, expression)             \
    do {                                                            \
        typedef type word_t;                                        \
        volatile word_t *const word = (volatile word_t *)(address); \
                                                                    \
        if ((size) == sizeof(word_t))                               \
            return expression;                                      \
    } while (0)

REUSECTL_INLINE uint128_t hardware_load(const volatile void *address, size_t size)
{
    RETURN_FOR_SIZE(address, size, __atomic_load_n(word, __ATOMIC_SEQ_CST), wide_load(address));
}

/* Only for a single thread. It returns the value. */
REUSECTL_INLINE uint128_t unlocked_store(volatile void *address, size_t size, uint128_t value)
{
    RETURN_FOR_SIZE(address, size, *word = (word_t)value, *(volatile uint128_t *)address = value);
}

REUSECTL_INLINE uint128_t hardware_cas(volatile void *address, size_t size, uint128_t expected,
                                       uint128_t desired)
{
    if (REUSECTL_LIKELY(instrument_is_single_threaded)) {
        const uint128_t found = hardware_load(address, size);

        if (REUSECTL_LIKELY(found == expected))
            unlocked_store(address, size, desired);
        return found;
    }
    RETURN_FOR_SIZE(address, size,
                    __sync_val_compare_and_swap(word, (word_t)expected, (word_t)desired),
                    wide_cas(address, expected, desired));
}

#define RETURN_UPDATE(builtin)                                                       \
    RETURN_FOR_SIZE(address, size, builtin(word, (word_t)operand, __ATOMIC_SEQ_CST), \
                    wide_update(address, kind, operand))

REUSECTL_INLINE uint128_t hardware_update(volatile void *address, size_t size,
                                          enum update_kind kind, uint128_t operand)
{
    if (REUSECTL_LIKELY(instrument_is_single_threaded)) {
        const uint128_t found = hardware_load(address, size);

        unlocked_store(address, size, updated_value(kind, found, operand, size));
        return found;
    }
    switch (kind) {
    case UPDATE_ADD:
        RETURN_UPDATE(__atomic_fetch_add);
    case UPDATE_SUBTRACT:
        RETURN_UPDATE(__atomic_fetch_sub);
    case UPDATE_AND:
        RETURN_UPDATE(__atomic_fetch_and);
    case UPDATE_OR:
        RETURN_UPDATE(__atomic_fetch_or);
    case UPDATE_XOR:
        RETURN_UPDATE(__atomic_fetch_xor);
    case UPDATE_NAND:
        RETURN_UPDATE(__atomic_fetch_nand);
    default:
        RETURN_UPDATE(__atomic_exchange_n);
    }
}

/* Only a sequentially consistent store needs a full barrier. The result means nothing. */
REUSECTL_INLINE uint128_t hardware_store(volatile void *address, size_t size, uint128_t value,
                                         memory_order order)
{
    if (REUSECTL_UNLIKELY(!instrument_is_single_threaded) && order == memory_order_seq_cst)
        return hardware_update(address, size, UPDATE_EXCHANGE, value);
    RETURN_FOR_SIZE(address, size, (__atomic_store_n(word, (word_t)value, __ATOMIC_RELEASE), 0),
                    wide_update(address, UPDATE_EXCHANGE, value));
}

#endif
