#include "engine/real/tight_loop.h"

#include "engine/check/driver.h"
#include "engine/child/verdict.h"
#include "engine/system.h"

#include <string.h>

/* The clock is read once a batch. Batches grow until reading it costs next to nothing. */
enum { LARGEST_BATCH = 1 << 12 };

enum family { CONTAINER, SET, IDS, CELL };

struct loop {
    enum family family;
    uint32_t adder;
    uint32_t remover;
    uint64_t value[2];
};

static enum family family_of(const struct shape *shape)
{
    if (shape->has_keys)
        return SET;
    if (strcmp(shape->name, "ids") == 0)
        return IDS;
    return strcmp(shape->name, "cell") == 0 ? CELL : CONTAINER;
}

static inline bool call_add(struct loop *loop)
{
    if (loop->family == CELL)
        return adapter.calls[CALL_ADD].by_pair(adapter.self, loop->adder, loop->value);
    if (loop->family == IDS)
        return adapter.calls[CALL_ADD].by_result(adapter.self, loop->adder, loop->value);
    return adapter.calls[CALL_ADD].by_value(adapter.self, loop->adder, loop->value[0]);
}

static inline bool call_remove(struct loop *loop)
{
    uint64_t taken;

    if (loop->family == CONTAINER)
        return adapter.calls[CALL_REMOVE].by_result(adapter.self, loop->remover, &taken);
    return adapter.calls[CALL_REMOVE].by_value(adapter.self, loop->remover, loop->value[0]);
}

static bool find_roles(struct loop *loop)
{
    while (!call_add(loop)) {
        if (++loop->adder == adapter.threads)
            return false;
    }
    /* The adder is asked first, since its own values are the quickest to find. */
    for (uint32_t step = 0; step < adapter.threads; step++) {
        loop->remover = (loop->adder + step) % adapter.threads;
        if (loop->family == CELL || call_remove(loop))
            return true;
    }
    return false;
}

/* Returns the number of calls. A removal follows only an addition, so that it never blocks. */
static uint64_t run_batch(struct loop loop, uint32_t rounds)
{
    uint64_t calls = rounds;

    for (uint32_t round = 0; round < rounds; round++) {
        if (call_add(&loop) && loop.family != CELL) {
            call_remove(&loop);
            calls++;
        }
    }
    return calls;
}

void tight_loop_run(const struct trial_context *run)
{
    struct loop loop = {.family = family_of(run->shape), .value = {1, 1 + PAIR_OFFSET}};

    child_set_up(run->workload, &run->config);
    child_enter_phase(PHASE_RUNNING);
    if (!find_roles(&loop))
        verdict_give(OUTCOME_ERROR, "no thread of the adapter accepted its calls");

    const uint64_t started_ns = monotonic_ns();
    const uint64_t started_cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);

    for (uint32_t batch = 1; shared_result->elapsed_ns < run->request->experiment->duration_ns;
         batch *= batch < LARGEST_BATCH ? 2 : 1) {
        shared_result->operations += run_batch(loop, batch);
        shared_result->elapsed_ns = monotonic_ns() - started_ns;
        child_heartbeat();
    }
    shared_result->cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - started_cpu_ns;
    verdict_pass();
}
