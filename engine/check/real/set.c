/*
 * A set on real threads. Each thread counts, key by key, its inserts less its removes that returned
 * true. At the end the counts of a key must add up to whether it is present.
 *
 * Every fourth key is updated by one thread only. That thread knows what each call on it must
 * return, while the others change the keys around it.
 */
#include "engine/check/driver.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/real/worker_pool.h"

#include <inttypes.h>

enum { OWNED_PERIOD = 4, FINAL_BATCH = 1024 };

/* By thread and key. They wrap, which leaves their sum right. */
static uint32_t *tallies;
static size_t stride;

static void *setup(void)
{
    stride = adapter.keys + (size_t)32; /* so that no two rows share a cache line */
    tallies = child_map(adapter.threads * stride * sizeof *tallies);
    return tallies;
}

static inline void check_result(uint32_t thread, enum shape_call call, uint32_t key, bool result,
                                bool present)
{
    if ((call == CALL_ADD ? !result : result) != present)
        verdict_give(OUTCOME_HISTORY,
                     "T%" PRIu32 "'s %s(%" PRIu32 ") returned %s, although the key was %s and no "
                     "other thread was updating it",
                     thread, adapter.call_names[call], key, truth(result),
                     present ? "present" : "absent");
}

static inline void operate(void *state, struct reusectl_worker *worker)
{
    static const enum shape_call mix[] = {CALL_ADD, CALL_ADD, CALL_REMOVE, CALL_REMOVE, CALL_LOOK};
    const uint64_t draw = reusectl_random(&worker->random);
    const uint32_t thread = worker->index;
    const uint32_t key = 1 + (uint32_t)((draw >> 32) * adapter.keys >> 32);
    const bool owned = key % OWNED_PERIOD == 0;
    const bool foreign = owned && (key / OWNED_PERIOD - 1) % adapter.threads != thread;
    const enum shape_call call =
        foreign ? CALL_LOOK : mix[(draw & UINT32_MAX) * (sizeof mix / sizeof *mix) >> 32];
    const bool result = adapter.calls[call].by_value(adapter.self, thread, key);
    uint32_t *const tally = &tallies[thread * stride + key];

    (void)state;
    if (owned && !foreign)
        check_result(thread, call, key, result, *tally != 0);
    if (result && call != CALL_LOOK)
        *tally += call == CALL_ADD ? 1 : UINT32_MAX;
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

struct batch {
    uint32_t thread;
    uint32_t first_key;
    uint32_t count;
    uint32_t totals[FINAL_BATCH];
};

static void expect(uint32_t thread, enum shape_call call, uint32_t key, bool present)
{
    check_result(thread, call, key, adapter.calls[call].by_value(adapter.self, thread, key),
                 present);
}

/* A key that is in the structure twice shows only once it has been removed. */
static void check_batch(void *argument)
{
    const struct batch *const batch = argument;

    for (uint32_t index = 0; index < batch->count; index++) {
        const uint32_t key = batch->first_key + index;
        const int32_t total = (int32_t)batch->totals[index];

        if (total != 0 && total != 1)
            verdict_give(OUTCOME_CHECKSUM,
                         "for the key %" PRIu32 ", the inserts less the removes that returned true "
                         "come to %" PRId32 ", which is neither 0 nor 1",
                         key, total);
        if (total == 1) {
            expect(batch->thread, CALL_LOOK, key, true);
            expect(batch->thread, CALL_REMOVE, key, true);
        }
        expect(batch->thread, CALL_LOOK, key, false);
    }
}

static void check(void *state)
{
    (void)state;
    for (uint32_t first = 1; first <= adapter.keys; first += FINAL_BATCH) {
        const uint32_t left = adapter.keys - first + 1;
        struct batch batch = {.thread = first / FINAL_BATCH % adapter.threads,
                              .first_key = first,
                              .count = left < FINAL_BATCH ? left : FINAL_BATCH};

        for (uint32_t thread = 0; thread < adapter.threads; thread++) {
            for (uint32_t index = 0; index < batch.count; index++)
                batch.totals[index] += tallies[thread * stride + first + index];
        }
        pool_call(batch.thread, check_batch, &batch);
    }
}

const struct driver real_set = {setup, operate, repeat, check};
