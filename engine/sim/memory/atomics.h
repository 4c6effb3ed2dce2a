/* Atomic accesses and fences: which choices RC11 leaves to each, and what follows from the choice.
 */
#ifndef ENGINE_SIM_MEMORY_ATOMICS_H
#define ENGINE_SIM_MEMORY_ATOMICS_H

#include "engine/sim/memory/threads.h"
#include "engine/sim/weak_memory.h"

enum { ATOMIC_CHOICES = 1 << 16 };

/* These leave it to the caller to begin the thread's next epoch. */

/* Carries out a load, a store, an update or a CAS. The choice is below ATOMIC_CHOICES. */
void atomics_access(struct model_thread *thread, struct access *access, uint32_t choice);
void atomics_fence(struct model_thread *thread, memory_order order);
/*
 * Takes note of a volatile access or a futex wait's comparison. These go to memory itself, so they
 * are never stale. A read counts as an acquire, and a write as a release.
 */
void atomics_note(struct model_thread *thread, const struct access *access);

/* Carries out an atomic access on memory itself, with no regard to the model. */
void atomics_access_directly(struct access *access);

/* Call it before an access of any kind. The other two describe the access that followed. */
void atomics_begin_access(void);
const struct stale_access *atomics_last_stale_access(void);
const struct past_access *atomics_last_spurious_failure(void);

#endif
