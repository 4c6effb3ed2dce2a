/* The hooks for atomic operations and fences. */
#include "engine/instrument/atomic.h"

#include "engine/sim/weak_memory.h"

/* gcc refuses a fence under the thread sanitizer, in whose builds no hook is called. */
#ifdef CHECKS_RACES
#define FENCE(order) ((void)(order))
#else
#define FENCE(order) __atomic_thread_fence(order)
#endif

static void carry_out(struct access *access)
{
    volatile void *const address = access->address;
    const size_t size = access->size;

    switch (access->kind) {
    case ACCESS_LOAD:
        access->found = hardware_load(address, size);
        break;
    case ACCESS_STORE:
    case ACCESS_UPDATE:
        access->found = hardware_update(address, size, access->update, access->operand);
        access->written = updated_value(access->update, access->found, access->operand, size);
        break;
    case ACCESS_CAS:
        access->found = hardware_cas(address, size, access->expected, access->operand);
        access->succeeded = access->found == access->expected;
        access->written = access->succeeded ? access->operand : 0;
        break;
    default:
        FENCE(__ATOMIC_SEQ_CST);
    }
}

static uint128_t report(struct access *access)
{
    step_begin(access);
    if (current_memory_model())
        weak_memory->perform(access);
    else
        carry_out(access);
    step_end(access);
    return access->found;
}

uint128_t report_load(const volatile void *address, size_t size, int order, const void *code)
{
    struct access access;

    access_init(&access, ACCESS_LOAD, address, size, code);
    access.order = order_of(order);
    return report(&access);
}

void report_store(volatile void *address, size_t size, uint128_t value, int order, const void *code)
{
    struct access access;

    access_init(&access, ACCESS_STORE, address, size, code);
    access.order = order_of(order);
    access.operand = value;
    report(&access);
}

uint128_t report_update(volatile void *address, size_t size, enum update_kind kind,
                        uint128_t operand, int order, const void *code)
{
    struct access access;

    access_init(&access, ACCESS_UPDATE, address, size, code);
    access.order = order_of(order);
    access.update = kind;
    access.operand = operand;
    return report(&access);
}

bool report_cas(volatile void *address, size_t size, struct cas *cas, const void *code)
{
    struct access access;

    access_init(&access, ACCESS_CAS, address, size, code);
    access.order = order_of(cas->order);
    access.failure_order = order_of(cas->failure_order);
    access.weak = cas->weak;
    access.operand = cas->desired;
    access.expected = cas->expected;
    cas->expected = report(&access);
    return access.succeeded;
}

#define UPDATE_HOOK(bits, name, kind)                                                          \
    HOOK(uint##bits##_t, atomic##bits##_##name, volatile void *address, uint##bits##_t value,  \
         int order)                                                                            \
    {                                                                                          \
        return (uint##bits##_t)step_update(address, sizeof value, kind, value, order, CALLER); \
    }

#define CAS_HOOK(bits, name, is_weak)                                                  \
    HOOK(int, atomic##bits##_##name, volatile void *address, uint##bits##_t *expected, \
         uint##bits##_t desired, int order, int failure_order)                         \
    {                                                                                  \
        struct cas cas = {*expected, desired, order, failure_order, is_weak};          \
                                                                                       \
        if (REUSECTL_LIKELY(step_cas(address, sizeof desired, &cas, CALLER)))          \
            return true;                                                               \
        *expected = (uint##bits##_t)cas.expected;                                      \
        return false;                                                                  \
    }

/* gcc calls the strong and the weak CAS. clang and rustc call the last for both. */
#define ATOMIC_HOOKS(bits)                                                                    \
    HOOK(uint##bits##_t, atomic##bits##_load, const volatile void *address, int order)        \
    {                                                                                         \
        return (uint##bits##_t)step_load(address, (bits) / 8, order, CALLER);                 \
    }                                                                                         \
    HOOK(void, atomic##bits##_store, volatile void *address, uint##bits##_t value, int order) \
    {                                                                                         \
        step_store(address, sizeof value, value, order, CALLER);                              \
    }                                                                                         \
    UPDATE_HOOK(bits, exchange, UPDATE_EXCHANGE)                                              \
    UPDATE_HOOK(bits, fetch_add, UPDATE_ADD)                                                  \
    UPDATE_HOOK(bits, fetch_sub, UPDATE_SUBTRACT)                                             \
    UPDATE_HOOK(bits, fetch_and, UPDATE_AND)                                                  \
    UPDATE_HOOK(bits, fetch_or, UPDATE_OR)                                                    \
    UPDATE_HOOK(bits, fetch_xor, UPDATE_XOR)                                                  \
    UPDATE_HOOK(bits, fetch_nand, UPDATE_NAND)                                                \
    CAS_HOOK(bits, compare_exchange_strong, false)                                            \
    CAS_HOOK(bits, compare_exchange_weak, true)                                               \
    HOOK(uint##bits##_t, atomic##bits##_compare_exchange_val, volatile void *address,         \
         uint##bits##_t expected, uint##bits##_t desired, int order, int failure_order)       \
    {                                                                                         \
        struct cas cas = {expected, desired, order, failure_order, false};                    \
                                                                                              \
        step_cas(address, sizeof desired, &cas, CALLER);                                      \
        return (uint##bits##_t)cas.expected;                                                  \
    }

ATOMIC_HOOKS(8)
ATOMIC_HOOKS(16)
ATOMIC_HOOKS(32)
ATOMIC_HOOKS(64)
ATOMIC_HOOKS(128)

HOOK(void, atomic_thread_fence, int order)
{
    if (!step_is_quiet(NULL))
        report(&(struct access){ACCESS_FENCE, .code = CALLER, .order = order_of(order)});
    else if (order_of(order) == memory_order_seq_cst && !instrument_is_single_threaded)
        FENCE(__ATOMIC_SEQ_CST);
    else
        FENCE(__ATOMIC_ACQ_REL);
}

/* The call itself keeps the compiler from moving accesses across it. */
HOOK(void, atomic_signal_fence, int order)
{
    (void)order;
}
