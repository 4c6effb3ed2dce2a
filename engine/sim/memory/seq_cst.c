#include "engine/sim/memory/seq_cst.h"

#include "engine/child/state.h"
#include "engine/sim/memory/pool.h"

enum { MOST_EVENTS = 64, LEAST_CAPACITY = 8 };

struct sc_event {
    uint32_t thread;
    uint64_t epoch;
    sc_set predecessors;
};

static struct {
    struct sc_event *events;
    uint32_t count;
    uint32_t capacity;
    sc_set fences;
} graph RUN_STATE;

static sc_set only(uint32_t event)
{
    return (sc_set)1 << event;
}

bool sc_is_full(void)
{
    return graph.count == MOST_EVENTS;
}

void sc_clear(void)
{
    graph.count = 0;
    graph.fences = 0;
}

sc_set sc_with_predecessors(sc_set events)
{
    sc_set closed = 0;

    /* The latest event tends to have most of the others before it. */
    while (events != 0) {
        const uint32_t latest = (uint32_t)(63 - __builtin_clzll(events));

        closed |= only(latest) | graph.events[latest].predecessors;
        events &= ~closed;
    }
    return closed;
}

sc_set sc_add(const struct model_thread *thread, bool is_fence, sc_set before)
{
    if (graph.count == graph.capacity) {
        const uint32_t capacity = graph.capacity ? 2 * graph.capacity : LEAST_CAPACITY;

        graph.events = pool_grow(graph.events, graph.capacity * sizeof *graph.events,
                                 capacity * sizeof *graph.events);
        graph.capacity = capacity;
    }
    graph.events[graph.count] =
        (struct sc_event){thread->index, thread_epoch(thread), sc_with_predecessors(before)};
    if (is_fence)
        graph.fences |= only(graph.count);
    return only(graph.count++);
}

void sc_order(sc_set before, sc_set after)
{
    if (before == 0 || after == 0)
        return;

    const sc_set closed = sc_with_predecessors(before);

    for (uint32_t index = 0; index < graph.count; index++) {
        if (((only(index) | graph.events[index].predecessors) & after) != 0)
            graph.events[index].predecessors |= closed;
    }
}

sc_set sc_fences(void)
{
    return graph.fences;
}

/* The events that lie at least so many epochs behind the thread's clock. */
static sc_set behind(const struct model_thread *thread, uint64_t epochs)
{
    sc_set found = 0;

    for (uint32_t index = 0; index < graph.count; index++) {
        const struct sc_event *const event = &graph.events[index];

        found |= (sc_set)(event->epoch + epochs <= clock_get(&thread->clock, event->thread))
                 << index;
    }
    return found;
}

sc_set sc_happening_before(const struct model_thread *thread)
{
    return behind(thread, 0);
}

sc_set sc_strongly_happening_before(const struct model_thread *thread)
{
    return behind(thread, 1);
}
