/* The processor's own atomic operations, on an aligned word of 1, 2, 4, 8 or 16 bytes. */
#ifndef ENGINE_INSTRUMENT_HARDWARE_H
#define ENGINE_INSTRUMENT_HARDWARE_H

#include "engine/child/access.h"

#include <reusectl/workload.h>

/* These return the value that they found. */
uint128_t wide_cas(volatile void *address, uint128_t expected, uint128_t desired);
uint128_t wide_load(const volatile void *address);
uint128_t wide_update(volatile void *address, enum update_kind kind, uint128_t operand);

/* What an update leaves in a word of that size. */
uint128_t updated_value(enum update_kind kind, uint128_t found, uint128_t operand, size_t size);

/* Returns the value of an expression in `word`, a pointer of the type that has this size. */
#define RETURN_FOR_SIZE(address, size, expression, wide_expression) \
    switch (size) {                                                 \
        RETURN_FOR_TYPE(address, uint8_t, expression)               \
        RETURN_FOR_TYPE(address, uint16_t, expression)              \
        RETURN_FOR_TYPE(address, uint32_t, expression)              \
        RETURN_FOR_TYPE(address, uint64_t, expression)              \
    default:                                                        \
        return wide_expression;                                     \
    }
#define RETURN_FOR_TYPE(address, type, expression)                  \
    case sizeof(type): {                                            \
        typedef type word_t;                                        \
        volatile word_t *const word = (volatile word_t *)(address); \
                                                                    \
        return expression;                                          \
    }

REUSECTL_INLINE uint128_t hardware_load(const volatile void *address, size_t size){
    RETURN_FOR_SIZE(address, size, __atomic_load_n(word, __ATOMIC_SEQ_CST), wide_load(address))}

REUSECTL_INLINE uint128_t
    hardware_cas(volatile void *address, size_t size, uint128_t expected, uint128_t desired){
        RETURN_FOR_SIZE(address, size,
                        __sync_val_compare_and_swap(word, (word_t)expected, (word_t)desired),
                        wide_cas(address, expected, desired))}

#define RETURN_UPDATE(builtin)                                                       \
    RETURN_FOR_SIZE(address, size, builtin(word, (word_t)operand, __ATOMIC_SEQ_CST), \
                    wide_update(address, kind, operand))

REUSECTL_INLINE uint128_t
    hardware_update(volatile void *address, size_t size, enum update_kind kind, uint128_t operand)
{
    switch (kind) {
    case UPDATE_ADD:
        RETURN_UPDATE(__atomic_fetch_add)
    case UPDATE_SUBTRACT:
        RETURN_UPDATE(__atomic_fetch_sub)
    case UPDATE_AND:
        RETURN_UPDATE(__atomic_fetch_and)
    case UPDATE_OR:
        RETURN_UPDATE(__atomic_fetch_or)
    case UPDATE_XOR:
        RETURN_UPDATE(__atomic_fetch_xor)
    case UPDATE_NAND:
        RETURN_UPDATE(__atomic_fetch_nand)
    default:
        RETURN_UPDATE(__atomic_exchange_n)
    }
}

/* Only a sequentially consistent store needs a full barrier. The result means nothing. */
REUSECTL_INLINE uint128_t hardware_store(volatile void *address, size_t size, uint128_t value,
                                         memory_order order)
{
    if (order == memory_order_seq_cst)
        return hardware_update(address, size, UPDATE_EXCHANGE, value);
    RETURN_FOR_SIZE(address, size, (__atomic_store_n(word, (word_t)value, __ATOMIC_RELEASE), 0),
                    wide_update(address, UPDATE_EXCHANGE, value))
}

#endif
