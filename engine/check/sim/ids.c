/*
 * A pool of ids in the simulator. An id is held from the return of its acquire until its release
 * begins, and goes on being held if that returns false. The thread that acquired it releases it.
 */
#include "engine/check/sim/call.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <inttypes.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 8,
    MOST_HELD = 4 << DEPTH_LOG,
    MOST_DRAINED = 512, /* a pool need not have a bottom */
};

struct holding {
    uint64_t id;
    uint32_t thread;
};

/* A release that is under way. */
struct release {
    uint64_t id;
    bool active;
    int32_t successor; /* -1 unless a thread has acquired the id meanwhile */
};

struct pool {
    struct holding *held; /* oldest first */
    uint32_t count;
    uint32_t capacity;
    uint32_t releasing;
    struct release *releases; /* by thread */
    struct mix mix;
};

static void *setup(void)
{
    struct pool *const pool = state_alloc(sizeof *pool);

    pool->capacity = FIRST_CAPACITY;
    pool->held = state_alloc(FIRST_CAPACITY * sizeof *pool->held);
    pool->releases = state_alloc(adapter.threads * sizeof *pool->releases);
    return pool;
}

static void hold(struct pool *pool, uint32_t thread, uint64_t id)
{
    for (const struct holding *other = pool->held; other < pool->held + pool->count; other++) {
        if (other->id == id)
            ids_fail_held_twice(id, other->thread, thread);
    }
    if (pool->count == pool->capacity) {
        pool->capacity *= 2;
        pool->held = memcpy(state_alloc(pool->capacity * sizeof *pool->held), pool->held,
                            pool->count * sizeof *pool->held);
    }
    pool->held[pool->count].id = id;
    pool->held[pool->count++].thread = thread;
}

static bool acquire(struct pool *pool, uint32_t thread)
{
    uint64_t id = 0;

    TRACE_CALL("acquire()");
    if (!adapter.calls[CALL_ADD].by_result(adapter.self, thread, &id)) {
        TRACE_CALL("acquire() returns nothing");
        return false;
    }
    TRACE_CALL("acquire() returns %" PRIu64, id);
    shared_result->vacuous = false;
    hold(pool, thread, id);
    for (uint32_t other = 0; other < adapter.threads && pool->releasing != 0; other++) {
        if (pool->releases[other].active && pool->releases[other].id == id)
            pool->releases[other].successor = (int32_t)thread;
    }
    return true;
}

/* Any one of the thread's ids, or NULL if it has none. */
static struct holding *choose_held(const struct pool *pool, uint32_t thread, uint64_t draw)
{
    uint64_t owned = 0;

    for (uint32_t index = 0; index < pool->count; index++)
        owned += pool->held[index].thread == thread;

    uint64_t skipped = (draw >> 32) * owned >> 32;

    for (uint32_t index = 0; index < pool->count; index++) {
        if (pool->held[index].thread == thread && skipped-- == 0)
            return &pool->held[index];
    }
    return NULL;
}

static bool release(struct pool *pool, struct holding *holding)
{
    const uint32_t thread = holding->thread;
    struct release *const own = &pool->releases[thread];

    own->id = holding->id;
    own->active = true;
    own->successor = -1;
    pool->releasing++;
    for (pool->count--; holding < pool->held + pool->count; holding++)
        holding[0] = holding[1];
    TRACE_CALL("release(%" PRIu64 ")", own->id);

    const bool done = adapter.calls[CALL_REMOVE].by_value(adapter.self, thread, own->id);

    TRACE_CALL("release(%" PRIu64 ") returns %s", own->id, truth(done));
    pool->releasing--;
    own->active = false;
    if (!done && own->successor >= 0)
        ids_fail_held_twice(own->id, thread, (uint32_t)own->successor);
    if (!done)
        hold(pool, thread, own->id);
    return done;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    struct pool *const pool = state;
    struct sim_thread *const thread = scheduler.current;
    const uint64_t draw = reusectl_random(&worker->random);
    const bool drawn = thread->call == CALL_ANY;
    const enum shape_call call =
        drawn ? mix_draw(&pool->mix, pool->count, &worker->random) : thread->call;
    struct holding *const holding =
        call == CALL_ADD ? NULL : choose_held(pool, worker->index, draw);

    /* Other threads may hold all that the mix wants released. This one should not idle for that. */
    if (holding)
        thread->declined = !release(pool, holding);
    else if ((call == CALL_ADD || drawn) && pool->count < MOST_HELD)
        thread->declined = !acquire(pool, worker->index);
    else
        thread->declined = true;
    if (drawn)
        mix_note(&pool->mix, !thread->declined);
}

static void acquire_at_rest(void *state)
{
    struct sim_thread *const thread = scheduler.current;

    thread->declined = !acquire(state, thread->worker.index);
}

/* An id that is both held and free, or free twice, shows only when it is handed out. */
static void check(void *state)
{
    const struct pool *const pool = state;
    const uint32_t most = pool->count + MOST_DRAINED;

    for (uint32_t thread = 0; thread < adapter.threads; thread++) {
        while (pool->count < most && call_at_rest(thread, acquire_at_rest, state) &&
               !scheduler.threads[thread].declined)
            continue;
    }
}

const struct driver sim_ids = {.setup = setup, .operate = operate, .check = check};
