/* Plays moves. One that makes no sense where it stands does nothing, so any script can be run. */
#include "engine/child/verdict.h"
#include "engine/sim/directors.h"
#include "engine/sim/trace.h"
#include "record/hash.h"

static bool may_advance_counter(const struct actor *actor, const struct actor *holder)
{
    return holder->holding && actor != holder &&
           (reusectl_tag_kind(holder->tag) == REUSECTL_SHARED_KIND ||
            reusectl_tag_owner(holder->tag) == actor->worker.index);
}

static void skip(const struct actor *actor, uint64_t awaited, uint64_t uses_short)
{
    const struct run *const run = stage.run;
    const uint64_t sequence =
        (reusectl_tag_sequence(awaited) - uses_short * run->request->subject->step) &
        stage.sequence_mask;
    const uint64_t tag =
        reusectl_tag(reusectl_tag_kind(awaited), reusectl_tag_owner(awaited), sequence);

    reusectl_probes.countdown = INT64_MAX;
    if (actor->busy || !run->workload->skip_ahead || !run->workload->skip_ahead(run->state, tag))
        return;
    child_outbox->log.skips++;
    if (stage.tracing)
        trace_skip(actor, tag);
}

enum stop play_move(const struct move *move, struct triggers triggers)
{
    struct sim_log *const log = &child_outbox->log;
    struct actor *const actor = &stage.actors[move->thread];
    const struct actor *const holder = &stage.actors[move->holder];
    struct leash leash = {.operations = move->count, .seeded = true, .seed = move->seed};
    enum stop stop = STOP_AS_TOLD;

    if (move->kind == MOVE_RUN) {
        leash.steps = move->steps < stage.patience ? move->steps : stage.patience;
        leash.triggers = triggers;
        stop = stage_advance(actor, &leash);
    } else if (move->kind == MOVE_LAP && may_advance_counter(actor, holder)) {
        leash.lapping = true;
        leash.awaited = holder->tag;
        stop = stage_advance(actor, &leash);
        log->laps += stop == STOP_LAPPED;
    } else if (move->kind == MOVE_SKIP && may_advance_counter(actor, holder)) {
        skip(actor, holder->tag, move->count);
    }
    if (move->kind == MOVE_SETTLE || stop == STOP_STUCK)
        stage_settle();
    log->digest = hash_number(log->digest, stage.steps);
    return stop;
}

void direct_script(const struct script *script)
{
    for (uint32_t index = 0; index < script->length; index++)
        play_move(&script->moves[index], (struct triggers){0});
}
