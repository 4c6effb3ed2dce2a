/*
 * Small random histories, and their judgement by trying every order. A history comes from a correct
 * structure, with each call taking effect at a random moment of its own; some are then damaged.
 */
#ifndef TESTS_UNIT_CHECK_HISTORIES_H
#define TESTS_UNIT_CHECK_HISTORIES_H

#include "engine/child/shape.h"
#include "engine/child/verdict.h"
#include "tests/support/unit.h"

#include <string.h>

enum { MOST_CALLS = 16, MOST_THREADS = 5 };

struct test_call {
    enum shape_call call;
    uint32_t thread;
    uint32_t value;
    bool result;
    uint32_t began; /* positions among the events */
    uint32_t ended;
};

struct test_history {
    struct test_call calls[MOST_CALLS];
    uint32_t count;
    uint32_t events[2 * MOST_CALLS]; /* each call's number, at its start and at its end */
    uint32_t event_count;
};

/* Gives a call its result, and carries it out on `state`. */
typedef void test_effect(uint64_t *state, struct test_call *call);
/* Carries a call out if it can have its result. */
typedef bool test_model(uint64_t *state, const struct test_call *call);

static inline uint32_t begin_call(struct test_history *history, uint32_t thread,
                                  enum shape_call call)
{
    history->calls[history->count] = (struct test_call){
        .call = call, .thread = thread, .value = history->count + 1, .began = history->event_count};
    history->events[history->event_count++] = history->count;
    return history->count++;
}

static inline void end_call(struct test_history *history, uint32_t index)
{
    history->calls[index].ended = history->event_count;
    history->events[history->event_count++] = index;
}

/* Draws the calls from CALL_ADD up to `last_kind`, and returns the state that they leave. */
static inline uint64_t draw_history(struct test_history *history, uint32_t calls,
                                    enum shape_call last_kind, test_effect *effect,
                                    uint64_t *random)
{
    const uint32_t threads = 1 + reusectl_below(random, MOST_THREADS);
    enum { IDLE, BEGUN, DONE } stages[MOST_THREADS] = {IDLE};
    uint32_t current[MOST_THREADS] = {0};
    uint64_t state = 0;

    history->count = history->event_count = 0;
    while (history->event_count < 2 * calls) {
        /* Low numbers run more often, so that some calls last long. */
        const uint32_t thread = reusectl_below(random, 1 + reusectl_below(random, threads));

        if (stages[thread] == IDLE && history->count < calls) {
            current[thread] =
                begin_call(history, thread, CALL_ADD + reusectl_below(random, last_kind));
            stages[thread] = BEGUN;
        } else if (stages[thread] == BEGUN) {
            effect(&state, &history->calls[current[thread]]);
            stages[thread] = DONE;
        } else if (stages[thread] == DONE) {
            end_call(history, current[thread]);
            stages[thread] = IDLE;
        }
    }
    return state;
}

static inline bool some_order_fits(const struct test_history *history, test_model *model,
                                   uint32_t placed, uint64_t state)
{
    uint32_t deadline = UINT32_MAX;

    for (uint32_t index = 0; index < history->count; index++) {
        if (!(placed >> index & 1) && history->calls[index].ended < deadline)
            deadline = history->calls[index].ended;
    }
    for (uint32_t index = 0; index < history->count; index++) {
        uint64_t next = state;

        if (!(placed >> index & 1) && history->calls[index].began < deadline &&
            model(&next, &history->calls[index]) &&
            some_order_fits(history, model, placed | 1U << index, next))
            return true;
    }
    return deadline == UINT32_MAX;
}

#endif
