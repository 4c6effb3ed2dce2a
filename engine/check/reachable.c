#include "engine/check/reachable.h"

#include "engine/check/frontier.h"

#include <stdlib.h>

enum {
    MOST_STATES = 2048,
    TRIES_PER_CALL = 1024,
    SPARE_TRIES = 1 << 22,
    PULSE_PERIOD = 1 << 12,
};

struct live_state {
    uint64_t state;
    uint32_t reached_by; /* each call that leads to it is among the first so many to return */
};

struct open_call {
    uint32_t index;
    bool explained;
    bool changes; /* it never counted as merely observing */
    bool has_result;
    uint64_t last_result; /* the state that it last led to, which stays while it is open */
};

struct walk {
    struct model *model;
    const struct call *calls;
    struct live_state *states;
    uint32_t state_count;
    struct open_call *open;
    uint32_t open_count;
    uint64_t tries_left;
    bool overflowed;
};

static void try_call(struct walk *walk, uint64_t before, struct open_call *open)
{
    const struct call *const call = &walk->calls[open->index];
    uint64_t after = before;
    const enum reusectl_effect effect = model_try(walk->model, &after, call);
    struct live_state *live = walk->states;

    if (walk->tries_left % PULSE_PERIOD == 0)
        walk->model->pulse();
    walk->overflowed |= --walk->tries_left == 0;
    open->explained |= effect != REUSECTL_IMPOSSIBLE;
    open->changes &= effect != REUSECTL_OBSERVED;
    if (effect != REUSECTL_CHANGED || (open->has_result && after == open->last_result))
        return;
    open->has_result = true;
    open->last_result = after;
    while (live < walk->states + walk->state_count && live->state != after)
        live++;
    if (live < walk->states + walk->state_count)
        live->reached_by = live->reached_by > open->index ? live->reached_by : open->index + 1;
    else if (walk->state_count < MOST_STATES && model_keep(walk->model, before, call))
        walk->states[walk->state_count++] = (struct live_state){after, open->index + 1};
    else
        walk->overflowed = true;
}

static void begin_call(struct walk *walk, uint32_t index)
{
    const uint32_t old_states = walk->state_count;
    struct open_call *const new_call = &walk->open[walk->open_count++];

    *new_call = (struct open_call){.index = index, .changes = true};
    for (uint32_t each = 0; each < old_states && !walk->overflowed; each++)
        try_call(walk, walk->states[each].state, new_call);
    for (uint32_t each = old_states; each < walk->state_count; each++) {
        for (uint32_t other = 0; other < walk->open_count && !walk->overflowed; other++)
            try_call(walk, walk->states[each].state, &walk->open[other]);
    }
}

/* Returns whether the call was possible at some moment. */
static bool end_call(struct walk *walk, uint32_t index)
{
    const struct call *const call = &walk->calls[index];
    struct open_call *open = walk->open;
    uint32_t kept = 0;

    while (open->index != index)
        open++;
    for (uint32_t each = 0; each < walk->state_count; each++) {
        const struct live_state live = walk->states[each];
        uint64_t state = live.state;

        if (live.reached_by > call->began ||
            (!open->changes && model_try(walk->model, &state, call) == REUSECTL_OBSERVED))
            walk->states[kept++] = live;
    }

    const bool explained = open->explained && kept != 0;

    walk->state_count = kept;
    *open = walk->open[--walk->open_count];
    return explained;
}

static uint32_t follow(struct walk *walk, const struct object_calls *object)
{
    struct frontier by_start;
    uint32_t unexplained = NO_CALL;

    frontier_open(&by_start, object, walk->model->pulse);

    const struct frontier_node *next = &by_start.nodes[by_start.nodes[0].next];

    for (uint32_t each = 0; each < object->count && unexplained == NO_CALL; each++) {
        const uint32_t index = object->indexes[each];

        for (; next != by_start.nodes && walk->calls[next->call].began <= index;
             next = &by_start.nodes[next->next])
            begin_call(walk, next->call);
        if (walk->overflowed)
            break;
        if (!end_call(walk, index))
            unexplained = index;
    }
    frontier_close(&by_start);
    return unexplained;
}

uint32_t reachable_follow(struct model *model, const struct object_calls *object,
                          struct state_set *possible)
{
    struct live_state states[MOST_STATES];

    if (possible->count == 0)
        return NO_CALL;

    struct walk walk = {
        .model = model,
        .calls = object->log->calls,
        .states = states,
        .state_count = possible->count,
        .open = resize_array(NULL, object->count, sizeof *walk.open),
        .tries_left = (uint64_t)object->count * TRIES_PER_CALL + SPARE_TRIES,
    };

    for (uint32_t each = 0; each < possible->count; each++)
        states[each] = (struct live_state){possible->states[each], 0};

    const uint32_t unexplained = follow(&walk, object);

    possible->count =
        walk.overflowed || walk.state_count > MOST_CARRIED_STATES ? 0 : walk.state_count;
    for (uint32_t each = 0; each < possible->count; each++)
        possible->states[each] = states[each].state;
    free(walk.open);
    return unexplained;
}
