#include "engine/check/sim/presence.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct key_state {
    uint64_t flips; /* the key is present if this is odd */
    uint32_t debts;
    bool used;
    int16_t updater; /* whose update last returned true */
    uint64_t *marks; /* under a weak model: by thread, the end of its last such update */
};

struct pending_call {
    uint32_t key; /* 0 for none */
    enum shape_call call;
    uint64_t flips; /* of the key, when the call began */
    uint64_t began; /* how many debts had been made by then */
    bool may_be_stale;
};

/* A flip that one of the updates under way must account for. */
struct debt {
    uint64_t number;
    uint32_t key;
    enum shape_call update;
    /* The call that needed it, for the message. */
    uint32_t thread;
    enum shape_call call;
    bool result;
};

struct presence {
    uint32_t threads;
    uint32_t debt_count;
    uint64_t debts_made;
    struct key_state *keys;
    struct pending_call *calls; /* by thread */
    struct debt *debts;         /* oldest first; each has a thread to pay it, but for the newest */
};

struct presence *presence_new(uint32_t keys, uint32_t threads)
{
    struct presence *const presence = state_alloc(sizeof *presence);

    presence->threads = threads;
    presence->keys = state_alloc((keys + (size_t)1) * sizeof *presence->keys);
    presence->calls = state_alloc(threads * sizeof *presence->calls);
    presence->debts = state_alloc((threads + (size_t)1) * sizeof *presence->debts);
    return presence;
}

bool presence_is_used(const struct presence *presence, uint32_t key)
{
    return presence->keys[key].used;
}

static bool has_unseen_update(const struct presence *presence, const struct key_state *state)
{
    for (uint32_t thread = 0; thread < presence->threads && state->marks; thread++) {
        if (state->marks[thread] > weak_memory->latest_mark_seen(thread))
            return true;
    }
    return state->debts != 0;
}

void presence_begin(struct presence *presence, uint32_t thread, enum shape_call call, uint32_t key)
{
    struct key_state *const state = &presence->keys[key];
    struct pending_call *const pending = &presence->calls[thread];

    state->used = true;
    pending->key = key;
    pending->call = call;
    pending->flips = state->flips;
    pending->began = presence->debts_made;
    pending->may_be_stale = weak_memory && has_unseen_update(presence, state);
}

static _Noreturn void fail(const struct presence *presence, const struct debt *debt)
{
    const struct key_state *const state = &presence->keys[debt->key];
    char reason[64] = "it had never been inserted";

    if (state->flips > state->debts)
        snprintf(reason, sizeof reason, "T%d was the last to update it", state->updater);
    verdict_give(OUTCOME_HISTORY,
                 "T%" PRIu32 "'s %s(%" PRIu32 ") returned %s, although the key was %s: %s",
                 debt->thread, adapter.call_names[debt->call], debt->key, truth(debt->result),
                 debt->update == CALL_ADD ? "absent" : "present", reason);
}

/* Each debt of the key needs an update of its own that was under way when the debt was made. */
static void check_debts(const struct presence *presence, uint32_t key)
{
    uint32_t owed[CALL_KINDS] = {0};

    for (const struct debt *debt = presence->debts; debt < presence->debts + presence->debt_count;
         debt++) {
        uint32_t payers = 0;

        if (debt->key != key)
            continue;
        for (const struct pending_call *pending = presence->calls;
             pending < presence->calls + presence->threads; pending++)
            payers += pending->key == key && pending->call == debt->update &&
                      pending->began <= debt->number;
        if (payers < ++owed[debt->update])
            fail(presence, debt);
    }
}

static bool pay_debt(struct presence *presence, const struct pending_call *update, uint32_t key)
{
    struct debt *const end = presence->debts + presence->debt_count;

    for (struct debt *debt = presence->debts; debt < end; debt++) {
        if (debt->key == key && debt->update == update->call && update->began <= debt->number) {
            memmove(debt, debt + 1, (size_t)(end - debt - 1) * sizeof *debt);
            presence->debt_count--;
            presence->keys[key].debts--;
            return true;
        }
    }
    return false;
}

static void flip_on_credit(struct presence *presence, uint32_t thread, uint32_t key, bool result)
{
    struct key_state *const state = &presence->keys[key];
    struct debt *const debt = &presence->debts[presence->debt_count++];

    debt->number = presence->debts_made++;
    debt->key = key;
    debt->update = state->flips++ % 2 ? CALL_REMOVE : CALL_ADD;
    debt->thread = thread;
    debt->call = presence->calls[thread].call;
    debt->result = result;
    state->debts++;
}

static void end_update(struct presence *presence, uint32_t thread, uint32_t key)
{
    const struct pending_call *const pending = &presence->calls[thread];
    struct key_state *const state = &presence->keys[key];

    if (state->debts == 0 || !pay_debt(presence, pending, key)) {
        if (state->flips % 2 != (pending->call == CALL_REMOVE)) {
            flip_on_credit(presence, thread, key, true);
            check_debts(presence, key);
        }
        state->flips++;
    }
    state->updater = (int16_t)thread;
    if (weak_memory) {
        if (!state->marks)
            state->marks = state_alloc(presence->threads * sizeof *state->marks);
        state->marks[thread] = weak_memory->mark();
    }
}

void presence_end(struct presence *presence, uint32_t thread, bool result)
{
    struct pending_call *const pending = &presence->calls[thread];
    const uint32_t key = pending->key;
    const struct key_state *const state = &presence->keys[key];
    const bool found_present = pending->call == CALL_ADD ? !result : result;

    pending->key = 0;
    if (result && pending->call != CALL_LOOK)
        end_update(presence, thread, key);
    else if (state->flips == pending->flips && state->flips % 2 != found_present &&
             !pending->may_be_stale)
        flip_on_credit(presence, thread, key, result);
    if (state->debts != 0)
        check_debts(presence, key);
}
