/*
 * Finds ABAs in code without annotations. It remembers the last few words that each thread has
 * read, and counts the changes that other threads make to each of their bytes. A CAS, a futex wait
 * or a second load that finds such a word as it was, although it has changed, is an ABA. Counting
 * by bytes lets the read and the check differ in size, as they do for a double-width CAS.
 */
#ifndef ENGINE_SIM_TRACE_ABA_H
#define ENGINE_SIM_TRACE_ABA_H

#include "engine/sim/scheduler.h"
#include "engine/sim/trace/trace_log.h"

void aba_open(void);
/* The next operation relies on nothing that this one has read. */
void aba_forget(const struct sim_thread *thread);
/* True if the access is an ABA. It then fills in all of `aba` but its counter and its damage. */
bool aba_follow(const struct sim_thread *thread, const struct access *access,
                struct trace_moment now, struct aba *aba);
/* Some thread has changed a word of at most 16 bytes. */
void aba_note_change(const volatile void *address, size_t size, uint128_t before, uint128_t after);
/* A lap has run, of which only the first period was seen. */
void aba_note_lap(void);

#endif
