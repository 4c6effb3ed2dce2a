#include "engine/check/linearize.h"

#include <stdlib.h>

enum { DEAD_ENDS_PER_CALL = 4, SPARE_DEAD_ENDS = 1 << 12, PULSE_PERIOD = 1 << 12, DIGIT_BITS = 8 };

#define NONE UINT32_MAX

/* The calls not yet placed, linked in the order in which they began. Node 0 is the head. */
struct node {
    uint32_t call; /* its index, which is also when it returned */
    uint32_t previous;
    uint32_t next;
};

struct choice {
    uint64_t state; /* before it */
    uint32_t node;
    bool forced; /* it changed nothing, so placing it early can lose no order */
};

struct search {
    const struct call *calls;
    sequential_model *model;
    void (*pulse)(void);
    struct node *nodes;
    struct choice *choices;
    uint32_t depth;
    uint64_t state;
    uint64_t placed; /* a hash of the set of placed calls */
    uint64_t *dead_ends;
    size_t dead_end_slots; /* a power of two */
    size_t dead_end_count;
    uint32_t furthest; /* the latest return that the search has got as far as */
};

static uint64_t mix(uint64_t value)
{
    return reusectl_random(&value);
}

static uint64_t *dead_end_slot(const struct search *search, uint64_t state, uint64_t placed,
                               uint64_t *key)
{
    *key = mix(placed + mix(~state)) | 1;

    size_t slot = (size_t)(*key >> 1) & (search->dead_end_slots - 1);

    while (search->dead_ends[slot] != 0 && search->dead_ends[slot] != *key)
        slot = (slot + 1) & (search->dead_end_slots - 1);
    return &search->dead_ends[slot];
}

static bool is_dead_end(const struct search *search, uint64_t state, uint64_t placed)
{
    uint64_t key;

    return search->dead_end_count != 0 && *dead_end_slot(search, state, placed, &key) != 0;
}

static bool are_alike(const struct call *one, const struct call *other)
{
    return one->operation == other->operation && one->argument == other->argument &&
           one->result == other->result;
}

/* Of two calls that are alike and could both go now, the one that returns first may as well. */
static bool has_earlier_twin(const struct search *search, uint32_t call, uint32_t deadline)
{
    for (uint32_t at = search->nodes[0].next; at != 0; at = search->nodes[at].next) {
        const uint32_t other = search->nodes[at].call;

        if (search->calls[other].began > deadline)
            break;
        if (other < call && are_alike(&search->calls[other], &search->calls[call]))
            return true;
    }
    return false;
}

/* When the first of the unplaced calls returned. Only calls begun by then can go next. */
static uint32_t find_deadline(const struct search *search)
{
    uint32_t deadline = NONE;

    for (uint32_t at = search->nodes[0].next; at != 0; at = search->nodes[at].next) {
        const uint32_t call = search->nodes[at].call;

        if (search->calls[call].began > deadline)
            break;
        deadline = call < deadline ? call : deadline;
    }
    return deadline;
}

/* Tries changes in the order of their returns, from `first` on. False if none is left. */
static bool choose(struct search *search, uint32_t first, struct choice *choice, uint64_t *after)
{
    const uint32_t deadline = find_deadline(search);
    uint32_t best = NONE;

    if (deadline > search->furthest)
        search->furthest = deadline;
    for (uint32_t at = search->nodes[0].next; at != 0; at = search->nodes[at].next) {
        const uint32_t index = search->nodes[at].call;
        const struct call *const call = &search->calls[index];
        uint64_t state = search->state;

        if (call->began > deadline)
            break;

        const enum reusectl_effect effect =
            search->model(&state, call->operation, call->argument, call->result);

        if (effect == REUSECTL_OBSERVED) {
            *choice = (struct choice){search->state, at, true};
            *after = search->state;
            return true;
        }
        if (effect == REUSECTL_CHANGED && index >= first && index < best &&
            (search->dead_end_count == 0 || !has_earlier_twin(search, index, deadline)) &&
            !is_dead_end(search, state, search->placed ^ mix(index))) {
            best = index;
            *choice = (struct choice){search->state, at, false};
            *after = state;
        }
    }
    return best != NONE;
}

static void place(struct search *search, struct choice choice, uint64_t after)
{
    const struct node *const node = &search->nodes[choice.node];

    search->nodes[node->previous].next = node->next;
    search->nodes[node->next].previous = node->previous;
    search->choices[search->depth++] = choice;
    search->placed ^= mix(node->call);
    search->state = after;
}

/* Undoes the last real choice and returns its call; NONE if there was none. */
static uint32_t retreat(struct search *search)
{
    while (search->depth > 0) {
        const struct choice choice = search->choices[--search->depth];
        const struct node *const node = &search->nodes[choice.node];

        if (!choice.forced) {
            uint64_t key;
            uint64_t *const slot = dead_end_slot(search, search->state, search->placed, &key);

            *slot = key;
            search->dead_end_count++;
        }
        search->nodes[node->previous].next = search->nodes[node->next].previous = choice.node;
        search->placed ^= mix(node->call);
        search->state = choice.state;
        if (!choice.forced)
            return node->call;
    }
    return NONE;
}

