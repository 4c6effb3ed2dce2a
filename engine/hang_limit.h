/*
 * How long one operation may take before it is called a hang.
 *
 * From outside, an operation that is slow looks like one that never ends. The built-in workloads'
 * operations are known to be short, so they get a short limit. A user's workload gets a long one
 * until it has hung under it. That proves that it can hang, so later trials of the run at that
 * width or a narrower one get a short limit, though always several times the slowest operation that
 * was seen to end. A run thus pays for the doubt once, and the first hang that it reports has
 * always had the long limit.
 *
 * The parent keeps what it has learnt, and each child inherits that.
 */
#ifndef ENGINE_HANG_LIMIT_H
#define ENGINE_HANG_LIMIT_H

#include "engine/request.h"

/* The user's own limit, in place of all that follows. 0 for none. */
void hang_limit_fix(uint64_t ns);

/* After a trial on real threads. `slowest_ns` is the longest wait for an operation that ended. */
void hang_limit_learn(const struct trial_request *request, enum outcome outcome,
                      uint64_t slowest_ns);

/* The CPU time that each of `stuck` real threads may burn. */
uint64_t hang_limit_spinning(const struct trial_request *request, uint32_t stuck);
/* The time for which a real thread may sleep. */
uint64_t hang_limit_sleeping(const struct trial_request *request);
/* The time for which a whole child may run or sleep with no heartbeat. */
uint64_t hang_limit_silence(const struct trial_request *request);

#endif
