/*
 * A cell on real threads. Writers take their numbers in turn from one series, and each moves on
 * only when its write returns true. A reader checks each pair for itself, and remembers the highest
 * number that it saw of each writer, which that writer must have reached by the end.
 */
#include "engine/check/driver.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/real/worker_pool.h"

struct user {
    _Alignas(128) uint32_t thread;
    uint32_t next_number;
    uint32_t calls;
    bool wrapped;
    uint32_t *highest_read; /* by writer */
};

static uint32_t writer_mask;

static void *setup(void)
{
    const size_t threads = adapter.threads;
    struct user *const users = child_map(threads * sizeof *users);

    while (writer_mask + 1 < threads)
        writer_mask = 2 * writer_mask + 1;

    const size_t stride = writer_mask + 1 + 32; /* so that no two rows share a cache line */
    uint32_t *const numbers = child_map(threads * stride * sizeof *numbers);

    for (uint32_t thread = 0; thread < threads; thread++)
        users[thread] = (struct user){.thread = thread,
                                      .next_number = writer_mask + 1 + thread,
                                      .highest_read = numbers + thread * stride};
    return users;
}

static inline void write_pair(struct user *own)
{
    const uint64_t pair[2] = {own->next_number, (uint64_t)own->next_number + PAIR_OFFSET};

    if (!adapter.calls[CALL_ADD].by_pair(adapter.self, own->thread, pair))
        return;
    shape_note_added();
    own->next_number += writer_mask + 1;
    if (own->next_number >= PAIR_OFFSET) {
        own->next_number = writer_mask + 1 + own->thread;
        own->wrapped = true;
    }
}

static inline void read_pair(void *user)
{
    struct user *const own = user;
    uint64_t pair[2] = {UNREAD_WORD, UNREAD_WORD};

    if (!adapter.calls[CALL_REMOVE].by_result(adapter.self, own->thread, pair))
        return;
    if (!pair_is_whole(pair))
        cell_fail_torn(own->thread, pair);

    const uint32_t number = (uint32_t)pair[0];
    uint32_t *const highest = &own->highest_read[number & writer_mask];

    *highest = number > *highest ? number : *highest;
}

static inline void operate(void *state, struct reusectl_worker *worker)
{
    struct user *const own = (struct user *)state + worker->index;

    /* A benchmark takes turns, since a mispredicted branch costs as much as many a call. */
    if (adapter.benchmarked ? own->calls++ % 2 == 0 : reusectl_below(&worker->random, 2) == 0)
        write_pair(own);
    else
        read_pair(own);
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

static bool was_written(const struct user *users, uint32_t number)
{
    const uint32_t writer = number & writer_mask;

    return number == 0 || (number > writer_mask && writer < adapter.threads &&
                           (users[writer].wrapped || number < users[writer].next_number));
}

static void check(void *state)
{
    struct user *const users = state;

    for (struct user *reader = users; reader < users + adapter.threads; reader++) {
        pool_call(reader->thread, read_pair, reader);
        for (uint32_t writer = 0; writer <= writer_mask; writer++) {
            if (!was_written(users, reader->highest_read[writer]))
                cell_fail_unwritten(reader->thread, reader->highest_read[writer]);
            shared_result->vacuous &= reader->highest_read[writer] == 0;
        }
    }
}

const struct driver real_cell = {setup, operate, repeat, check};
