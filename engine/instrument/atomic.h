/* One atomic operation as a step. With a constant size, each is a few instructions. */
#ifndef ENGINE_INSTRUMENT_ATOMIC_H
#define ENGINE_INSTRUMENT_ATOMIC_H

#include "engine/instrument/hardware.h"
#include "engine/instrument/hooks.h"

/* gcc keeps flags, such as that for lock elision, above the order. */
REUSECTL_INLINE memory_order order_of(int argument)
{
    return (memory_order)(argument & 7);
}

/* The slow paths. They return the value that they found. */
uint128_t report_load(const volatile void *address, size_t size, int order, const void *code);
void report_store(volatile void *address, size_t size, uint128_t value, int order,
                  const void *code);
uint128_t report_update(volatile void *address, size_t size, enum update_kind kind,
                        uint128_t operand, int order, const void *code);

struct cas {
    uint128_t expected; /* becomes the value that was found */
    uint128_t desired;
    int order;
    int failure_order;
    bool weak;
};

bool report_cas(volatile void *address, size_t size, struct cas *cas, const void *code);

REUSECTL_INLINE uint128_t step_load(const volatile void *address, size_t size, int order,
                                    const void *code)
{
    if (step_is_quiet(address))
        return hardware_load(address, size);
    return report_load(address, size, order, code);
}

REUSECTL_INLINE void step_store(volatile void *address, size_t size, uint128_t value, int order,
                                const void *code)
{
    if (step_is_quiet(address))
        hardware_store(address, size, value, order_of(order));
    else
        report_store(address, size, value, order, code);
}

REUSECTL_INLINE uint128_t step_update(volatile void *address, size_t size, enum update_kind kind,
                                      uint128_t operand, int order, const void *code)
{
    if (step_is_quiet(address))
        return hardware_update(address, size, kind, operand);
    return report_update(address, size, kind, operand, order, code);
}

REUSECTL_INLINE bool step_cas(volatile void *address, size_t size, struct cas *cas,
                              const void *code)
{
    const uint128_t expected = cas->expected;

    if (step_is_quiet(address)) {
        cas->expected = hardware_cas(address, size, expected, cas->desired);
        return cas->expected == expected;
    }

    /* A copy, so that the usual path can keep the original in registers. */
    struct cas reported = *cas;
    const bool succeeded = report_cas(address, size, &reported, code);

    cas->expected = reported.expected;
    return succeeded;
}

#endif