/* Calls come in the order of return, and few overlap, so insertion sorts them by their start. */
static void link_calls(struct search *search, const uint32_t *calls, uint32_t count)
{
    struct node *const nodes = search->nodes;

    nodes[0] = (struct node){NONE, 0, 0};
    for (uint32_t at = 1; at <= count; at++) {
        const uint32_t began = search->calls[calls[at - 1]].began;
        uint32_t before = nodes[0].previous;

        while (before != 0 && search->calls[nodes[before].call].began > began)
            before = nodes[before].previous;
        nodes[at] = (struct node){calls[at - 1], before, nodes[before].next};
        nodes[nodes[before].next].previous = at;
        nodes[before].next = at;
        if (at % PULSE_PERIOD == 0)
            search->pulse();
    }
}

static enum linearize_result search_object(struct search *search, const uint32_t *calls,
                                           uint32_t count)
{
    const size_t budget = search->dead_end_count + (size_t)count * DEAD_ENDS_PER_CALL;
    uint32_t first = 0;

    link_calls(search, calls, count);
    search->depth = search->furthest = 0;
    search->state = 0;
    search->placed = mix(~(uint64_t)calls[0]); /* so that objects share no dead ends */
    for (uint64_t step = 1; search->depth < count; step++) {
        struct choice choice;
        uint64_t after;

        if (step % PULSE_PERIOD == 0)
            search->pulse();
        if (choose(search, first, &choice, &after)) {
            place(search, choice, after);
            first = 0;
            continue;
        }
        if (search->dead_end_count >= search->dead_end_slots / 2 ||
            search->dead_end_count >= budget + SPARE_DEAD_ENDS)
            return LINEARIZE_UNDECIDED;
        first = retreat(search);
        if (first == NONE)
            return LINEARIZE_NO;
        first++;
    }
    return LINEARIZE_YES;
}

/* A radix sort, which keeps each object's calls in order. Returns one of the two arrays. */
static uint32_t *group_by_object(const struct call *calls, uint32_t count, uint32_t *order,
                                 uint32_t *spare)
{
    const uint64_t digit_mask = (1U << DIGIT_BITS) - 1;
    uint64_t varying = 0;

    for (uint32_t index = 0; index < count; index++) {
        order[index] = index;
        varying |= calls[index].object ^ calls[0].object;
    }
    for (uint32_t shift = 0; shift < 64; shift += DIGIT_BITS) {
        uint32_t starts[(1 << DIGIT_BITS) + 1] = {0};
        uint32_t *const sorted = spare;

        if ((varying >> shift & digit_mask) == 0)
            continue;
        for (uint32_t index = 0; index < count; index++)
            starts[(calls[index].object >> shift & digit_mask) + 1]++;
        for (uint32_t digit = 1; digit <= digit_mask; digit++)
            starts[digit] += starts[digit - 1];
        for (uint32_t index = 0; index < count; index++)
            sorted[starts[calls[order[index]].object >> shift & digit_mask]++] = order[index];
        spare = order;
        order = sorted;
    }
    return order;
}

static enum linearize_result search_objects(struct search *search, const uint32_t *order,
                                            uint32_t count, const struct call **unexplained)
{
    const struct call *const calls = search->calls;
    bool undecided = false;

    for (uint32_t start = 0, end = 0; start < count; start = end) {
        while (end < count && calls[order[end]].object == calls[order[start]].object)
            end++;

        const enum linearize_result result = search_object(search, order + start, end - start);

        undecided |= result == LINEARIZE_UNDECIDED;
        if (result == LINEARIZE_NO && (!*unexplained || *unexplained > &calls[search->furthest]))
            *unexplained = &calls[search->furthest];
    }
    if (*unexplained)
        return LINEARIZE_NO;
    return undecided ? LINEARIZE_UNDECIDED : LINEARIZE_YES;
}

enum linearize_result linearize(const struct call *calls, uint32_t count, sequential_model *model,
                                void (*pulse)(void), const struct call **unexplained)
{
    const size_t dead_ends = (size_t)count * DEAD_ENDS_PER_CALL + SPARE_DEAD_ENDS;
    const size_t slots = (size_t)2 << (64 - __builtin_clzll(dead_ends));
    uint32_t *const order = calloc(2 * (size_t)count + 1, sizeof *order);
    struct search search = {
        .calls = calls,
        .model = model,
        .pulse = pulse,
        .nodes = calloc((size_t)count + 1, sizeof *search.nodes),
        .choices = calloc((size_t)count + 1, sizeof *search.choices),
        .dead_ends = calloc(slots, sizeof *search.dead_ends),
        .dead_end_slots = slots,
    };
    enum linearize_result result = LINEARIZE_NO_MEMORY;

    *unexplained = NULL;
    if (order && search.nodes && search.choices && search.dead_ends)
        result = search_objects(&search, group_by_object(calls, count, order, order + count), count,
                                unexplained);
    free(search.dead_ends);
    free(search.choices);
    free(search.nodes);
    free(order);
    return result;
}
