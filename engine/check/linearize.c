#include "engine/check/linearize.h"

#include "engine/check/frontier.h"

#include <stdlib.h>

enum { DIGIT_BITS = 8 };

struct judgement {
    const struct linearize_request *request;
    size_t narrow_dead_ends_left;
    size_t dead_ends_left;
    size_t next_from; /* the first of the old boundary's objects that has not been passed */
    size_t to_capacity;

    /* These describe the object that is being judged. */
    struct boundary_object edge;
    uint32_t left_before_cut; /* calls that the order has yet to report */
    uint32_t unexplained;
};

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

static void note_placed(void *context, uint32_t call, uint64_t state, bool changed)
{
    struct judgement *const judgement = context;
    const struct linearize_request *const request = judgement->request;
    struct boundary *const to = request->to;

    if (judgement->left_before_cut == 0)
        return;
    judgement->edge.reached = state;
    if (call < request->cut) {
        judgement->left_before_cut--;
    } else if (changed) {
        to->early = resize_array(to->early, to->early_count + 1, sizeof *to->early);
        to->early[to->early_count++] = request->log->calls[call];
    }
}

/* The calls have no order from the state that was reached, but perhaps from another. */
static enum linearize_result try_other_states(struct judgement *judgement,
                                              const struct object_calls *object,
                                              struct order_query *query,
                                              const struct state_set *possible)
{
    const uint64_t tried = query->first_state;

    query->report = NULL;
    judgement->unexplained = query->unexplained;
    for (uint32_t each = 0; each < possible->count; each++) {
        query->first_state = possible->states[each];
        if (query->first_state != tried && order_search(query, object) != LINEARIZE_NO)
            return LINEARIZE_UNDECIDED;
        if (query->unexplained > judgement->unexplained)
            judgement->unexplained = query->unexplained;
    }
    return possible->count != 0 ? LINEARIZE_NO : LINEARIZE_UNDECIDED;
}

/* Moves judgement->edge from before the calls to the cut. */
static enum linearize_result judge_object(struct judgement *judgement,
                                          const struct object_calls *object)
{
    const struct linearize_request *const request = judgement->request;
    const bool by_clock = !request->log->marks && !request->full_search_only;
    const bool carries_sets = request->to && request->cut == request->log->count;
    const struct state_set possible = judgement->edge.possible;
    struct order_query query = {
        .model = request->model,
        .narrow = true,
        .first_state = judgement->edge.reached,
        .dead_ends_left = &judgement->narrow_dead_ends_left,
        .report = request->to ? note_placed : NULL,
        .context = judgement,
    };
    enum linearize_result result = by_clock ? order_search(&query, object) : LINEARIZE_UNDECIDED;

    if (by_clock && (result != LINEARIZE_YES || carries_sets)) {
        judgement->unexplained =
            reachable_follow(request->model, object, &judgement->edge.possible);
        if (judgement->unexplained != NO_CALL)
            return LINEARIZE_NO;
    }
    if (!by_clock || !carries_sets)
        judgement->edge.possible.count = 0;
    if (result == LINEARIZE_YES)
        return result;
    query.narrow = false;
    query.dead_ends_left = &judgement->dead_ends_left;
    result = order_search(&query, object);
    return result == LINEARIZE_NO ? try_other_states(judgement, object, &query, &possible) : result;
}

static void carry(struct judgement *judgement, const struct boundary_object *edge)
{
    struct boundary *const to = judgement->request->to;

    if (!to)
        return;
    if (to->count == judgement->to_capacity) {
        judgement->to_capacity = 2 * to->count + 1;
        to->objects = resize_array(to->objects, judgement->to_capacity, sizeof *to->objects);
    }
    to->objects[to->count++] = *edge;
}

/* Carries the objects before this one over as they are, and returns where this one stands. */
static struct boundary_object advance_to(struct judgement *judgement, uint64_t object)
{
    const struct boundary *const from = judgement->request->from;

    while (from && judgement->next_from < from->count &&
           from->objects[judgement->next_from].object <= object) {
        const struct boundary_object *const edge = &from->objects[judgement->next_from++];

        if (edge->object == object)
            return *edge;
        carry(judgement, edge);
    }
    return (struct boundary_object){.object = object, .possible.count = 1};
}

static enum linearize_result judge_objects(struct judgement *judgement, const uint32_t *order,
                                           const struct call **unexplained)
{
    const struct linearize_request *const request = judgement->request;
    const struct call_log *const log = request->log;
    bool undecided = false;

    for (uint32_t start = 0, end = 0; start < log->count; start = end) {
        const uint64_t object = log->calls[order[start]].object;

        judgement->edge = advance_to(judgement, object);
        judgement->left_before_cut = 0;
        for (; end < log->count && log->calls[order[end]].object == object; end++)
            judgement->left_before_cut += order[end] < request->cut;

        const enum linearize_result result =
            judge_object(judgement, &(struct object_calls){log, order + start, end - start});

        carry(judgement, &judgement->edge);
        undecided |= result == LINEARIZE_UNDECIDED;
        if (result == LINEARIZE_NO &&
            (!*unexplained || *unexplained > &log->calls[judgement->unexplained]))
            *unexplained = &log->calls[judgement->unexplained];
        request->model->pulse();
    }
    while (request->from && judgement->next_from < request->from->count)
        carry(judgement, &request->from->objects[judgement->next_from++]);
    if (*unexplained)
        return LINEARIZE_NO;
    return undecided ? LINEARIZE_UNDECIDED : LINEARIZE_YES;
}

enum linearize_result linearize(const struct linearize_request *request,
                                const struct call **unexplained)
{
    const struct call_log *const log = request->log;
    uint32_t *const order = resize_array(NULL, 2 * (size_t)log->count, sizeof *order);
    struct judgement judgement = {
        .request = request,
        .narrow_dead_ends_left = order_search_budget(log->count),
        .dead_ends_left = order_search_budget(log->count),
    };

    *unexplained = NULL;

    const enum linearize_result result = judge_objects(
        &judgement, group_by_object(log->calls, log->count, order, order + log->count),
        unexplained);

    free(order);
    return result;
}

void boundary_release(struct boundary *boundary)
{
    free(boundary->objects);
    free(boundary->early);
    *boundary = (struct boundary){0};
}
