/*
 * Logged calls, and the sequential model that they are held against.
 *
 * The checkers take a state to be one word. Where a model has more, that word is a hash of them,
 * and the words themselves are looked up by it. The state 0 is the first, with all words zero.
 */
#ifndef ENGINE_CHECK_MODEL_H
#define ENGINE_CHECK_MODEL_H

#include "engine/check/table.h"

#include <reusectl/workload.h>

enum { MOST_MODEL_WORDS = 1 << 16 };

struct call {
    uint64_t object;
    uint64_t argument;
    uint64_t result;
    uint32_t operation;
    uint32_t began; /* so many calls had returned by then */
    int32_t thread; /* -1 for set-up and the final check */
};

/* Calls stand in the order in which they returned, so a call's index is also when it returned. */
struct call_log {
    const struct call *calls;
    uint32_t count;
    /*
     * NULL under sequential consistency. Else each call has a row of 1 + `threads` words: the mark
     * of its end, and then the complement of each thread's latest mark that happens before its
     * start. So a row of zeros leaves the order to the clock.
     */
    const uint64_t *marks;
    uint32_t threads;
};

/* One object's part of a log. */
struct object_calls {
    const struct call_log *log;
    const uint32_t *indexes; /* rising */
    uint32_t count;
};

typedef enum reusectl_effect sequential_model(uint64_t *state, uint32_t operation,
                                              uint64_t argument, uint64_t result);

/* Fill in the first four, and zero the rest. */
struct model {
    sequential_model *function;
    uint32_t words;
    size_t most_bytes;   /* for states of several words */
    void (*pulse)(void); /* the checkers call it now and then */

    struct table places; /* from a state to where its words begin in `store` */
    uint64_t *store;     /* the last state's worth of it is scratch space */
    size_t used;
    size_t capacity;
};

enum reusectl_effect model_try_wide(struct model *model, uint64_t *state, const struct call *call);

/* Changes `state` only for REUSECTL_CHANGED. The new state can be compared, but not yet tried. */
static inline enum reusectl_effect model_try(struct model *model, uint64_t *state,
                                             const struct call *call)
{
    uint64_t word = *state;

    if (model->words > 1)
        return model_try_wide(model, state, call);

    const enum reusectl_effect effect =
        model->function(&word, call->operation, call->argument, call->result);

    *state = effect == REUSECTL_CHANGED ? word : *state;
    return effect;
}

/* Lets calls be tried in the state that this one leads to. False if there is no room for it. */
bool model_keep(struct model *model, uint64_t before, const struct call *call);

/* Forgets all states but the first. */
void model_release(struct model *model);

#endif
