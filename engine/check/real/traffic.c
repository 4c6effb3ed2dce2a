#include "engine/check/real/traffic.h"

#include "engine/system.h"

enum {
    BATCH = 32,
    DEEPEST_GOAL = 1 << DEPTH_LOG,
    PAUSE_MICROSECONDS = 25,  /* for each thread, between looks at the calls under way */
    LONGEST_WAIT_SECONDS = 2, /* after which whoever still sleeps is left to the watchdog */
};

#define ONE_VALUE (UINT64_C(1) << 32)
#define LONGEST_GAP (50 * MILLISECOND) /* a longer one was a suspension, and no time to act */

static uint64_t one_call(enum shape_call call)
{
    return call == CALL_ADD ? 1 : 1 << 16;
}

static int64_t depth_in(uint64_t counts)
{
    return (int32_t)(counts >> 32);
}

static int64_t calls_in(uint64_t counts, enum shape_call call)
{
    return (uint16_t)(counts / one_call(call));
}

/* No thread puts once it knows of DEEPEST_GOAL values, but each may be a batch behind. */
static int64_t greatest_depth(void)
{
    return DEEPEST_GOAL + 2 * BATCH * (int64_t)adapter.threads;
}

static bool may_sleep(const struct traffic *traffic, enum shape_call call)
{
    return !atomic_load_explicit(&traffic->never_sleeps[call], memory_order_relaxed);
}

/* All threads steer toward the same goal, which follows from the number of batches so far. */
static void choose_goal(struct lane *lane, uint64_t batches, bool put_may_sleep)
{
    const uint64_t phase = batches / (4 * (uint64_t)greatest_depth() / BATCH);
    uint64_t random = adapter.seed + phase;
    const uint32_t scale = reusectl_below(&random, DEPTH_LOG + 4);

    lane->goal = scale <= DEPTH_LOG ? 1 << scale : 0;
    lane->quarters = 3;
    if (put_may_sleep && phase % 2 == 0) {
        /* A structure that takes this many values without a wait will never make a put wait. */
        lane->goal = greatest_depth();
        lane->quarters = 4;
    } else if (lane->depth >= DEEPEST_GOAL || reusectl_below(&random, 4) == 0) {
        lane->quarters = 4;
    }
}

void traffic_report(struct traffic *traffic, struct lane *lane)
{
    const uint64_t change = (uint64_t)lane->unreported * ONE_VALUE;

    lane->depth = depth_in(atomic_fetch_add(&traffic->counts, change) + change);
    lane->unreported = 0;
}

bool traffic_is_free(const struct traffic *traffic)
{
    return adapter.threads == 1 ||
           !(may_sleep(traffic, CALL_ADD) || may_sleep(traffic, CALL_REMOVE));
}

void traffic_begin_batch(struct traffic *traffic, struct lane *lane)
{
    traffic_report(traffic, lane);
    lane->calls_left = BATCH - 1;
    lane->uncounted = traffic_is_free(traffic);
    choose_goal(lane, atomic_fetch_add(&traffic->batches, 1), may_sleep(traffic, CALL_ADD));

    /* A lone thread knows the depth without counting, and stays clear of empty. */
    if (adapter.threads == 1 && lane->depth < BATCH) {
        lane->quarters = 4;
        lane->goal = lane->goal > 1 ? lane->goal : 1;
    }
}

static bool would_leave_none_free(const struct traffic *traffic, const struct lane *lane,
                                  uint64_t counts, enum shape_call call)
{
    return calls_in(counts, call) + 1 == adapter.threads && may_sleep(traffic, call) &&
           !lane->refused[call] && (call == CALL_ADD || depth_in(counts) <= 0);
}

enum shape_call traffic_admit(struct traffic *traffic, const struct lane *lane,
                              enum shape_call wish, const _Atomic uint32_t *stop)
{
    uint64_t counts = atomic_load(&traffic->counts);
    enum shape_call call;

    do {
        const enum shape_call other = wish == CALL_ADD ? CALL_REMOVE : CALL_ADD;

        call = would_leave_none_free(traffic, lane, counts, wish) ? other : wish;
    } while (!atomic_compare_exchange_weak(&traffic->counts, &counts, counts + one_call(call)));

    /* Either a thread that stops sees this call in the counts, or this one sees that it must stop.
     */
    if (atomic_load(stop) == 0)
        return call;
    atomic_fetch_sub(&traffic->counts, one_call(call));
    return CALL_ANY;
}

void traffic_count(struct traffic *traffic, struct lane *lane, enum shape_call call, bool done)
{
    const uint64_t moved = call == CALL_ADD ? ONE_VALUE : -ONE_VALUE;
    const uint64_t change = (done ? moved : 0) - one_call(call);

    lane->depth = depth_in(atomic_fetch_add(&traffic->counts, change) + change);
    lane->succeeded[call] |= done;
    lane->refused[call] |= !done;
    if (may_sleep(traffic, call) && ((lane->succeeded[call] && lane->refused[call]) ||
                                     (call == CALL_ADD && lane->depth >= greatest_depth())))
        atomic_store_explicit(&traffic->never_sleeps[call], true, memory_order_relaxed);
}

static bool may_be_asleep(const struct traffic *traffic, uint64_t counts, enum shape_call call)
{
    return calls_in(counts, call) > 0 && may_sleep(traffic, call);
}

static enum shape_call needed_call(const struct traffic *traffic, uint64_t counts)
{
    const int64_t surplus =
        depth_in(counts) + calls_in(counts, CALL_ADD) - calls_in(counts, CALL_REMOVE);

    if (surplus < 0 && may_be_asleep(traffic, counts, CALL_REMOVE))
        return CALL_ADD;
    return surplus > 0 && may_be_asleep(traffic, counts, CALL_ADD) ? CALL_REMOVE : CALL_ANY;
}

/*
 * A thread stays while any call is under way, even one that needs nothing now. It may yet return
 * false, and leave a sleeper whom only this thread's role can release.
 */
void traffic_release_sleepers(struct traffic *traffic, const struct lane *lane,
                              bool (*make_call)(void *context, enum shape_call call), void *context)
{
    const struct timespec pause = timespec_of(adapter.threads * PAUSE_MICROSECONDS * MICROSECOND);
    uint64_t waited_ns = 0;

    while (!lane->uncounted && waited_ns < LONGEST_WAIT_SECONDS * SECOND) {
        const uint64_t started_ns = monotonic_ns();
        uint64_t counts = atomic_load(&traffic->counts);
        const enum shape_call call = needed_call(traffic, counts);

        if (calls_in(counts, CALL_ADD) + calls_in(counts, CALL_REMOVE) == 0)
            return;
        if (call == CALL_ANY ||
            !atomic_compare_exchange_strong(&traffic->counts, &counts, counts + one_call(call)) ||
            !make_call(context, call))
            nanosleep(&pause, NULL);
        waited_ns += lesser(monotonic_ns() - started_ns, LONGEST_GAP);
    }
}
