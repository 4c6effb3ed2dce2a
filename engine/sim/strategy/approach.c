#include "engine/sim/strategy/approach.h"

#include "engine/child/verdict.h"
#include "engine/sim/lap/repeat.h"
#include "engine/sim/strategy/turns.h"
#include "engine/symbols/symbols.h"
#include "engine/system.h"

#include <math.h>

enum {
    MOST_PERIODS = 10,
    /* Repeats after which a counter that has not moved is given up. A ring's slot is that slow. */
    LONGEST_STANDSTILL = 1024,
    SURE_PACE = 512, /* repeats */
    /* Finding the period would take most of a lap of fewer operations. */
    LEAST_SKIPPED_LAP = 1 << 13,
    WIDEST_VARIED_BITS = 16,
    ROUNDS_FOR_VARIED_LAPS = 32,
    USUAL_LEARNING = 1 << 16,
    LONGEST_LEARNING = 1 << 21,
    SKIP_MARGIN = 4, /* uses that are still run before the wrap */
};

/* Once a skip has gone wrong, the workload is not one that can be extrapolated. */
static bool distrusts_fast_forward;

static uint64_t counter_in(const struct approach *approach, uint128_t word)
{
    return (uint64_t)(word >> approach->low_bit) & ((UINT64_C(1) << approach->bits) - 1);
}

uint64_t approach_distance(const struct approach *approach)
{
    const struct held_word *const word = &approach->word;
    const uint64_t now = counter_in(approach, word->address ? word_value(word->address, word->size)
                                                            : scheduler.watched_tag);

    return (approach->counts_down ? now - approach->goal : approach->goal - now) &
           ((UINT64_C(1) << approach->bits) - 1);
}

/* A word comes back only when its widest counter does, so that is the usual choice. */
static const struct found_counter *find_counter(const struct sim_plan *plan, const void *code,
                                                uint64_t *random)
{
    const struct found_counters *const counters = plan->counters;
    const uint64_t site = symbols_offset(code);
    const struct found_counter *found = NULL;

    for (uint32_t index = 0; counters && index < counters->count; index++) {
        const struct found_counter *const counter = &counters->items[index];

        for (uint32_t each = 0; each < counter->site_count; each++) {
            if (counter->sites[each] == site && counter->bits <= plan->widest_attacked &&
                (!found || reusectl_below(random, 4) != 0))
                found = counter;
        }
    }
    return found;
}

bool approach_aim(struct approach *approach, const struct sim_thread *holder,
                  const struct sim_plan *plan, uint64_t *random)
{
    *approach = (struct approach){.held = holder->worker.index, .owner = NO_THREAD};
    if (!holder->code) {
        if (reusectl_tag_kind(holder->tag) != REUSECTL_SHARED_KIND)
            approach->owner = reusectl_tag_owner(holder->tag);
        approach->low_bit = REUSECTL_SEQUENCE_SHIFT;
        approach->bits = scheduler.run->config.bits;
        approach->goal = counter_in(approach, holder->tag);
        return approach->owner == NO_THREAD || approach->owner < scheduler.count;
    }

    const struct found_counter *const counter = find_counter(plan, holder->code, random);

    if (!counter)
        return false;
    shared_result->log.attacked_counter = (uint32_t)(counter - plan->counters->items);
    approach->word = holder->word;
    approach->low_bit = counter->low_bit;
    approach->bits = counter->bits;
    approach->counts_down = counter->counts_down;
    approach->goal = counter_in(approach, holder->word.value);
    return true;
}

void note_decline(enum fast_forward_result result)
{
    uint32_t *const decline = &shared_result->log.coverage.decline;

    if (result == FAST_FORWARD_UNSETTLED)
        *decline = DECLINE_UNSETTLED;
    else if (result == FAST_FORWARD_MEMORY_GROWS)
        *decline = DECLINE_MEMORY_GROWS;
    else if (result == FAST_FORWARD_INVALID)
        *decline = DECLINE_IRREGULAR;
}

/* At the goal itself, the counter has a whole lap to go. */
static uint64_t way_to_go(const struct approach *approach)
{
    const uint64_t distance = approach_distance(approach);

    return distance != 0 ? distance : UINT64_C(1) << approach->bits;
}

/* One period's part of a lap. */
struct leg {
    const struct approach *approach;
    uint64_t margin;
    uint64_t start;    /* the way to go when it began */
    uint64_t limit;    /* of the repeats that may really be run */
    uint64_t learning; /* likewise, for finding a period; 0 for no fast-forward */
};

enum leg_end { LEG_NEAR, LEG_STANDSTILL, LEG_STOPPED, LEG_OUT_OF_REACH, LEG_INVALID };

