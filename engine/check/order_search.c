#include "engine/check/order_search.h"

#include "engine/check/frontier.h"

#include <stdlib.h>

enum {
    DEAD_ENDS_PER_CALL = 4,
    SPARE_DEAD_ENDS = 1 << 12,
    PULSE_PERIOD = 1 << 8,
    /* Longer histories are laps, with few orders to try, so only some dead ends are remembered. */
    LONG_HISTORY = 1 << 22,
    SPARSE_PERIOD = 16,
    FURTHEST_HIDING_PLACE = 256, /* in placed calls */
};

/* The ways to place a call. The narrow search tries them in this order. */
enum move {
    MOVE_PLAIN,
    MOVE_HIDE,       /* put it before an earlier change that overwrites all that it does */
    MOVE_UNBLOCK,    /* it makes the call that is due possible */
    MOVE_ANTICIPATE, /* it makes some other call possible */
    MOVE_OBSERVE,    /* it changes nothing, so placing it at once can lose no order */
};

struct choice {
    uint64_t state; /* before it */
    uint32_t node;
    uint8_t move;
    uint8_t hidden_by; /* for MOVE_HIDE: how many choices lie between the two */
};

/* What the narrow search also keeps of a choice, so that others can be hidden just before it. */
struct cover {
    uint64_t
        state; /* after those that are hidden there; for MOVE_HIDE, the state that it replaced */
    uint32_t deadline;
};

struct search {
    struct order_query *query;
    struct model *model;
    const struct call *calls;
    struct frontier frontier;
    struct choice *choices;
    struct cover *covers; /* NULL in the full search */
    uint32_t depth;
    uint64_t state;
    uint64_t placed; /* a hash of the set of placed calls */
    struct table dead_ends;
    uint32_t remembered_period;
    size_t retreats;
    size_t retreats_at_furthest;
    uint32_t furthest; /* the latest return that the search has got as far as */
};

/* The best choice so far. Its rank is its move, and then its call. */
struct candidate {
    uint64_t rank;
    struct choice choice;
    uint64_t after;
};

#define NO_RANK UINT64_MAX

static uint64_t rank_of(enum move move, uint32_t call)
{
    return (uint64_t)move << 32 | call;
}

static uint32_t call_at(const struct search *search, uint32_t node)
{
    return search->frontier.nodes[node].call;
}

static uint64_t position_key(uint64_t state, uint64_t placed)
{
    return scramble(placed + scramble(~state)) | 1;
}

static bool is_dead_end(const struct search *search, uint64_t state, uint32_t call)
{
    return search->dead_ends.count != 0 &&
           table_find(&search->dead_ends, position_key(state, search->placed ^ scramble(call)));
}

/* Of two calls that are alike and could both go now, the one that returns first may as well. */
static bool has_earlier_twin(const struct search *search, uint32_t index)
{
    const struct frontier *const frontier = &search->frontier;
    const struct call *const call = &search->calls[index];

    /* Under happens-before, the one that returns first need not have the more successors. */
    if (search->retreats == 0 || frontier->log->marks)
        return false;
    for (uint32_t each = 0; each < frontier->ready_count; each++) {
        const struct call *const other = &search->calls[call_at(search, frontier->ready[each])];

        if (other < call && other->operation == call->operation &&
            other->argument == call->argument && other->result == call->result)
            return true;
    }
    return false;
}

static bool is_possible(const struct search *search, uint64_t state, uint32_t call)
{
    return model_try(search->model, &state, &search->calls[call]) != REUSECTL_IMPOSSIBLE;
}

/* Why a call that is not yet due might go now; MOVE_PLAIN if there is no reason. */
static enum move reason_to_hurry(const struct search *search, uint32_t call, uint64_t after,
                                 const uint32_t *blocked, uint32_t blocked_count)
{
    enum move reason = MOVE_PLAIN;

    if (blocked_count == 0 || !model_keep(search->model, search->state, &search->calls[call]))
        return MOVE_PLAIN;
    for (uint32_t each = 0; each < blocked_count && reason != MOVE_UNBLOCK; each++) {
        if (is_possible(search, after, blocked[each]))
            reason = blocked[each] == search->frontier.deadline ? MOVE_UNBLOCK : MOVE_ANTICIPATE;
    }
    return reason;
}

