#include "engine/sim/lap/repeat.h"

#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/snapshot.h"
#include "engine/sim/trace/tracer.h"
#include "engine/sim/weak_memory.h"
#include "engine/system.h"
#include "record/hash.h"

enum {
    LEAST_WORTH_SKIPPING = 1 << 12, /* repeats */
    MOST_TO_LEARN = 1 << 21,
    MOST_PERIODS_LEARNT = 64, /* in one call; code that keeps changing its ways has no period */
    PROGRESS_PIECE = 1 << 16,
};

/* These move with the periods, and so fast-forward keeps them up to date. */
static uint64_t repeats_done RUN_STATE;

static struct {
    struct turn turn;
    struct turn *logged;
    struct turn period[MAX_PERIOD_TURNS];
    /* Where one thread does it all, in whole operations, a repeat needs no switch. */
    struct planned_operation cycle[MAX_PERIOD_TURNS];
    bool is_cycle;
    bool stopped;
    bool stuck;
    uint64_t stride;
    uint64_t operations_before;
    uint64_t operations_run;
    const struct weak_memory *weak_memory;
    bool traced;
} lap;

static void plan_cycle(void)
{
    lap.is_cycle = lap.turn.kind == TURN_REPEAT;
    for (uint32_t index = 0; index < lap.turn.steps; index++) {
        const struct turn *const turn = &lap.period[index];

        lap.stopped |= turn->kind != TURN_RUN || turn->thread >= scheduler.count;
        lap.is_cycle &= turn->thread == lap.period[0].thread && turn->count == 1 && !turn->steps;
        lap.cycle[index] = (struct planned_operation){turn->call, trial_seed(turn->seed, 0, 0)};
    }
}

void repeat_begin(const struct turn *turn, struct turn *logged)
{
    lap.turn = *turn;
    lap.logged = logged;
    lap.stopped = turn->steps == 0 || turn->steps > MAX_PERIOD_TURNS;
    lap.stuck = false;
    lap.stride = lap.operations_run = repeats_done = 0;
    lap.operations_before = scheduler.operations;
    lap.weak_memory = weak_memory;
    lap.traced = scheduler.tracing;
    if (!lap.stopped) {
        memcpy(lap.period, turn + 1, turn->steps * sizeof *turn);
        plan_cycle();
    }
    if (weak_memory)
        weak_memory->synchronize_all();
    weak_memory = NULL;
    scheduler.repeating = turn->kind == TURN_REPEAT;
    if (lap.traced)
        tracer_repeat_begin(turn);
}

static void advance(uint32_t thread, const struct run_limit *limit)
{
    const enum stop stop = scheduler_advance(&scheduler.threads[thread], limit);

    lap.stuck = stop == STOP_STUCK;
    lap.stopped = lap.stuck || scheduler.threads[thread].blocked;
}

static void run_turns_once(void)
{
    const uint32_t variation = lap.turn.kind == TURN_VARY ? (uint32_t)repeats_done << 10 : 0;

    for (uint32_t index = 0; index < lap.turn.steps && !lap.stopped; index++) {
        const struct turn *const turn = &lap.period[index];

        advance(turn->thread,
                &(struct run_limit){.operations = turn->count,
                                    .steps = lesser(turn->steps, scheduler.step_limit),
                                    .call = (uint8_t)turn->call,
                                    .seeded = true,
                                    .seed = turn->seed + variation});
    }
    repeats_done++;
}

/* A thread that yields ends its turn in mid-operation, which only run_turns_once() allows for. */
static void run_cycle(uint64_t repeats)
{
    const uint64_t length = lap.turn.steps;
    const uint64_t before = scheduler.operations;

    advance(lap.period[0].thread, &(struct run_limit){.operations = repeats * length,
                                                      .cycle = lap.cycle,
                                                      .cycle_length = (uint8_t)length});
    lap.stopped |= scheduler.operations - before != repeats * length;
    repeats_done += lap.stopped ? (scheduler.operations - before) / length + 1 : repeats;
}

/* The first repeat is traced, and the rest are too many to be. */
static void enter_lap(void)
{
    scheduler.in_lap = true;
    if (scheduler.run->request->info->instrumented)
        scheduler.tracing = false;
}

