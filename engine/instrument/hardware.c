#include "engine/instrument/hardware.h"

#include "engine/child/arena.h"

#ifdef __x86_64__
__attribute__((target("cx16")))
#endif
uint128_t
wide_cas(volatile void *address, uint128_t expected, uint128_t desired)
{
    return __sync_val_compare_and_swap((volatile uint128_t *)address, expected, desired);
}

/* A CAS is the only load of 16 bytes that is atomic on every processor. One thread needs none. */
uint128_t wide_load(const volatile void *address)
{
    if (arena_is_open)
        return *(const volatile uint128_t *)address;
    return wide_cas((volatile void *)address, 0, 0);
}

uint128_t wide_update(volatile void *address, enum update_kind kind, uint128_t operand)
{
    for (uint128_t expected = wide_load(address);;) {
        const uint128_t found =
            wide_cas(address, expected, updated_value(kind, expected, operand, sizeof expected));

        if (found == expected)
            return found;
        expected = found;
    }
}

uint128_t updated_value(enum update_kind kind, uint128_t found, uint128_t operand, size_t size)
{
    const uint128_t results[] = {
        [UPDATE_EXCHANGE] = operand,         [UPDATE_ADD] = found + operand,
        [UPDATE_SUBTRACT] = found - operand, [UPDATE_AND] = found & operand,
        [UPDATE_OR] = found | operand,       [UPDATE_XOR] = found ^ operand,
        [UPDATE_NAND] = ~(found & operand),
    };

    return results[kind] & ~(uint128_t)0 >> 8 * (sizeof found - size);
}
