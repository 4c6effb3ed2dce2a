/*
 * Records the calls that a workload logs in the simulator, and has them judged for linearizability.
 *
 * A history is judged once no operation is under way, since until then some calls are unknown. An
 * ordinary trial comes to rest when its log is half full, has that window judged, and goes on with
 * an empty log. A lap cannot rest while a thread is held, so its log must hold all of it.
 *
 * What must hold:
 * - A history that is not judged in full, for whatever reason, sets shared_result->undecided. That
 *   is so if the log overflows, if fast-forward skips calls, and if the checker gives up.
 * - Only the length of the log is state in the sense of engine/child/state.h, and it grows evenly.
 *   A restore shortens the log, so snapshots must be restored last in, first out.
 * - Trials of method 1 are judged exactly as the release that stored them did.
 */
#ifndef ENGINE_CHECK_HISTORY_H
#define ENGINE_CHECK_HISTORY_H

#include "engine/check/model.h"

/* Room is taken only as it is used, and never more than memory allows. */
void history_open(size_t most_calls);
/* Call it as the current thread begins an operation. */
uint64_t history_now(void);
bool history_is_nearly_full(void);

/* None of these may be called while an operation is under way. */

/* Judges the calls so far, and empties the log. No snapshot from before may be restored. */
void history_rest(void);
/* Records no more. */
void history_seal(void);
/* A call that cannot be explained, or NULL. */
const struct call *history_close(sequential_model *function);

#endif
