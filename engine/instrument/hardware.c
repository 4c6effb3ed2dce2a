#include "engine/instrument/hardware.h"

bool instrument_is_single_threaded;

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
    if (instrument_is_single_threaded)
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