/* Whether the call can go just before an earlier choice, and leave no mark on what follows. */
static bool find_hiding_place(const struct search *search, const struct call *call,
                              uint8_t *hidden_by)
{
    uint64_t after = search->state;

    for (uint32_t back = 0; back < search->depth && back < FURTHEST_HIDING_PLACE; back++) {
        const uint32_t depth = search->depth - 1 - back;
        const struct choice *const earlier = &search->choices[depth];
        const struct cover *const cover = &search->covers[depth];
        uint64_t state = cover->state;

        if (cover->deadline < call->began)
            break;
        if (earlier->move != MOVE_OBSERVE && earlier->move != MOVE_HIDE &&
            model_try(search->model, &state, call) == REUSECTL_CHANGED &&
            model_keep(search->model, cover->state, call) &&
            model_try(search->model, &state, &search->calls[call_at(search, earlier->node)]) ==
                REUSECTL_CHANGED &&
            state == after) {
            *hidden_by = (uint8_t)back;
            return true;
        }
        after = earlier->state;
    }
    return false;
}

static void consider(const struct search *search, uint64_t first, struct candidate *best,
                     struct choice choice, uint64_t after)
{
    const uint32_t call = call_at(search, choice.node);
    const uint64_t rank = rank_of(choice.move, call);

    if (rank >= first && rank < best->rank && !has_earlier_twin(search, call) &&
        !is_dead_end(search, after, call))
        *best = (struct candidate){rank, choice, after};
}

/* The narrow search's other moves, for when the call that is due cannot simply go now. */
static void consider_detours(const struct search *search, uint64_t first, struct candidate *best)
{
    enum { MOST_BLOCKED = 64 };
    const struct frontier *const frontier = &search->frontier;
    uint32_t blocked[MOST_BLOCKED + 1];
    uint32_t blocked_count = 0;

    for (uint32_t each = 0; each < frontier->ready_count; each++) {
        const uint32_t call = call_at(search, frontier->ready[each]);

        if ((blocked_count < MOST_BLOCKED || call == frontier->deadline) &&
            !is_possible(search, search->state, call))
            blocked[blocked_count++] = call;
    }
    for (uint32_t each = 0; each < frontier->ready_count; each++) {
        struct choice choice = {.state = search->state, .node = frontier->ready[each]};
        const uint32_t call = call_at(search, choice.node);
        uint64_t after = search->state;

        if (call == frontier->deadline) {
            choice.move = MOVE_HIDE;
            if (find_hiding_place(search, &search->calls[call], &choice.hidden_by))
                consider(search, first, best, choice, after);
        } else if (model_try(search->model, &after, &search->calls[call]) == REUSECTL_CHANGED) {
            choice.move = (uint8_t)reason_to_hurry(search, call, after, blocked, blocked_count);
            if (choice.move != MOVE_PLAIN)
                consider(search, first, best, choice, after);
        }
    }
}

/* The next choice whose rank is `first` or more. */
static struct candidate choose(struct search *search, uint64_t first)
{
    const struct frontier *const frontier = &search->frontier;
    struct candidate best = {.rank = NO_RANK};

    frontier_update(&search->frontier);
    if (frontier->deadline > search->furthest) {
        search->furthest = frontier->deadline;
        search->retreats_at_furthest = search->retreats;
    }
    for (uint32_t each = 0; each < frontier->ready_count; each++) {
        const uint32_t node = frontier->ready[each];
        const uint32_t call = call_at(search, node);
        uint64_t after = search->state;
        const enum reusectl_effect effect = model_try(search->model, &after, &search->calls[call]);

        if (effect == REUSECTL_OBSERVED)
            return (struct candidate){0, {search->state, node, .move = MOVE_OBSERVE}, after};
        if (effect == REUSECTL_CHANGED && (!search->query->narrow || call == frontier->deadline))
            consider(search, first, &best, (struct choice){search->state, .node = node}, after);
    }
    if (best.rank == NO_RANK && search->query->narrow)
        consider_detours(search, first, &best);
    return best;
}

