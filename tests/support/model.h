/*
 * Holds a primitive against a sequential model. In each round a few coroutines make a few random
 * calls each, and switch at probe points as a seed says. Some order of the calls must then respect
 * real time, give every result in the model, and end in the state that memory is in.
 *
 * This shares nothing with reusectl's simulator, so that neither vouches for itself.
 */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include <reusectl/workload.h>

enum { MODEL_THREADS = 4, MODEL_CELLS = 16 };

/* All zeros when a round starts. */
struct model {
    uint64_t cells[MODEL_CELLS];
};

struct call {
    uint32_t thread;
    uint32_t kind;
    uint64_t arguments[12];
    uint64_t results[4];
};

struct scenario {
    /* Makes a fresh instance, in which each thread has the slot of its own number. */
    void (*start)(void);
    /* Draws a call for call->thread, makes it, and notes what it answered. */
    void (*perform)(struct call *call);
    /* Applies the call to the model. False if the model would have answered otherwise. */
    bool (*apply)(struct model *model, const struct call *call);
    /* Optional: whether memory, read without helping, is as the model says. */
    bool (*matches)(const struct model *model);
    void (*finish)(void);
};

/* Seeded: from 0 to bound - 1. */
uint32_t draw(uint32_t bound);

/* Fails the test at the first round that has no such order. One thread makes long rounds. */
void hold_against_model(const struct scenario *scenario, uint32_t threads, uint32_t rounds);

/* For a specimen that must be wrong: whether some round has no such order. */
bool departs_from_model(const struct scenario *scenario, uint32_t threads, uint32_t rounds);

/*
 * Repeats each round with thread 0 stopped before each of its steps in turn. The others must finish
 * without it, and when it has then finished too, the calls must fit the model. Returns the number
 * of stops, or 0 if any went wrong.
 */
uint64_t stops_survived(const struct scenario *scenario, uint32_t threads, uint32_t rounds);

#endif
