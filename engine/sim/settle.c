/*
 * Brings all threads to rest, and so detects hangs. Threads take fair turns until each has finished
 * its operation. It is a deadlock if all that remain are blocked for good, and a livelock if they
 * run for long and none finishes.
 */
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/trace/tracer.h"
#include "engine/symbols/symbols.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    FAIR_TURN = 1024,
    /*
     * Instrumented code counts every access as a step, and one operation may rebuild a whole table.
     * So it gets these multiples of the step limit: the first while no thread writes anything, and
     * the second in all.
     */
    READING_ALLOWANCE = 2,
    WRITING_ALLOWANCE = 64,
    PROGRAM_ALLOWANCE = 50, /* times as much again, since a thread's whole life is one operation */
};

static bool is_unfinished(const struct sim_thread *thread)
{
    if (scheduler.run->request->info->is_program)
        return !thread->ended && !scheduler.exited;
    return thread->busy;
}

/* Returns how many there are, and the first. */
static uint32_t report_stuck_threads(uint32_t *first)
{
    uint32_t count = 0;

    for (uint32_t index = 0; index < scheduler.count; index++) {
        if (!is_unfinished(&scheduler.threads[index]))
            continue;
        if (count++ == 0)
            *first = index;
        if (scheduler.tracing)
            tracer_stuck(&scheduler.threads[index]);
    }
    return count;
}

static _Noreturn void declare_livelock(uint64_t steps)
{
    uint32_t first = 0;
    const uint32_t stuck = report_stuck_threads(&first);
    char others[64] = "";

    if (stuck > 1)
        snprintf(others, sizeof others, " and %" PRIu32 " other thread%s each", stuck - 1,
                 stuck > 2 ? "s" : "");
    verdict_give(OUTCOME_HANG,
                 "livelock: T%" PRIu32 "%s took %" PRIu64 " steps without finishing%s", first,
                 others, steps, scheduler.run->request->info->is_program ? "" : " an operation");
}

static _Noreturn void declare_deadlock(void)
{
    char text[TEXT_SIZE] = "";
    uint32_t first = 0;

    report_stuck_threads(&first);
    for (uint32_t index = first; index < scheduler.count; index++) {
        const struct wait *const wait = &scheduler.threads[index].wait;
        const size_t length = strlen(text);
        char owner[32] = "";
        char position[NAME_SIZE];

        if (!scheduler.threads[index].blocked)
            continue;
        if (wait->owner >= 0)
            snprintf(owner, sizeof owner, "T%" PRId32 ", on ", wait->owner);
        snprintf(text + length, sizeof text - length, "%sT%" PRIu32 " waits for %s%s at %s",
                 length != 0 ? "; " : "", index, owner, wait->what,
                 symbols_position(wait->code, position, sizeof position));
    }
    verdict_give(OUTCOME_HANG, "deadlock: %s", text);
}

/* False if no blocked thread has a deadline. */
static bool jump_to_next_deadline(void)
{
    const uint64_t now_ns = scheduler_now_ns();
    uint64_t next_ns = 0;

    for (uint32_t index = 0; index < scheduler.count; index++) {
        const struct sim_thread *const thread = &scheduler.threads[index];
        const uint64_t deadline_ns = thread->blocked ? thread->wait.deadline_ns : 0;

        if (deadline_ns != 0 && (next_ns == 0 || deadline_ns < next_ns))
            next_ns = deadline_ns;
    }
    if (next_ns > now_ns)
        scheduler.skipped_ns += next_ns - now_ns;
    return next_ns != 0;
}

void scheduler_pass_time(void)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        if (scheduler_can_run(&scheduler.threads[index]))
            return;
    }
    jump_to_next_deadline();
}

struct round {
    uint64_t longest_turn;
    uint32_t unfinished;
    uint32_t blocked;
};

static struct round give_fair_turns(void)
{
    struct round round = {.longest_turn = 1};

    for (uint32_t index = 0; index < scheduler.count; index++) {
        const uint64_t steps = scheduler.steps;

        if (!is_unfinished(&scheduler.threads[index]))
            continue;
        scheduler_advance(&scheduler.threads[index], &(struct run_limit){.steps = FAIR_TURN});
        if (scheduler.steps - steps > round.longest_turn)
            round.longest_turn = scheduler.steps - steps;
        if (scheduler.tracing)
            tracer_fair_turn();
    }
    for (uint32_t index = 0; index < scheduler.count; index++) {
        round.unfinished += is_unfinished(&scheduler.threads[index]);
        round.blocked +=
            is_unfinished(&scheduler.threads[index]) && scheduler.threads[index].blocked;
    }
    child_heartbeat();
    return round;
}

/* Returns how many threads are left, all of them blocked for good. */
static uint32_t run_until_blocked(void)
{
    const struct workload_info *const info = scheduler.run->request->info;
    const uint64_t unit = scheduler.step_limit * (info->is_program ? PROGRAM_ALLOWANCE : 1);
    const uint64_t reading_limit = info->instrumented ? unit * READING_ALLOWANCE : unit;
    uint64_t since_finish = 0;
    uint64_t since_write = 0;

    for (;;) {
        const uint64_t operations = scheduler.operations;
        const uint64_t writes = scheduler.writes;
        const struct round round = give_fair_turns();
        const bool finished = scheduler.operations != operations;

        if (round.unfinished == 0)
            return 0;
        since_finish = finished ? 0 : since_finish + round.longest_turn;
        since_write = finished || scheduler.writes != writes ? 0 : since_write + round.longest_turn;
        if (round.blocked == round.unfinished) {
            if (!jump_to_next_deadline())
                return round.blocked;
        } else if (since_write >= scheduler.step_limit / 2) {
            /* The threads that spin may be waiting for one that sleeps. */
            jump_to_next_deadline();
        }
        if (since_write >= reading_limit)
            declare_livelock(reading_limit);
        if (since_finish >= unit * WRITING_ALLOWANCE)
            declare_livelock(unit * WRITING_ALLOWANCE);
    }
}

/* Offers the call to each idle thread in turn, since it may not be every thread's role. */
static bool make_call(enum shape_call call)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        struct sim_thread *const thread = &scheduler.threads[index];

        if (thread->busy)
            continue;
        scheduler_advance(thread, &(struct run_limit){.operations = 1, .call = (uint8_t)call});
        if (thread->busy || !thread->declined)
            return true;
    }
    return false;
}

void scheduler_settle(void)
{
    const struct shape *const shape = scheduler.run->shape;

    while (run_until_blocked() != 0) {
        /* A take may rightly sleep until there is something to take. */
        const enum shape_call call =
            shape && shape->awaited_call ? shape->awaited_call(scheduler.run->state) : CALL_ANY;

        if (call == CALL_ANY)
            declare_deadlock();
        /* The threads that could release the others may be asleep themselves. */
        if (!make_call(call))
            return;
    }
}

bool scheduler_call(struct sim_thread *thread, void (*body)(void *argument), void *argument)
{
    assert(!thread->busy);
    thread->body = body;
    thread->argument = argument;
    scheduler_advance(thread, &(struct run_limit){.operations = 1});
    if (thread->busy)
        run_until_blocked();
    return !thread->busy;
}
