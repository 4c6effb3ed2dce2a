/* The hooks for plain and volatile accesses. The workload's own code carries these out. */
#include "engine/instrument/hooks.h"
#include "engine/instrument/instrument.h"
#include "engine/sim/weak_memory.h"

#include <errno.h>
#include <string.h>

enum { LONGEST_STREAK = 64 };

static _Thread_local struct {
    uintptr_t lowest;
    size_t size;
    /* The volatile accesses to it since the last step, and the countdown at that step. */
    uint32_t streak;
    int64_t streak_countdown;
} own_stack;

void instrument_set_stack(const void *lowest, size_t size)
{
    own_stack.lowest = (uintptr_t)lowest;
    own_stack.size = size;
    own_stack.streak = 0;
}

static void describe(struct access *access, enum access_kind kind, const volatile void *address,
                     size_t size, const void *code)
{
    access_init(access, kind, address, size, code);
    access->is_volatile = kind == ACCESS_LOAD || kind == ACCESS_STORE;
}

/* Simulated threads take turns at one errno, which is saved at each switch. That is no race. */
static void check_for_races(struct access *access)
{
    if (current_memory_model() && access->address != &errno)
        weak_memory->perform(access);
}

static __attribute__((noinline)) void
report_step(enum access_kind kind, const volatile void *address, size_t size, const void *code)
{
    struct access access;

    describe(&access, kind, address, size, code);
    step_begin(&access);
    access.found = word_value(address, size);
    check_for_races(&access);
    step_end(&access);
}

/* Another thread may have been given the address of a local variable. */
static __attribute__((noinline)) void
report_on_stack(enum access_kind kind, const volatile void *address, size_t size, const void *code)
{
    struct access access;

    describe(&access, kind, address, size, code);
    check_for_races(&access);
}

/*
 * A volatile variable on the thread's own stack is nearly always a private copy. But it may be a
 * flag that another thread will set, so a thread that does nothing else must take a step at times.
 */
REUSECTL_INLINE bool is_spinning_on_stack(void)
{
    if (own_stack.streak_countdown != own_probes.countdown) {
        own_stack.streak_countdown = own_probes.countdown;
        own_stack.streak = 0;
    }
    return ++own_stack.streak % LONGEST_STREAK == 0;
}

REUSECTL_INLINE void report(enum access_kind kind, const volatile void *address, size_t size,
                            const void *code)
{
    const bool is_plain = kind == ACCESS_READ || kind == ACCESS_WRITE;

    /* gcc reports each use of a CAS's expected value, so about half of all plain ones are such. */
    if (__builtin_expect((uintptr_t)address - own_stack.lowest < own_stack.size, is_plain) &&
        (is_plain || !is_spinning_on_stack())) {
        if (REUSECTL_UNLIKELY(weak_memory))
            report_on_stack(kind, address, size, code);
    } else if (!step_is_quiet(address)) {
        report_step(kind, address, size, code);
    }
}

void report_range(enum access_kind kind, const volatile void *address, size_t size,
                  const void *code)
{
    if (size != 0)
        report(kind, address, size, code);
}

#define ACCESS_HOOK(name, kind, size)              \
    HOOK(void, name, const volatile void *address) \
    {                                              \
        report(kind, address, size, CALLER);       \
    }

/* A read_write stands for a read and then a write of the same place. */
#define ACCESS_HOOKS(prefix, size)                              \
    ACCESS_HOOK(prefix##read##size, ACCESS_READ, size)          \
    ACCESS_HOOK(prefix##write##size, ACCESS_WRITE, size)        \
    ACCESS_HOOK(prefix##read_write##size, ACCESS_WRITE, size)   \
    ACCESS_HOOK(prefix##volatile_read##size, ACCESS_LOAD, size) \
    ACCESS_HOOK(prefix##volatile_write##size, ACCESS_STORE, size)

ACCESS_HOOKS(, 1)
ACCESS_HOOKS(, 2)
ACCESS_HOOKS(, 4)
ACCESS_HOOKS(, 8)
ACCESS_HOOKS(, 16)
ACCESS_HOOKS(unaligned_, 2)
ACCESS_HOOKS(unaligned_, 4)
ACCESS_HOOKS(unaligned_, 8)
ACCESS_HOOKS(unaligned_, 16)
ACCESS_HOOK(vptr_read, ACCESS_READ, sizeof(void *))

/* A destructor stores the table that the object already has, which changes nothing. */
HOOK(void, vptr_update, void *const *address, const void *table)
{
    report(*address == table ? ACCESS_READ : ACCESS_WRITE, address, sizeof *address, CALLER);
}

HOOK(void, read_range, const void *address, size_t size)
{
    report_range(ACCESS_READ, address, size, CALLER);
}

HOOK(void, write_range, const void *address, size_t size)
{
    report_range(ACCESS_WRITE, address, size, CALLER);
}

HOOK(void *, memmove, void *to, const void *from, size_t size)
{
    report_range(ACCESS_READ, from, size, CALLER);
    report_range(ACCESS_WRITE, to, size, CALLER);
    return size ? memmove(to, from, size) : to;
}

HOOK(void *, memcpy, void *to, const void *from, size_t size)
{
    report_range(ACCESS_READ, from, size, CALLER);
    report_range(ACCESS_WRITE, to, size, CALLER);
    /* Compilers copy a structure onto itself with memcpy(). */
    return size ? memmove(to, from, size) : to;
}

HOOK(void *, memset, void *to, int byte, size_t size)
{
    report_range(ACCESS_WRITE, to, size, CALLER);
    return size ? memset(to, byte, size) : to;
}

const struct stand_in memory_libcalls[] = {
    STAND_IN("memcpy", hook___tsan_memcpy),
    STAND_IN("memmove", hook___tsan_memmove),
    STAND_IN("memset", hook___tsan_memset),
    /* _FORTIFY_SOURCE adds a fourth argument. */
    STAND_IN("__memcpy_chk", hook___tsan_memcpy),
    STAND_IN("__memmove_chk", hook___tsan_memmove),
    STAND_IN("__memset_chk", hook___tsan_memset),
    {0},
};
