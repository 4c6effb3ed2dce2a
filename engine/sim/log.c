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

static bool accept_findings(struct sim_log *log)
{
    struct found_counters *const counters = &log->survey.counters;

    if (log->coverage.site_count > MAX_COVERED_SITES || counters->count > MAX_COUNTERS ||
        log->coverage.outcome_count > MAX_DISTINCT_OUTCOMES ||
        log->coverage.decline >= DECLINE_KINDS)
        return false;
    for (uint32_t index = 0; index < log->coverage.site_count; index++)
        log->coverage.sites[index].name[SITE_NAME_SIZE - 1] = '\0';
    for (struct found_counter *item = counters->items; item < counters->items + counters->count;
         item++) {
        if (item->site_count > MAX_COUNTER_SITES || item->bits == 0 || item->word_bits > 128 ||
            item->low_bit >= item->word_bits || item->bits > item->word_bits - item->low_bit)
            return false;
        item->place[TEXT_SIZE - 1] = item->site[TEXT_SIZE - 1] = '\0';
    }
    log->survey.open_place[TEXT_SIZE - 1] = '\0';
    log->skipped_operations += log->skipped_in_lap;
    return true;
}

bool sim_log_accept(struct sim_log *log, uint32_t threads)
{
    if (log->threads > threads && log->threads <= MAX_THREADS)
        threads = log->threads;
    return interleaving_is_valid(&log->interleaving, threads) && accept_findings(log);
}
