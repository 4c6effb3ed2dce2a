/* Plays turns. One that makes no sense where it stands does nothing, so any interleaving can run.
 */
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/lap/repeat.h"
#include "engine/sim/strategy/strategy.h"
#include "engine/sim/trace/tracer.h"
#include "record/hash.h"

/* The highest sequence number before a skip whose lap has not come round yet; else 0. */
static uint64_t highest_before_skip RUN_STATE;

static bool may_advance_counter(const struct sim_thread *thread, const struct sim_thread *holder)
{
    return holder->holding && !holder->code && thread != holder &&
           (reusectl_tag_kind(holder->tag) == REUSECTL_SHARED_KIND ||
            reusectl_tag_owner(holder->tag) == thread->worker.index);
}

/* Has the workload put the counter of `tag` so many uses short of the sequence number `goal`. */
static void skip(const struct sim_thread *thread, uint64_t tag, uint64_t goal, uint64_t uses_short)
{
    const struct trial_context *const run = scheduler.run;
    const uint64_t sequence =
        (goal - uses_short * run->request->info->step) & scheduler.sequence_mask;
    const uint64_t latest = reusectl_tag(reusectl_tag_kind(tag), reusectl_tag_owner(tag), sequence);

    if (thread->busy || !run->workload->skip_ahead ||
        !run->workload->skip_ahead(run->state, latest))
        return;
    scheduler.watched_tag = latest;
    shared_result->log.skips++;
    if (scheduler.tracing)
        tracer_skip(thread, latest);
}

/* A skip must never take a counter back, so none is made while any might be near its wrap. */
static void skip_to_wrap(const struct sim_thread *thread, uint64_t tag, uint64_t uses_short)
{
    const uint64_t highest = atomic_load(&reusectl_probes.highest_sequence);

    if (highest + uses_short * scheduler.run->request->info->step > scheduler.sequence_mask)
        return;
    highest_before_skip = highest + 1;
    skip(thread, tag, 0, uses_short);
}

static enum stop lap(struct sim_thread *thread, uint64_t awaited, struct run_limit limit)
{
    limit.lapping = true;
    limit.awaited = awaited;
    if (scheduler.tracing)
        tracer_lap(awaited);

    const enum stop stop = scheduler_advance(thread, &limit);

    if (stop != STOP_LAPPED)
        return stop;
    shared_result->log.laps++;
    /* The counter that skipped has wrapped, and is back among the others. */
    if (highest_before_skip != 0)
        atomic_store(&reusectl_probes.highest_sequence, highest_before_skip);
    highest_before_skip = 0;
    return stop;
}

enum stop play_turn(const struct turn *turn, struct triggers triggers)
{
    struct sim_log *const log = &shared_result->log;
    struct sim_thread *const thread = &scheduler.threads[turn->thread];
    const struct sim_thread *const holder = &scheduler.threads[turn->holder];
    struct run_limit limit = {
        .operations = turn->count, .call = (uint8_t)turn->call, .seeded = true, .seed = turn->seed};
    enum stop stop = STOP_AT_LIMIT;

    if (turn->thread >= scheduler.count || turn->holder >= scheduler.count)
        return STOP_BLOCKED;
    if (turn->kind == TURN_RUN) {
        limit.steps = turn->steps < scheduler.step_limit ? turn->steps : scheduler.step_limit;
        limit.triggers = triggers;
        if (thread->blocked)
            scheduler_pass_time();
        stop = scheduler_advance(thread, &limit);
    } else if (may_advance_counter(thread, holder)) {
        if (turn->kind == TURN_LAP)
            stop = lap(thread, holder->tag, limit);
        else if (turn->kind == TURN_SKIP_TO_WRAP)
            skip_to_wrap(thread, holder->tag, turn->count);
        else if (turn->kind == TURN_SKIP)
            skip(thread, holder->tag, reusectl_tag_sequence(holder->tag), turn->count);
    }
    if (turn->kind == TURN_SETTLE || stop == STOP_STUCK)
        scheduler_settle();
    log->digest = hash_number(log->digest, scheduler.steps);
    return stop;
}

void strategy_replay(const struct sim_plan *plan)
{
    const struct interleaving *const interleaving = plan->interleaving;

    for (uint32_t index = 0; index < interleaving->length; index++) {
        const struct turn *const turn = &interleaving->turns[index];

        if (turn->kind != TURN_REPEAT && turn->kind != TURN_VARY) {
            play_turn(turn, (struct triggers){0});
        } else if (turn->steps < interleaving->length - index) {
            repeat_play(turn, plan);
            index += (uint32_t)turn->steps;
        }
    }
}
