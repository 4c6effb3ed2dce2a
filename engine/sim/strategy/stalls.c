/*
 * The strategy of ordinary trials: the chaos schedule, with steps for time. Thread 0 never sleeps.
 * The others take short turns with it, and sleep mostly just before they check another's tag.
 */
#include "engine/check/history.h"
#include "engine/sim/strategy/strategy.h"
#include "engine/stall.h"
#include "engine/system.h"

enum {
    LONGEST_TURN_LOG = 5,
    SHORTEST_STALL_LOG = 3,
    LONGEST_STALL_LOG = 17,
    LONGEST_STRAY_LOG = 14,
    TURNS_PER_STRAY_STALL = 8,
    CALM_OPERATIONS = 256,
    MOST_IDLE_TURNS = 8, /* for each thread that is awake */
};

struct sleeper {
    uint64_t until;
    uint32_t thread;
};

/* The sleepers form a heap, with the next to wake on top. */
struct run_queue {
    uint32_t awake[MAX_THREADS];
    uint32_t awake_count;
    struct sleeper asleep[MAX_THREADS];
    uint32_t asleep_count;
};

static void put_to_sleep(struct run_queue *run_queue, uint32_t position, uint64_t until)
{
    uint32_t hole = run_queue->asleep_count++;

    for (; hole > 0 && run_queue->asleep[(hole - 1) / 2].until > until; hole = (hole - 1) / 2)
        run_queue->asleep[hole] = run_queue->asleep[(hole - 1) / 2];
    run_queue->asleep[hole] = (struct sleeper){until, run_queue->awake[position]};
    run_queue->awake[position] = run_queue->awake[--run_queue->awake_count];
}

static void wake_first(struct run_queue *run_queue)
{
    const struct sleeper last = run_queue->asleep[--run_queue->asleep_count];
    uint32_t hole = 0;

    run_queue->awake[run_queue->awake_count++] = run_queue->asleep[0].thread;
    for (uint32_t child; (child = 2 * hole + 1) < run_queue->asleep_count; hole = child) {
        if (child + 1 < run_queue->asleep_count &&
            run_queue->asleep[child + 1].until < run_queue->asleep[child].until)
            child++;
        if (run_queue->asleep[child].until >= last.until)
            break;
        run_queue->asleep[hole] = run_queue->asleep[child];
    }
    run_queue->asleep[hole] = last;
}

static uint64_t runner_turn(const struct run_queue *run_queue, uint64_t *random)
{
    if (run_queue->awake_count > 1)
        return draw_widely(random, 0, LONGEST_TURN_LOG);
    return run_queue->asleep_count ? run_queue->asleep[0].until - scheduler.steps
                                   : scheduler.step_limit;
}

/* Whether it ended at a check where a stall is due. */
static bool take_sleepers_turn(struct sim_thread *thread, uint64_t *random)
{
    static bool has_swapped;
    const uint64_t end = scheduler.steps + draw_widely(random, 0, LONGEST_TURN_LOG + 1);

    while (scheduler.steps < end) {
        const struct run_limit limit = {.steps = end - scheduler.steps, .triggers.holds = 1};

        if (scheduler_advance(thread, &limit) != STOP_HOLDING)
            break;
        if (stall_is_due(&has_swapped, thread->swapping, thread->tag, random))
            return true;
    }
    return false;
}

static void give_turn(struct run_queue *run_queue, uint64_t *random)
{
    const uint32_t position = reusectl_below(random, run_queue->awake_count);
    struct sim_thread *const thread = &scheduler.threads[run_queue->awake[position]];
    uint64_t stall = 0;

    if (thread->worker.index == RUNNER)
        scheduler_advance(thread, &(struct run_limit){.steps = runner_turn(run_queue, random)});
    else if (take_sleepers_turn(thread, random))
        stall = draw_widely(random, SHORTEST_STALL_LOG, LONGEST_STALL_LOG);
    else if (reusectl_below(random, TURNS_PER_STRAY_STALL) == 0)
        stall = draw_widely(random, SHORTEST_STALL_LOG, LONGEST_STRAY_LOG);

    /* It may only be waiting for a sleeper. */
    if (thread->busy && thread->steps >= scheduler.step_limit)
        scheduler_settle();
    else if (stall != 0)
        put_to_sleep(run_queue, position, scheduler.steps + stall);
}

static bool is_anyone_blocked(void)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        if (scheduler.threads[index].blocked)
            return true;
    }
    return false;
}

static bool is_everyone_blocked(void)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        if (!scheduler.threads[index].blocked)
            return false;
    }
    return true;
}

/* Trials of the first method must run as they did when they were stored. */
static bool helps_history_checker(void)
{
    return scheduler.run->workload->model && scheduler.run->request->experiment->method > 1;
}

/*
 * A history can be refuted only where few of its calls overlap. So a trial starts with two threads,
 * and doubles their number after each calm stretch.
 */
static void admit_threads(struct run_queue *run_queue)
{
    const uint64_t operations = scheduler.run->request->experiment->operations;
    uint32_t admitted = run_queue->awake_count + run_queue->asleep_count;
    uint64_t due = scheduler.count;

    if (admitted < due && helps_history_checker()) {
        const uint64_t stretch = 1 + lesser(operations / 128, CALM_OPERATIONS - 1);

        due = lesser(due, UINT64_C(2) << lesser(scheduler.operations / stretch, 16));
    }
    while (admitted < due)
        run_queue->awake[run_queue->awake_count++] = admitted++;
}

/* Calls that overlap nothing show the checker which state the next window starts from. */
static void end_history_window(void)
{
    scheduler_settle();
    if (helps_history_checker()) {
        scheduler_advance(&scheduler.threads[RUNNER],
                          &(struct run_limit){.operations = CALM_OPERATIONS});
        scheduler_settle();
    }
    history_rest();
}

void strategy_stalls(uint64_t *random)
{
    static struct run_queue run_queue;
    uint32_t idle_turns = 0;

    while (scheduler.operations < scheduler.run->request->experiment->operations) {
        admit_threads(&run_queue);
        while (run_queue.asleep_count > 0 && run_queue.asleep[0].until <= scheduler.steps)
            wake_first(&run_queue);

        const uint64_t steps = scheduler.steps;

        give_turn(&run_queue, random);
        /* Time stands still while all that are awake are blocked. */
        idle_turns = scheduler.steps == steps ? idle_turns + 1 : 0;
        if (idle_turns > MOST_IDLE_TURNS * run_queue.awake_count && is_anyone_blocked()) {
            scheduler_settle();
            idle_turns = 0;
            /* An adapter's threads may all be rightly asleep, with none left to release them. */
            if (is_everyone_blocked())
                return;
        }
        if (history_is_nearly_full())
            end_history_window();
    }
}
