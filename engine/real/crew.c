#include "engine/real/crew.h"

#include "engine/child/memory.h"
#include "engine/child/verdict.h"
#include "engine/placement.h"
#include "engine/real/chaos.h"
#include "engine/real/hardware.h"
#include "engine/real/watchdog.h"
#include "engine/system.h"

#include <string.h>
#include <unistd.h>

enum { STACK_SIZE = 1 << 20, ORDER_BITS = 2, ORDER_MASK = (1 << ORDER_BITS) - 1 };

static struct crew the_crew;

void crew_order(struct crew *crew, enum order order)
{
    atomic_store(&crew->resting, 0);
    atomic_store(&crew->command,
                 order == ORDER_RUN ? 0 : ++crew->commands_given << ORDER_BITS | order);
    futex_wake_all(&crew->command);
}

bool hand_is_resting(const struct hand *hand)
{
    const uint32_t command = atomic_load(&hand->crew->command);

    return command != 0 && atomic_load(&hand->obeyed) == command;
}

/* The two sequentially consistent writes hand all that this thread did to the watchdog. */
static void rest(struct hand *hand, uint32_t command)
{
    struct crew *const crew = hand->crew;

    atomic_store(&hand->obeyed, command);
    if (atomic_fetch_add(&crew->resting, 1) + 1 == crew->count)
        futex_wake_all(&crew->resting);
    while (atomic_load(&crew->command) == command)
        futex_wait(&crew->command, command, 0);
}

static void repeat(const struct run *run, struct reusectl_worker *worker)
{
    if (run->workload->repeat)
        run->workload->repeat(run->state, worker);
    else
        reusectl_repeat(run->state, worker, run->workload->operate);
}

/* Never returns: the watchdog reads this thread's tallies to the end. */
static void *work(void *argument)
{
    struct hand *const hand = argument;
    const struct run *const run = hand->crew->run;

    child_worker = (int32_t)hand->worker.index;
    verdict_prepare_thread();
    memory_choose_heap(hand->worker.index);
    atomic_store(&hand->task, gettid());
    atomic_store(&hand->probes, &reusectl_probes);
    if (run->workload->enter)
        run->workload->enter(run->state, &hand->worker);
    if (run->request->count_near_misses)
        hand->near_misses = near_miss_start();
    if (run->request->experiment->schedule == SCHEDULE_CHAOS)
        chaos_join(run, &hand->worker);
    for (;;) {
        const uint32_t command = atomic_load(&hand->crew->command);

        if (command == 0) {
            repeat(run, &hand->worker);
            continue;
        }
        if ((command & ORDER_MASK) == ORDER_LEAVE && run->workload->leave)
            run->workload->leave(run->state, &hand->worker);
        rest(hand, command);
    }
    return NULL;
}

static int start_thread(struct hand *hand, const struct placement *placement)
{
    pthread_attr_t attributes;
    cpu_set_t cpu;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    int error = pthread_create(&hand->thread, &attributes, work, hand);

    pthread_attr_destroy(&attributes);
    if (error == 0)
        error = pthread_getcpuclockid(hand->thread, &hand->cpu_clock);
    /* Where pinning is refused, the thread keeps the inherited mask. */
    if (error == 0 && placement->count > 0) {
        CPU_ZERO(&cpu);
        CPU_SET((size_t)placement->cpus[hand->worker.index % placement->count].number, &cpu);
        pthread_setaffinity_np(hand->thread, sizeof cpu, &cpu);
    }
    return error;
}

static void hire(struct crew *crew)
{
    static struct placement placement;

    placement_find(&placement);
    crew_order(crew, ORDER_PAUSE);
    for (uint32_t index = 0; index < crew->count; index++) {
        struct hand *const hand = &crew->hands[index];

        hand->crew = crew;
        hand->worker.index = index;
        hand->worker.random = run_seed(crew->run, STREAM_WORKLOAD, index);
        hand->worker.stop = &crew->command;

        const int error = start_thread(hand, &placement);

        if (error != 0)
            verdict_give(OUTCOME_ERROR, "no thread to be had: %s", strerror(error));
        child_heartbeat();
    }
}

static void tally(void)
{
    uint64_t operations = 0;
    uint64_t wraps = 0;
    uint64_t highest = 0;

    for (uint32_t index = 0; index < the_crew.count; index++) {
        const struct hand *const hand = &the_crew.hands[index];
        const struct reusectl_probes *const probes = atomic_load(&hand->probes);

        operations += atomic_load(&hand->worker.operations);
        if (probes) {
            const uint64_t sequence = atomic_load(&probes->highest_sequence);

            wraps += atomic_load(&probes->wraps);
            highest = sequence > highest ? sequence : highest;
        }
    }
    child_outbox->operations = operations;
    child_outbox->wraps = wraps;
    child_outbox->highest_sequence = highest;
    child_outbox->elapsed_ns = atomic_load(&the_crew.elapsed_ns);
}

static uint64_t collect(const struct crew *crew)
{
    uint64_t checksum = 0;

    child_outbox->costs.helped = 0;
    for (const struct hand *hand = crew->hands; hand < crew->hands + crew->count; hand++) {
        checksum += hand->worker.checksum;
        child_outbox->costs.helped += (int64_t)hand->worker.helped;
        if (hand->near_misses)
            near_miss_submit(hand->near_misses);
    }
    return checksum;
}

uint64_t crew_run(struct run *run)
{
    struct crew *const crew = &the_crew;
    struct hardware_counters counters = hardware_open(run->request->count_hardware_events);

    watchdog_prepare();
    numa_interleave();
    memory_make_huge_heaps(run->config.threads);
    run->state = child_set_up(run->workload, &run->config);
    crew->run = run;
    crew->hands = child_map(run->config.threads * sizeof *crew->hands);
    crew->count = run->config.threads;
    child_tally = tally;
    if (run->request->experiment->schedule == SCHEDULE_CHAOS)
        child_listener = chaos_listen;
    hire(crew);
    watchdog_await_rest(crew);
    child_enter_phase(PHASE_RUNNING);
    hardware_start(&counters);
    watchdog_run(crew, run->request->experiment->duration_ns);
    hardware_stop(&counters, &child_outbox->costs);
    crew_order(crew, ORDER_LEAVE);
    watchdog_await_rest(crew);
    return collect(crew);
}
