#include "engine/check/frontier.h"

#include <stdlib.h>

enum { PULSE_PERIOD = 1 << 12, PREFETCH_DISTANCE = 16 };

void frontier_open(struct frontier *frontier, const struct object_calls *object,
                   void (*pulse)(void))
{
    const struct call *const calls = object->log->calls;
    const uint32_t lists = object->log->marks ? object->log->threads + 1 : 1;
    struct frontier_node *const nodes =
        resize_array(NULL, (size_t)lists + object->count, sizeof *nodes);

    for (uint32_t head = 0; head < lists; head++)
        nodes[head] = (struct frontier_node){NO_CALL, head, head};
    /* Calls come in the order of return, and few overlap, so insertion sorts them by their start.
     */
    for (uint32_t each = 0; each < object->count; each++) {
        const struct call *const call = &calls[object->indexes[each]];
        const uint32_t head = lists > 1 ? (uint32_t)(call->thread + 1) : 0;
        const uint32_t at = lists + each;
        uint32_t before = nodes[head].previous;

        /* One object's calls lie far apart in the log. */
        if (object->count - each > PREFETCH_DISTANCE)
            __builtin_prefetch(&calls[object->indexes[each + PREFETCH_DISTANCE]].began);
        while (before != head && calls[nodes[before].call].began > call->began)
            before = nodes[before].previous;
        nodes[at] = (struct frontier_node){object->indexes[each], before, nodes[before].next};
        nodes[nodes[before].next].previous = at;
        nodes[before].next = at;
        if (at % PULSE_PERIOD == 0)
            pulse();
    }
    *frontier = (struct frontier){.log = object->log, .nodes = nodes, .lists = lists};
    frontier->ready = resize_array(NULL, object->count, sizeof *frontier->ready);
}

static void update_by_clock(struct frontier *frontier)
{
    const struct frontier_node *const nodes = frontier->nodes;
    uint32_t deadline = NO_CALL;
    uint32_t count = 0;

    /* A later call in the list returns after this one began, so it cannot shut this one out. */
    for (uint32_t at = nodes[0].next;
         at != 0 && frontier->log->calls[nodes[at].call].began <= deadline; at = nodes[at].next) {
        deadline = nodes[at].call < deadline ? nodes[at].call : deadline;
        frontier->ready[count++] = at;
    }
    frontier->deadline = deadline;
    frontier->ready_count = count;
}

static bool happens_before(const struct call_log *log, uint32_t earlier, uint32_t later)
{
    const size_t row = 1 + (size_t)log->threads;
    const int32_t thread = log->calls[earlier].thread;

    return earlier < log->calls[later].began &&
           (thread < 0 ||
            log->marks[earlier * row] <= ~log->marks[later * row + 1 + (size_t)thread]);
}

/* If any unplaced call of a thread happens before this one, its first does. */
static bool is_ready(const struct frontier *frontier, uint32_t call)
{
    for (uint32_t head = 0; head < frontier->lists; head++) {
        const uint32_t first = frontier->nodes[head].next;

        if (first != head && happens_before(frontier->log, frontier->nodes[first].call, call))
            return false;
    }
    return true;
}

static void update_by_marks(struct frontier *frontier)
{
    const struct frontier_node *const nodes = frontier->nodes;

    frontier->deadline = NO_CALL;
    frontier->ready_count = 0;
    for (uint32_t head = 0; head < frontier->lists; head++) {
        for (uint32_t at = nodes[head].next; at != head && is_ready(frontier, nodes[at].call);
             at = nodes[at].next) {
            if (nodes[at].call < frontier->deadline)
                frontier->deadline = nodes[at].call;
            frontier->ready[frontier->ready_count++] = at;
        }
    }
}

void frontier_update(struct frontier *frontier)
{
    if (frontier->lists == 1)
        update_by_clock(frontier);
    else
        update_by_marks(frontier);
}

void frontier_close(struct frontier *frontier)
{
    free(frontier->ready);
    free(frontier->nodes);
}
