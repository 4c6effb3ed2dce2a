/* A set in the simulator. */
#include "engine/check/sim/call.h"
#include "engine/check/sim/presence.h"

#include <inttypes.h>

static void *setup(void)
{
    return presence_new(adapter.keys, adapter.threads);
}

static inline bool make_call(struct presence *presence, uint32_t thread, enum shape_call call,
                             uint32_t key)
{
    presence_begin(presence, thread, call, key);
    TRACE_CALL("%s(%" PRIu32 ")", adapter.call_names[call], key);

    const bool result = adapter.calls[call].by_value(adapter.self, thread, key);

    TRACE_CALL("%s(%" PRIu32 ") returns %s", adapter.call_names[call], key, truth(result));
    presence_end(presence, thread, result);
    return result;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    static const enum shape_call mix[] = {CALL_ADD, CALL_ADD, CALL_REMOVE, CALL_REMOVE, CALL_LOOK};
    struct sim_thread *const thread = scheduler.current;
    /* The key comes first, so that an insert and a remove with one seed cancel out. */
    const uint32_t key = 1 + reusectl_below(&worker->random, adapter.keys);
    const enum shape_call call =
        thread->call == CALL_ANY ? mix[reusectl_below(&worker->random, sizeof mix / sizeof *mix)]
                                 : thread->call;

    thread->declined = !make_call(state, worker->index, call, key);
}

struct final_call {
    struct presence *presence;
    enum shape_call call;
    uint32_t key;
    bool result;
};

static void make_final_call(void *argument)
{
    struct final_call *const last = argument;

    last->result =
        make_call(last->presence, scheduler.current->worker.index, last->call, last->key);
}

static bool call_finally(struct presence *presence, enum shape_call call, uint32_t key)
{
    struct final_call last = {presence, call, key, false};

    call_at_rest(key % adapter.threads, make_final_call, &last);
    return last.result;
}

/* A key that is in the structure twice shows only once it has been removed. */
static void check(void *state)
{
    for (uint32_t key = 1; key <= adapter.keys; key++) {
        if (presence_is_used(state, key) && call_finally(state, CALL_LOOK, key)) {
            call_finally(state, CALL_REMOVE, key);
            call_finally(state, CALL_LOOK, key);
        }
    }
}

const struct driver sim_set = {.setup = setup, .operate = operate, .check = check};
