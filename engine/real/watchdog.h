/*
 * Tells a hang from a busy machine, without trusting the wall clock.
 *
 * On any suspicion, and at the end, all workers are told to stop after their current operation,
 * and injected stalls cease. It is a hang if every worker that has not stopped then burns its own
 * CPU time or sleeps, with none of them finishing. A worker that only waits for a CPU does neither,
 * and so holds the verdict off, however long that takes. So does one that waits for the reader of
 * its output. engine/hang_limit.h says how long a worker may burn or sleep.
 */
#ifndef ENGINE_REAL_WATCHDOG_H
#define ENGINE_REAL_WATCHDOG_H

#include "engine/real/worker_pool.h"

/* Before any worker starts, when it costs nothing. */
void watchdog_prepare(void);
/* Lets a resting pool run for so long, and leaves it at rest. */
void watchdog_run(struct worker_pool *pool, uint64_t duration_ns);
/* Returns once all have obeyed the last request. */
void watchdog_await_rest(struct worker_pool *pool);

#endif
