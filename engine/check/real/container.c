/*
 * A queue, a stack or a bag on real threads.
 *
 * A value holds its producer's number and a serial number. A consumer judges order from the serial
 * numbers that it alone has seen. Each thread also sums what it put and took, and the sums must
 * agree once the structure is drained. Where speed does not matter, each value that is inside has a
 * receipt too, so a doubled or invented one is caught as it comes out, and a lost one is named.
 */
#include "engine/check/real/traffic.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/real/worker_pool.h"

#include <inttypes.h>

enum { VALUE_BITS = 31, RECEIPTS = 8 << DEPTH_LOG, HORIZON_PERIOD = 64, PAIRS = 32 };

/* What a consumer knows of one producer's serial numbers. */
struct sighting {
    uint32_t horizon; /* none that is put from now on is at or below it */
    /* Of a stack: those after `taken`, up to `covered`, were on top when `taken` came out. */
    uint32_t taken;
    uint32_t covered;
};

struct balance {
    int64_t count;
    uint64_t sum;
    uint64_t cubes;
};

struct account {
    _Alignas(128) struct lane lane;
    struct balance balance; /* what went in, less what came out */
    uint32_t thread;
    uint32_t serial; /* of the last put that returned true */
    uint32_t takes;
    /* The watchdog reads these two while the thread sleeps. */
    _Atomic enum shape_call calling; /* CALL_ANY between calls */
    _Atomic bool has_taken;
    bool take_gave_up;
    struct sighting *sightings; /* by producer */
    _Alignas(128) _Atomic uint32_t published_serial;
};

static struct {
    struct traffic traffic;
    struct account *accounts;
    uint32_t producer_bits;
    _Atomic uint32_t *receipts; /* NULL if timed */
    _Atomic bool wrapped;       /* serial numbers have been used again, and show order no more */
} container;

static void *setup(void)
{
    const size_t threads = adapter.threads;
    const size_t stride = threads + 16; /* so that no two threads' rows share a cache line */
    struct sighting *const sightings = child_map(threads * stride * sizeof *sightings);

    container.accounts = child_map(threads * sizeof *container.accounts);
    for (uint32_t thread = 0; thread < threads; thread++) {
        container.accounts[thread].thread = thread;
        container.accounts[thread].sightings = sightings + thread * stride;
    }
    while (threads > 1U << container.producer_bits)
        container.producer_bits++;
    if (!adapter.timed)
        container.receipts = child_map(threads * RECEIPTS * sizeof *container.receipts);
    return &container;
}

static inline uint32_t value_of(uint32_t producer, uint32_t serial)
{
    return serial << container.producer_bits | producer;
}

static inline uint32_t producer_of(uint64_t value)
{
    return (uint32_t)value & ((1U << container.producer_bits) - 1);
}

/* Two sets of values seldom agree in their count, their sum and the sum of their cubes. */
static inline uint64_t cube(uint64_t value)
{
    return value * value * value;
}

static inline void enter_in(struct balance *balance, uint64_t value, int64_t sign)
{
    balance->count += sign;
    balance->sum += (uint64_t)sign * value;
    balance->cubes += (uint64_t)sign * cube(value);
}

/* Receipts are relaxed: a correct structure orders each put before the take of its value. */
static _Atomic uint32_t *receipt_of(uint32_t value)
{
    return &container.receipts[producer_of(value) * RECEIPTS +
                               (value >> container.producer_bits) % RECEIPTS];
}

static bool cancel_receipt(uint32_t value)
{
    return atomic_compare_exchange_strong_explicit(receipt_of(value), &value, 0,
                                                   memory_order_relaxed, memory_order_relaxed);
}

static inline uint32_t serial_after(uint32_t serial)
{
    if (REUSECTL_LIKELY((serial + 1) >> (VALUE_BITS - container.producer_bits) == 0))
        return serial + 1;
    atomic_store(&container.wrapped, true);
    return 1;
}

/* Passes over serial numbers whose receipts older values still have. False if all of them do. */
static bool issue_receipt(uint32_t producer, uint32_t *serial)
{
    for (uint32_t tried = 0; tried < RECEIPTS; tried++, *serial = serial_after(*serial)) {
        const uint32_t value = value_of(producer, *serial);

        if (atomic_load_explicit(receipt_of(value), memory_order_relaxed) == 0) {
            atomic_store_explicit(receipt_of(value), value, memory_order_relaxed);
            return true;
        }
    }
    return false;
}

REUSECTL_INLINE bool put(struct account *own)
{
    uint32_t serial = serial_after(own->serial);

    if (container.receipts && !issue_receipt(own->thread, &serial))
        return false;

    const uint32_t value = value_of(own->thread, serial);

    if (!adapter.calls[CALL_ADD].by_value(adapter.self, own->thread, value)) {
        if (container.receipts && !cancel_receipt(value))
            verdict_give(OUTCOME_CHECKSUM,
                         "the value %" PRIu32 " came out, although T%" PRIu32
                         "'s put of it returned false",
                         value, own->thread);
        return false;
    }
    shape_note_added();
    enter_in(&own->balance, value, 1);
    own->serial = own->sightings[own->thread].horizon = serial;
    /* Pairs with the acquire in raise_horizon(). */
    atomic_store_explicit(&own->published_serial, serial, memory_order_release);
    return true;
}