static enum fast_forward_result run_piece(struct leg *leg, uint64_t repeats)
{
    const uint64_t stride = repeat_stride();

    if (leg->learning == 0 ||
        (stride == 0 && repeats * leg->approach->period.length < LEAST_SKIPPED_LAP))
        return repeat_run(repeats) ? FAST_FORWARD_DONE : FAST_FORWARD_STOPPED;

    const enum fast_forward_result result = repeat_fast(
        stride != 0 && repeats > stride ? repeats / stride * stride : repeats, leg->learning);

    note_decline(result);
    if (result != FAST_FORWARD_DONE)
        leg->learning = 0;
    distrusts_fast_forward |= result == FAST_FORWARD_INVALID;
    return result;
}

/* The repeats that would take the counter to the margin, at its pace so far. */
static double repeats_needed(const struct leg *leg, uint64_t left)
{
    const double done = (double)repeat_count();

    if (left <= leg->margin)
        return 0;
    if (left == leg->start)
        return 2 * done;
    return (double)(left - leg->margin) * done / (double)(leg->start - left);
}

/*
 * The counter's pace is known only from the repeats so far. So each piece covers only most of what
 * is left, and until the pace is sure it is at most a few times as long as those repeats.
 */
static enum leg_end run_leg(struct leg *leg)
{
    uint64_t left = leg->start;

    for (uint64_t piece = 1, still = 0;;) {
        const uint64_t before = left;
        const enum fast_forward_result result = run_piece(leg, piece);

        if (result == FAST_FORWARD_INVALID)
            return LEG_INVALID;
        if (result == FAST_FORWARD_STOPPED)
            return LEG_STOPPED;
        left = way_to_go(leg->approach);
        still = left == before ? still + piece : 0;
        if (left > before || still >= LONGEST_STANDSTILL)
            return LEG_STANDSTILL;

        const double needed = repeats_needed(leg, left);
        const bool is_pace_sure = repeat_count() >= SURE_PACE;

        if (needed < 1)
            return LEG_NEAR;
        if (is_pace_sure && leg->learning == 0 && needed > (double)leg->limit)
            return LEG_OUT_OF_REACH;
        piece = (uint64_t)ceil(needed * 7 / 8);
        if (!is_pace_sure || leg->learning == 0)
            piece = lesser(piece, 8 * repeat_count());
    }
}

static enum leg_end try_period(struct approach *approach, uint64_t margin,
                               const struct sim_plan *plan, uint64_t *random)
{
    const bool is_short = approach->bits <= WIDEST_VARIED_BITS;
    /* A lap with fresh values shows more, but it cannot be skipped, so the first runs have none. */
    const bool varies =
        is_short && plan->rounds >= ROUNDS_FOR_VARIED_LAPS && reusectl_below(random, 16) == 0;
    /* A model can judge only the calls that were really made. */
    const bool is_real = varies || (is_short && scheduler.run->workload->model);
    struct leg leg = {approach, margin, way_to_go(approach),
                      plan->lap_limit / approach->period.length, 0};

    if (plan->fast_forward && !is_real && !distrusts_fast_forward)
        leg.learning = reusectl_below(random, 8) == 0 ? LONGEST_LEARNING : USUAL_LEARNING;
    period_begin(&approach->period, varies ? TURN_VARY : TURN_REPEAT);

    const enum leg_end end = run_leg(&leg);

    repeat_end();
    return end;
}

enum approach_result approach_run(struct approach *approach, uint64_t margin,
                                  const struct sim_plan *plan, uint64_t *random)
{
    struct sim_log *const log = &shared_result->log;
    const uint64_t skipped = log->skipped_operations;
    const uint64_t operations = scheduler.operations - skipped;
    enum leg_end end = LEG_STANDSTILL;

    for (uint32_t tries = 0; tries < MOST_PERIODS && end == LEG_STANDSTILL; tries++) {
        if (!period_try(&approach->period, approach->held, approach->owner, random))
            continue;
        if (plan->skip_ahead && log->skips == 0 && approach->held != NO_THREAD)
            play((struct turn){TURN_SKIP_TO_WRAP, approach->period.turns[0].thread, approach->held,
                               .count = SKIP_MARGIN},
                 random);
        end = way_to_go(approach) <= margin ? LEG_NEAR : try_period(approach, margin, plan, random);
    }
    approach->operations_run = scheduler.operations - log->skipped_operations - operations;
    log->coverage.laps_out_of_reach += end == LEG_OUT_OF_REACH;
    if (end != LEG_NEAR)
        return end == LEG_INVALID ? APPROACH_INVALID : APPROACH_FAILED;
    if (log->skipped_operations != skipped || log->skips != 0)
        log->coverage.laps_fast_forwarded++;
    else
        log->coverage.laps_run++;
    return APPROACH_NEAR;
}