/* False if the model has no room for the new state. */
static bool place(struct search *search, const struct candidate *best)
{
    const struct choice *const choice = &best->choice;
    const uint32_t call = call_at(search, choice->node);

    if (best->after != search->state &&
        !model_keep(search->model, search->state, &search->calls[call]))
        return false;
    if (search->covers)
        search->covers[search->depth] = (struct cover){search->state, search->frontier.deadline};
    if (choice->move == MOVE_HIDE) {
        struct cover *const cover = &search->covers[search->depth - 1 - choice->hidden_by];

        search->covers[search->depth].state = cover->state;
        model_try(search->model, &cover->state, &search->calls[call]);
    }
    frontier_take(&search->frontier, choice->node);
    search->choices[search->depth++] = *choice;
    search->placed ^= scramble(call);
    search->state = best->after;
    return true;
}

/* Undoes the last real choice and returns its rank; NO_RANK if there was none. */
static uint64_t retreat(struct search *search)
{
    while (search->depth > 0) {
        const struct choice choice = search->choices[--search->depth];
        const uint32_t call = call_at(search, choice.node);
        const uint64_t key = position_key(search->state, search->placed);

        frontier_put_back(&search->frontier, choice.node);
        search->placed ^= scramble(call);
        search->state = choice.state;
        if (choice.move == MOVE_OBSERVE)
            continue;
        if (choice.move == MOVE_HIDE)
            search->covers[search->depth - 1 - choice.hidden_by].state =
                search->covers[search->depth].state;
        if (search->depth % search->remembered_period == 0)
            table_add(&search->dead_ends, key, 0);
        search->retreats++;
        --*search->query->dead_ends_left;
        return rank_of(choice.move, call);
    }
    return NO_RANK;
}

static bool is_out_of_budget(const struct search *search, uint32_t count)
{
    return *search->query->dead_ends_left == 0 ||
           search->retreats >= (size_t)count * DEAD_ENDS_PER_CALL + SPARE_DEAD_ENDS ||
           (search->query->narrow &&
            search->retreats - search->retreats_at_furthest >= SPARE_DEAD_ENDS);
}

static enum linearize_result run(struct search *search, uint32_t count)
{
    uint64_t first = 0;

    for (uint64_t step = 1; search->depth < count; step++) {
        const struct candidate best = choose(search, first);

        if (step % PULSE_PERIOD == 0)
            search->model->pulse();
        if (best.rank != NO_RANK) {
            if (!place(search, &best))
                return LINEARIZE_UNDECIDED;
            first = 0;
            continue;
        }
        if (is_out_of_budget(search, count))
            return LINEARIZE_UNDECIDED;
        first = retreat(search);
        if (first++ == NO_RANK)
            return search->query->narrow ? LINEARIZE_UNDECIDED : LINEARIZE_NO;
    }
    return LINEARIZE_YES;
}

/* A hidden call is reported where it was chosen, as one that leaves the state as it is. */
static void report_order(const struct search *search)
{
    const struct order_query *const query = search->query;

    for (uint32_t depth = 0; depth < search->depth; depth++) {
        const struct choice *const choice = &search->choices[depth];

        query->report(query->context, call_at(search, choice->node),
                      depth + 1 < search->depth ? choice[1].state : search->state,
                      choice->move != MOVE_OBSERVE);
    }
}

enum linearize_result order_search(struct order_query *query, const struct object_calls *object)
{
    struct search search = {
        .query = query,
        .model = query->model,
        .calls = object->log->calls,
        .choices = resize_array(NULL, object->count, sizeof *search.choices),
        .state = query->first_state,
        .remembered_period = object->count > LONG_HISTORY ? SPARSE_PERIOD : 1,
    };

    if (query->narrow)
        search.covers = resize_array(NULL, object->count, sizeof *search.covers);
    frontier_open(&search.frontier, object, query->model->pulse);

    const enum linearize_result result = run(&search, object->count);

    if (result == LINEARIZE_YES && query->report)
        report_order(&search);
    query->unexplained = search.furthest;
    table_release(&search.dead_ends);
    frontier_close(&search.frontier);
    free(search.covers);
    free(search.choices);
    return result;
}

size_t order_search_budget(uint32_t calls)
{
    return (size_t)1 << (64 -
                         __builtin_clzll((size_t)calls * DEAD_ENDS_PER_CALL + SPARE_DEAD_ENDS));
}