static void fail_order(uint32_t taker, uint32_t producer, uint32_t early, uint32_t late)
{
    if (atomic_load(&container.wrapped))
        return;
    if (early == late)
        verdict_give(OUTCOME_CHECKSUM,
                     "the value %" PRIu32 " came out twice, to T%" PRIu32 " both times",
                     value_of(producer, late), taker);
    verdict_give(OUTCOME_HISTORY,
                 "the value %" PRIu32 " came out of order: T%" PRIu32 " took it ahead of %" PRIu32
                 ", which T%" PRIu32 " had put %s it",
                 value_of(producer, early), taker, value_of(producer, late), producer,
                 adapter.order == ORDER_FIFO ? "before" : "on top of");
}

REUSECTL_INLINE void check_order(struct account *own, uint32_t producer, uint32_t serial)
{
    struct sighting *const seen = &own->sightings[producer];

    if (adapter.order == ORDER_FIFO) {
        if (serial <= seen->taken)
            fail_order(own->thread, producer, seen->taken, serial);
        seen->taken = serial;
    } else if (adapter.order == ORDER_LIFO) {
        if (serial >= seen->taken && serial <= seen->covered)
            fail_order(own->thread, producer, seen->taken, serial);
        if (serial < seen->horizon) {
            seen->taken = serial;
            seen->covered = seen->horizon;
        } else {
            seen->horizon = serial;
        }
    }
}

/* Learns how far one more producer has got, since a consumer may never put anything itself. */
static void raise_horizon(struct account *own)
{
    const uint32_t producer = own->takes / HORIZON_PERIOD % adapter.threads;
    const uint32_t serial =
        atomic_load_explicit(&container.accounts[producer].published_serial, memory_order_acquire);

    if (serial > own->sightings[producer].horizon)
        own->sightings[producer].horizon = serial;
}

static _Noreturn void fail_without_receipt(uint32_t taker, uint32_t value)
{
    const uint32_t producer = producer_of(value);

    if (value >> container.producer_bits >
            atomic_load(&container.accounts[producer].published_serial) + 1 &&
        !atomic_load(&container.wrapped))
        container_fail_invented(taker, value);
    verdict_give(OUTCOME_CHECKSUM,
                 "the value %" PRIu32 " came out more often than T%" PRIu32
                 " put it, the last time to T%" PRIu32,
                 value, producer, taker);
}

REUSECTL_INLINE bool take(struct account *own)
{
    uint64_t value = 0;

    if (!adapter.calls[CALL_REMOVE].by_result(adapter.self, own->thread, &value)) {
        own->take_gave_up = true;
        return false;
    }

    const uint32_t serial = (uint32_t)(value >> container.producer_bits);

    if (value > LARGEST_VALUE || serial == 0 || producer_of(value) >= adapter.threads)
        container_fail_invented(own->thread, value);
    if (container.receipts && !cancel_receipt((uint32_t)value))
        fail_without_receipt(own->thread, (uint32_t)value);
    atomic_store_explicit(&own->has_taken, true, memory_order_relaxed);
    enter_in(&own->balance, value, -1);
    check_order(own, producer_of(value), serial);
    if (adapter.order == ORDER_LIFO && ++own->takes % HORIZON_PERIOD == 0)
        raise_horizon(own);
    return true;
}

REUSECTL_INLINE bool make_call(void *account, enum shape_call call)
{
    struct account *const own = account;

    atomic_store_explicit(&own->calling, call, memory_order_relaxed);

    const bool done = call == CALL_ADD ? put(own) : take(own);

    atomic_store_explicit(&own->calling, CALL_ANY, memory_order_relaxed);
    traffic_leave(&container.traffic, &own->lane, call, done);
    return done;
}

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    struct account *const own = &container.accounts[worker->index];
    const enum shape_call call = traffic_enter(&container.traffic, &own->lane, worker);

    (void)state;
    if (call != CALL_ANY)
        make_call(own, call);
}

/*
 * A benchmark's batch of puts and takes in turn. It keeps only the sums, and touches no shared word
 * of ours unless the depth has changed. Returns the number of calls.
 */
