#include "engine/check/history.h"

#include "engine/child/memory.h"
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"

enum { MANY_CALLS = 10000 };

static struct call *calls;
static size_t count;
static size_t capacity;

void history_open(size_t most_calls)
{
    calls = memory_map_huge(most_calls * sizeof *calls);
    capacity = most_calls;
    reusectl_probes.wanted |= REUSECTL_EVENT_CALL;
}

/* Time is the number of calls that have returned. */
uint64_t history_now(void)
{
    return count;
}

bool history_is_nearly_full(void)
{
    return REUSECTL_WANTED(REUSECTL_EVENT_CALL) && count > capacity / 2;
}

void history_seal(void)
{
    reusectl_probes.wanted &= ~(uint32_t)REUSECTL_EVENT_CALL;
}

void reusectl_on_call(uint64_t object, uint32_t operation, uint64_t argument, uint64_t result)
{
    const struct sim_thread *const thread = scheduler.current;

    if (count == capacity) {
        history_seal();
        count = 0;
        return;
    }
    calls[count] = (struct call){
        .object = object,
        .argument = argument,
        .result = result,
        .operation = operation,
        .thread = thread ? (int32_t)thread->worker.index : -1,
        .began = (uint32_t)(thread ? thread->began : count),
    };
    count++;
}

const struct call *history_close(sequential_model *model)
{
    const struct call *unexplained = NULL;

    history_seal();
    if (count >= MANY_CALLS)
        memory_make_huge_heaps(1);
    if (count > 0 && linearize(calls, (uint32_t)count, model, child_heartbeat, &unexplained) ==
                         LINEARIZE_NO_MEMORY)
        verdict_give(OUTCOME_ERROR, "no memory to be had for checking the history");
    return unexplained;
}
