/* What the hooks share: how one is defined, and the test that keeps its usual path short. */
#ifndef ENGINE_INSTRUMENT_HOOKS_H
#define ENGINE_INSTRUMENT_HOOKS_H

#include "engine/child/access.h"
#include "engine/child/arena.h"
#include "engine/sanitizers.h"

#include <reusectl/workload.h>

/* In a build under the thread sanitizer, the hooks' names belong to its runtime. */
#ifdef CHECKS_RACES
#define HOOK_PREFIX "unused_"
#else
#define HOOK_PREFIX ""
#endif

/* Opens the definition of a function that the executable exports under this name. */
#define EXPORTED(result, name, ...)                             \
    result hook_##name(__VA_ARGS__) __asm__(HOOK_PREFIX #name); \
    result hook_##name(__VA_ARGS__)
#define HOOK(result, name, ...) EXPORTED(result, __tsan_##name, __VA_ARGS__)

#define CALLER __builtin_return_address(0)

/* reusectl_probes, in the cheaper way that only the executable may address it. */
extern _Thread_local struct reusectl_probes own_probes __asm__("reusectl_probes")
    __attribute__((tls_model("local-exec")));

REUSECTL_INLINE bool countdown_is_quiet(void)
{
    return REUSECTL_LIKELY(--own_probes.countdown >= 0) &&
           REUSECTL_LIKELY(!(own_probes.wanted & WANT_ACCESSES));
}

/* Takes a step. True if the access need only be carried out. */
REUSECTL_INLINE bool step_is_quiet(const volatile void *address)
{
    if (REUSECTL_LIKELY(arena_holds(address)))
        return countdown_is_quiet() && REUSECTL_LIKELY(!arena_is_freed(address));
    /* Annotated code may be instrumented too. Its probe points' state is not the algorithm's. */
    return REUSECTL_UNLIKELY((uintptr_t)address - (uintptr_t)&own_probes < sizeof own_probes) ||
           countdown_is_quiet();
}

/*
 * An access with its other fields zero. A search makes one at every step, and for an initializer
 * gcc would clear it with a string instruction, which takes longer than the rest of the step.
 */
REUSECTL_INLINE void access_init(struct access *access, enum access_kind kind,
                                 const volatile void *address, size_t size, const void *code)
{
    access->kind = kind;
    access->address = (volatile void *)address;
    access->size = size;
    access->code = code;
    access->function = NULL;
    access->order = access->failure_order = memory_order_relaxed;
    access->update = UPDATE_EXCHANGE;
    access->weak = access->is_volatile = access->succeeded = false;
    access->operand = access->expected = access->found = access->written = 0;
}

/* The two ends of a step that was not quiet. Other threads may run within the first. */
void step_begin(const struct access *access);
void step_end(const struct access *access);

/* The step with which a simulated function begins. */
void step_library_call(const char *function, const volatile void *object, const void *code);

/* The same, for one whose object may have been freed. */
void step_library_call_unchecked(const char *function, const volatile void *object,
                                 const void *code);

/* A plain access of any size. */
void report_range(enum access_kind kind, const volatile void *address, size_t size,
                  const void *code);

/* What a lock or an annotation orders. They do nothing under sequential consistency. */
void order_release(const volatile void *object);
void order_acquire(const volatile void *object);

/* The memory model, if there is one and a simulated thread is running. */
const struct weak_memory *current_memory_model(void);

#endif