bool repeat_run(uint64_t repeats)
{
    const uint64_t operations = scheduler.operations;
    const uint64_t end = repeats_done + repeats;

    if (lap.logged && !lap.stopped)
        lap.logged->count = end;
    while (repeats_done < end && !lap.stopped) {
        const uint64_t piece = repeats_done == 0 ? 1 : lesser(end - repeats_done, PROGRESS_PIECE);

        if (lap.is_cycle && !scheduler.threads[lap.period[0].thread].busy)
            run_cycle(piece);
        else
            run_turns_once();
        enter_lap();
        atomic_store_explicit(&shared_result->log.lap_done, repeats_done, memory_order_relaxed);
    }
    lap.operations_run += scheduler.operations - operations;
    lap.stride = 0;
    return !lap.stopped;
}

static uint64_t operations_skipped(void)
{
    return scheduler.operations - lap.operations_before - lap.operations_run;
}

/* Fast-forward's own repeats leave what it has learnt intact. */
static bool repeat_for_fast_forward(uint64_t repeats)
{
    const uint64_t stride = lap.stride;

    /* Any of them may end the run, and the log must then show that some were skipped. */
    shared_result->log.skipped_in_lap = operations_skipped();

    const bool whole = repeat_run(repeats);

    lap.stride = stride;
    return whole;
}

enum fast_forward_result repeat_fast(uint64_t repeats, uint64_t most_to_learn)
{
    const uint64_t end = repeats_done + repeats;

    for (uint32_t learnt = 0; learnt < MOST_PERIODS_LEARNT; learnt++) {
        const uint64_t left = end - repeats_done;
        enum fast_forward_result result = FAST_FORWARD_DONE;
        uint64_t stride = lap.stride;
        uint64_t periods;

        if (stride == 0 && left < LEAST_WORTH_SKIPPING)
            return repeat_run(left) ? FAST_FORWARD_DONE : FAST_FORWARD_STOPPED;
        if (stride == 0)
            result =
                fast_forward_learn(repeat_for_fast_forward, lesser(most_to_learn, left), &stride);
        if (result != FAST_FORWARD_DONE)
            return result;
        lap.stride = stride;
        result =
            fast_forward_advance(repeat_for_fast_forward, (end - repeats_done) / stride, &periods);
        if (result == FAST_FORWARD_DONE && repeats_done != end && !repeat_run(end - repeats_done))
            return FAST_FORWARD_STOPPED;
        if (result != FAST_FORWARD_CHANGED)
            return result;
        lap.stride = 0;
    }
    return FAST_FORWARD_UNSETTLED;
}

uint64_t repeat_count(void)
{
    return repeats_done;
}

uint64_t repeat_stride(void)
{
    return lap.stride;
}

void repeat_end(void)
{
    struct sim_log *const log = &shared_result->log;

    scheduler.in_lap = scheduler.repeating = false;
    scheduler.tracing = lap.traced;
    weak_memory = lap.weak_memory;
    if (weak_memory)
        weak_memory->synchronize_all();
    log->skipped_operations += operations_skipped();
    log->skipped_in_lap = 0;
    if (lap.traced)
        tracer_repeat_end(scheduler.operations - lap.operations_before, operations_skipped());
    if (lap.stuck)
        scheduler_settle();
    log->digest = hash_number(log->digest, scheduler.steps);
}

void repeat_abandon(void)
{
    lap.stuck = false;
    repeat_end();
}

void repeat_play(const struct turn *turn, const struct sim_plan *plan)
{
    static struct snapshot start;

    atomic_store(&shared_result->log.lap_total, turn->count);
    repeat_begin(turn, NULL);
    if (plan->fast_forward && scheduler.repeating && turn->count >= LEAST_WORTH_SKIPPING &&
        repeat_run(1)) {
        const uint64_t operations_run = lap.operations_run;

        snapshot_save(&start);
        if (repeat_fast(turn->count - 1, MOST_TO_LEARN) == FAST_FORWARD_INVALID) {
            snapshot_restore(&start);
            lap.operations_run = operations_run;
            lap.stopped = lap.stuck = false;
        }
        shared_result->log.skipped_in_lap = operations_skipped();
    }
    if (plan->lap_limit == 0 || turn->count - repeats_done <= plan->lap_limit)
        repeat_run(turn->count - repeats_done);
    else if (!lap.stopped)
        shared_result->log.coverage.laps_out_of_reach++;
    repeat_end();
}
