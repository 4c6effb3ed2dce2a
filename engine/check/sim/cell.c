/*
 * A cell in the simulator. Each write has a number of its own, from which both words follow. The
 * writes of a repeated period use one of two reserved numbers, as their seeds decide.
 */
#include "engine/check/sim/call.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <inttypes.h>

enum { FIRST_LAP_NUMBER = PAIR_OFFSET - 2, REMEMBERED_REFUSALS = 16 };

/* A write that is under way. */
struct write {
    uint32_t number; /* 0 for none */
    int32_t reader;  /* -1 unless a read has returned it already */
};

struct cell {
    uint32_t last_number;
    bool wrapped; /* numbers have been used again, so none is known to be unwritten */
    bool lapped;
    bool written;                          /* some write has returned true */
    uint32_t refused[REMEMBERED_REFUSALS]; /* numbers whose writes returned false */
    struct write writes[];                 /* by thread */
};

static void *setup(void)
{
    return state_alloc(sizeof(struct cell) + adapter.threads * sizeof(struct write));
}

static uint32_t next_number(struct cell *cell, uint64_t draw)
{
    if (scheduler.repeating) {
        cell->lapped = true;
        return FIRST_LAP_NUMBER + (uint32_t)(draw >> 63);
    }
    if (++cell->last_number == FIRST_LAP_NUMBER) {
        cell->last_number = 1;
        cell->wrapped = true;
    }
    return cell->last_number;
}

static bool write_pair(struct cell *cell, uint32_t thread, uint64_t draw)
{
    struct write *const own = &cell->writes[thread];
    const uint32_t number = next_number(cell, draw);
    const uint64_t pair[2] = {number, (uint64_t)number + PAIR_OFFSET};

    *own = (struct write){number, -1};
    TRACE_CALL("write({%" PRIu64 ", %" PRIu64 "})", pair[0], pair[1]);

    const bool done = adapter.calls[CALL_ADD].by_pair(adapter.self, thread, pair);

    TRACE_CALL("write({%" PRIu64 ", %" PRIu64 "}) returns %s", pair[0], pair[1], truth(done));
    own->number = 0;
    cell->written |= done;
    if (!done && number < FIRST_LAP_NUMBER && !cell->wrapped) {
        if (own->reader >= 0)
            cell_fail_unwritten((uint32_t)own->reader, number);
        cell->refused[number % REMEMBERED_REFUSALS] = number;
    }
    return done;
}

static void check_written(struct cell *cell, uint32_t thread, uint32_t number)
{
    if (number == 0 || cell->wrapped || (number >= FIRST_LAP_NUMBER && cell->lapped))
        return;
    if (number > cell->last_number || cell->refused[number % REMEMBERED_REFUSALS] == number)
        cell_fail_unwritten(thread, number);
    for (uint32_t writer = 0; writer < adapter.threads; writer++) {
        if (cell->writes[writer].number == number)
            cell->writes[writer].reader = (int32_t)thread;
    }
}

static bool read_pair(struct cell *cell, uint32_t thread)
{
    uint64_t pair[2] = {UNREAD_WORD, UNREAD_WORD};

    TRACE_CALL("read()");
    if (!adapter.calls[CALL_REMOVE].by_result(adapter.self, thread, pair)) {
        TRACE_CALL("read() returns nothing");
        return false;
    }
    TRACE_CALL("read() returns {%" PRIu64 ", %" PRIu64 "}", pair[0], pair[1]);
    if (!pair_is_whole(pair))
        cell_fail_torn(thread, pair);
    check_written(cell, thread, (uint32_t)pair[0]);
    if (cell->written)
        shared_result->vacuous = false;
    return true;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    struct sim_thread *const thread = scheduler.current;
    const uint64_t draw = reusectl_random(&worker->random);

    if (thread->call == CALL_ANY ? draw & 1 : thread->call == CALL_ADD)
        thread->declined = !write_pair(state, worker->index, draw);
    else
        thread->declined = !read_pair(state, worker->index);
}

static void read_at_rest(void *state)
{
    read_pair(state, scheduler.current->worker.index);
}

/* Two writers may have left a torn pair behind. */
static void check(void *state)
{
    for (uint32_t thread = 0; thread < adapter.threads; thread++)
        call_at_rest(thread, read_at_rest, state);
}

const struct driver sim_cell = {.setup = setup, .operate = operate, .check = check};
