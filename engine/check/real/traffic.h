/*
 * Decides whether a real thread puts or takes next.
 *
 * The mix drifts toward one depth after another. Threads report how they changed the depth only
 * once in a batch of calls, so they hardly share a cache line on our account.
 *
 * A take may sleep until there is a value, though, and a put until there is room. Until both have
 * shown that they do not, every call is counted exactly. The counts keep the last free thread from
 * joining the others where all might sleep for good, and let a thread that is told to stop release
 * those that still wait.
 */
#ifndef ENGINE_CHECK_REAL_TRAFFIC_H
#define ENGINE_CHECK_REAL_TRAFFIC_H

#include "engine/check/driver.h"

struct traffic {
    /* The depth in the upper half. Below it, the counted puts and takes that are under way. */
    _Alignas(128) _Atomic uint64_t counts;
    _Atomic uint64_t batches;
    _Alignas(128) _Atomic bool never_sleeps[CALL_KINDS];
};

/* One thread's view. It starts zeroed. */
struct lane {
    int64_t depth; /* an estimate */
    int64_t goal;
    int32_t unreported;
    uint32_t calls_left; /* in this batch */
    uint32_t quarters;   /* how often a call heads for the goal */
    bool uncounted;      /* its calls are left out of the counts */
    bool succeeded[CALL_KINDS];
    bool refused[CALL_KINDS];
};

/* Reports the lane's change of the depth, and learns the others'. */
void traffic_report(struct traffic *traffic, struct lane *lane);
/* Whether calls need no counting from now on: none sleeps, or there is only one thread. */
bool traffic_is_free(const struct traffic *traffic);
void traffic_begin_batch(struct traffic *traffic, struct lane *lane);
enum shape_call traffic_admit(struct traffic *traffic, const struct lane *lane,
                              enum shape_call wish, const _Atomic uint32_t *stop);
void traffic_count(struct traffic *traffic, struct lane *lane, enum shape_call call, bool done);

/* The next call, or CALL_ANY for none. Any other must be followed by traffic_leave(). */
static inline enum shape_call traffic_enter(struct traffic *traffic, struct lane *lane,
                                            struct reusectl_worker *worker)
{
    if (lane->calls_left-- == 0)
        traffic_begin_batch(traffic, lane);

    /* A random choice would cost a mispredicted branch, which is as much as many a call takes. */
    const uint32_t quarter =
        adapter.timed ? lane->calls_left % 4 : reusectl_below(&worker->random, 4);
    const bool heads_for_goal = quarter < lane->quarters;
    const enum shape_call wish =
        heads_for_goal == (lane->depth + lane->unreported < lane->goal) ? CALL_ADD : CALL_REMOVE;

    return lane->uncounted ? wish : traffic_admit(traffic, lane, wish, worker->stop);
}

static inline void traffic_leave(struct traffic *traffic, struct lane *lane, enum shape_call call,
                                 bool done)
{
    if (lane->uncounted)
        lane->unreported += call == CALL_ADD ? done : -done;
    else
        traffic_count(traffic, lane, call, done);
}

/*
 * For a thread that has been told to stop, even if it has made no call yet. It makes the calls that
 * release those that sleep, and returns once none is under way. Each call has been admitted, as by
 * traffic_enter().
 */
void traffic_release_sleepers(struct traffic *traffic, const struct lane *lane,
                              bool (*make_call)(void *context, enum shape_call call),
                              void *context);

#endif
