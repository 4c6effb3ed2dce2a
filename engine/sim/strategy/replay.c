/* Plays moves. One that makes no sense where it stands does nothing, so any interleaving can be
 * run. */
#include "engine/child/verdict.h"
#include "engine/sim/strategy/strategy.h"
#include "engine/sim/trace/tracer.h"
#include "record/hash.h"

static bool may_advance_counter(const struct sim_thread *thread, const struct sim_thread *holder)
{
    return holder->holding && thread != holder &&
           (reusectl_tag_kind(holder->tag) == REUSECTL_SHARED_KIND ||
            reusectl_tag_owner(holder->tag) == thread->worker.index);
}

static void skip(const struct sim_thread *thread, uint64_t awaited, uint64_t uses_short)
{
    const struct trial_context *const run = scheduler.run;
    const uint64_t sequence =
        (reusectl_tag_sequence(awaited) - uses_short * run->request->info->step) &
        scheduler.sequence_mask;
    const uint64_t tag =
        reusectl_tag(reusectl_tag_kind(awaited), reusectl_tag_owner(awaited), sequence);

    reusectl_probes.countdown = INT64_MAX;
    if (thread->busy || !run->workload->skip_ahead || !run->workload->skip_ahead(run->state, tag))
        return;
    shared_result->log.skips++;
    if (scheduler.tracing)
        tracer_skip(thread, tag);
}

enum stop play_turn(const struct turn *turn, struct triggers triggers)
{
    struct sim_log *const log = &shared_result->log;
    struct sim_thread *const thread = &scheduler.threads[turn->thread];
    const struct sim_thread *const holder = &scheduler.threads[turn->holder];
    struct run_limit limit = {
        .operations = turn->count, .call = turn->call, .seeded = true, .seed = turn->seed};
    enum stop stop = STOP_AS_TOLD;

    if (turn->thread >= scheduler.count || turn->holder >= scheduler.count)
        return STOP_BLOCKED;
    if (turn->kind == TURN_RUN) {
        limit.steps = turn->steps < scheduler.step_limit ? turn->steps : scheduler.step_limit;
        limit.triggers = triggers;
        stop = scheduler_advance(thread, &limit);
    } else if (turn->kind == TURN_LAP && may_advance_counter(thread, holder)) {
        if (scheduler.tracing)
            tracer_lap(holder->tag);
        limit.lapping = true;
        limit.awaited = holder->tag;
        stop = scheduler_advance(thread, &limit);
        log->laps += stop == STOP_LAPPED;
    } else if (turn->kind == TURN_SKIP && may_advance_counter(thread, holder)) {
        skip(thread, holder->tag, turn->count);
    }
    if (turn->kind == TURN_SETTLE || stop == STOP_STUCK)
        scheduler_settle();
    log->digest = hash_number(log->digest, scheduler.steps);
    return stop;
}

void strategy_replay(const struct interleaving *interleaving)
{
    for (uint32_t index = 0; index < interleaving->length; index++)
        play_turn(&interleaving->turns[index], (struct triggers){0});
}