static uint32_t run_pairs(struct account *own)
{
    const bool has_room = own->lane.depth < 1 << DEPTH_LOG;
    struct balance balance = own->balance;
    uint32_t calls = has_room ? PAIRS : 0;

    for (uint32_t pair = 0; pair < PAIRS; pair++) {
        const uint32_t serial = serial_after(own->serial);
        const uint32_t offered = value_of(own->thread, serial);
        uint64_t taken = 0;

        if (has_room && adapter.calls[CALL_ADD].by_value(adapter.self, own->thread, offered)) {
            own->serial = serial;
            enter_in(&balance, offered, 1);
        }
        /* A lone thread's take may be one that sleeps. */
        if (adapter.threads == 1 && balance.count <= 0)
            continue;
        if (adapter.calls[CALL_REMOVE].by_result(adapter.self, own->thread, &taken)) {
            atomic_store_explicit(&own->has_taken, true, memory_order_relaxed);
            enter_in(&balance, taken, -1);
        } else {
            own->take_gave_up = true;
        }
        calls++;
    }
    own->lane.unreported += (int32_t)(balance.count - own->balance.count);
    own->balance = balance;
    if (own->lane.unreported != 0 || !has_room)
        traffic_report(&container.traffic, &own->lane);
    return calls;
}

/* The usual mix runs until it has shown that no call sleeps. */
static void benchmark(void *state, struct reusectl_worker *worker)
{
    struct account *const own = &container.accounts[worker->index];
    uint64_t calls = atomic_load_explicit(&worker->operations, memory_order_relaxed);

    while (!atomic_load_explicit(worker->stop, memory_order_relaxed)) {
        if (traffic_is_free(&container.traffic)) {
            calls += run_pairs(own);
        } else {
            operate(state, worker);
            calls++;
        }
        atomic_store_explicit(&worker->operations, calls, memory_order_relaxed);
    }
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    struct account *const own = &container.accounts[worker->index];

    if (adapter.benchmarked)
        benchmark(state, worker);
    else
        reusectl_repeat(state, worker, operate);
    traffic_release_sleepers(&container.traffic, &own->lane, make_call, own);
}

struct drain {
    struct account *own;
    int64_t inside;
    bool any;
};

/* A take that has never returned false may sleep when nothing is left, so it is not tried then. */
static void drain_in_thread(void *argument)
{
    struct drain *const drain = argument;

    while (drain->inside >= 0 && (drain->inside > 0 || drain->own->take_gave_up) &&
           take(drain->own)) {
        drain->inside--;
        drain->any = true;
    }
}

static struct balance total_balance(void)
{
    struct balance total = {0};

    for (uint32_t thread = 0; thread < adapter.threads; thread++) {
        const struct balance *const balance = &container.accounts[thread].balance;

        total.count += balance->count;
        total.sum += balance->sum;
        total.cubes += balance->cubes;
    }
    return total;
}

static bool any_taken(void)
{
    for (uint32_t thread = 0; thread < adapter.threads; thread++) {
        if (atomic_load(&container.accounts[thread].has_taken))
            return true;
    }
    return false;
}

static bool is_any_calling(enum shape_call call)
{
    for (uint32_t thread = 0; thread < adapter.threads; thread++) {
        if (atomic_load(&container.accounts[thread].calling) == call)
            return true;
    }
    return false;
}

/* Takes wait for a producer that has never put, or puts for a consumer that has never taken. */
bool real_container_lacks_partner(void)
{
    const bool putting = is_any_calling(CALL_ADD);

    if (putting == is_any_calling(CALL_REMOVE))
        return false;
    if (!atomic_load(&shape_has_added))
        return !putting;
    return putting && (adapter.threads == 1 || !any_taken());
}

static _Noreturn void fail_balance(struct balance left)
{
    for (size_t index = 0; container.receipts && index < (size_t)adapter.threads * RECEIPTS;
         index++) {
        const uint32_t value = atomic_load(&container.receipts[index]);

        if (value != 0)
            container_fail_lost(value, producer_of(value), left.count);
    }
    if (left.count == 1 && left.cubes == cube(left.sum))
        container_fail_lost(left.sum, producer_of(left.sum), 1);
    if (left.count == -1 && -left.cubes == cube(-left.sum))
        verdict_give(OUTCOME_CHECKSUM,
                     "the value %" PRIu64 " came out more often than T%" PRIu32 " put it",
                     -left.sum, producer_of(-left.sum));
    if (left.count == 0)
        verdict_give(OUTCOME_CHECKSUM, "as many values came out as went in, but not the same ones");
    verdict_give(OUTCOME_CHECKSUM, "%s%" PRId64 " %s values came out than went in",
                 left.count < 0 ? "at least " : "", left.count < 0 ? -left.count : left.count,
                 left.count < 0 ? "more" : "fewer");
}

static void check(void *state)
{
    struct drain drain = {.inside = total_balance().count, .any = true};

    (void)state;
    while (drain.any) {
        drain.any = false;
        for (uint32_t thread = 0; thread < adapter.threads; thread++) {
            drain.own = &container.accounts[thread];
            pool_call(thread, drain_in_thread, &drain);
        }
    }

    const struct balance left = total_balance();

    if (!any_taken() && consumer_may_be_absent())
        return;
    if (!any_taken() && left.count > 0)
        container_fail_all_lost();
    if (left.count != 0 || left.sum != 0 || left.cubes != 0)
        fail_balance(left);
    shared_result->vacuous = !any_taken();
    if (adapter.order != ORDER_ANY && atomic_load(&container.wrapped))
        shared_result->undecided = true;
}

const struct driver real_container = {setup, operate, repeat, check};
