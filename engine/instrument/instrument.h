/*
 * What makes code without annotations run under a schedule.
 *
 * Such code is compiled with -fsanitize=thread and linked without that sanitizer's runtime. The
 * compiler turns each atomic operation into a call, and reports each plain access by another. This
 * folder supplies those functions, the hooks. Each is a probe point: see engine/child/access.h.
 *
 * With real threads that is all. In the simulator the code must also repeat exactly, and must never
 * block the one real thread. So the loader binds its calls of the C library to the stand-ins in
 * libc/, which keep the heap, thread-local storage, locks, clocks and output in the run's state.
 *
 * What must hold:
 * - Whether an access is a step depends only on the code and on what it accesses, never on who is
 *   listening. Otherwise a witness would not replay with a trace.
 * - No other simulated thread runs between a hook's return and the access that it reported.
 * - A stand-in keeps nothing outside the state of engine/child/state.h.
 */
#ifndef ENGINE_INSTRUMENT_INSTRUMENT_H
#define ENGINE_INSTRUMENT_INSTRUMENT_H

#include <stdbool.h>
#include <stddef.h>

/* A function or variable that takes the place of a library's. A table ends with a null name. */
struct stand_in {
    const char *name;
    void (*function)(void);
    const void *variable;
};

/* clang-format off */
#define STAND_IN(name, function) {name, (void (*)(void))(function), NULL}
/* clang-format on */

/* The library calls that a compiler emits in place of an access, and so must be hooks too. */
extern const struct stand_in atomic_libcalls[];
extern const struct stand_in memory_libcalls[];

/* Set when one real thread runs all the workload's, so that no operation needs a bus lock. */
extern bool instrument_is_single_threaded;

/* Plain accesses to the running thread's own stack are no steps. */
void instrument_set_stack(const void *lowest, size_t size);

#endif
