/*
 * Judges the calls on a set as they return, key by key, and fails the trial once they cannot be
 * linearized.
 *
 * A key is present or absent, and each update that returns true flips it. Such an update is put
 * off until it returns, or until another call's result needs it. In that case we do not yet know
 * which of the updates under way will succeed, so the key is flipped on credit. The next one to
 * return true, of those that had begun by then, pays the debt. Putting a flip off loses no order,
 * and neither does paying the oldest debt first, so no search is needed and the judgement is exact.
 *
 * Under a weak model, a call that changes nothing is judged only if all the updates of its key
 * happen before it. Otherwise its answer may rightly be stale.
 */
#ifndef ENGINE_CHECK_SIM_PRESENCE_H
#define ENGINE_CHECK_SIM_PRESENCE_H

#include "engine/check/driver.h"
#include "engine/check/moment.h"

struct presence;

struct presence *presence_new(uint32_t keys, uint32_t threads);
/* Keys count from 1. */
void presence_begin(struct presence *presence, uint32_t thread, enum shape_call call, uint32_t key);
void presence_end(struct presence *presence, uint32_t thread, bool result);
/* Whether any call has named the key. */
bool presence_is_used(const struct presence *presence, uint32_t key);

#endif
