#include "engine/sim/log.h"

bool script_is_valid(const struct script *script, uint32_t threads)
{
    if (script->length > SCRIPT_MAX_MOVES)
        return false;
    for (const struct move *move = script->moves; move < script->moves + script->length; move++) {
        if (move->kind >= MOVE_KINDS || move->thread >= threads || move->holder >= threads)
            return false;
    }
    return true;
}

bool sim_log_accept(struct sim_log *log, uint32_t threads)
{
    if (!script_is_valid(&log->script, threads) || log->event_count > LOG_MAX_EVENTS)
        return false;
    for (struct story_event *event = log->events; event < log->events + log->event_count; event++) {
        if (event->kind >= STORY_KINDS || event->thread < STORY_NO_THREAD ||
            event->thread >= (int32_t)threads)
            return false;
        event->site[sizeof event->site - 1] = '\0';
        event->text[sizeof event->text - 1] = '\0';
    }
    return true;
}
