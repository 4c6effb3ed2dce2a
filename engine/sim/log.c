#include "engine/sim/log.h"

#include "engine/child/shape.h"

bool interleaving_is_valid(const struct interleaving *interleaving, uint32_t threads)
{
    if (interleaving->length > INTERLEAVING_MAX_TURNS)
        return false;
    for (const struct turn *turn = interleaving->turns;
         turn < interleaving->turns + interleaving->length; turn++) {
        if (turn->kind >= TURN_KINDS || turn->thread >= threads || turn->holder >= threads ||
            turn->call >= CALL_KINDS)
            return false;
    }
    return true;
}

bool sim_log_accept(struct sim_log *log, uint32_t threads)
{
    if (log->threads > threads && log->threads <= MAX_THREADS)
        threads = log->threads;
    if (!interleaving_is_valid(&log->interleaving, threads) || log->event_count > LOG_MAX_EVENTS)
        return false;
    for (struct trace_event *event = log->events; event < log->events + log->event_count; event++) {
        if (event->kind >= TRACE_KINDS || event->thread < TRACE_NO_THREAD ||
            event->thread >= (int32_t)threads)
            return false;
        event->site[sizeof event->site - 1] = '\0';
        event->text[sizeof event->text - 1] = '\0';
    }
    return true;
}
