/*
 * Discovers the counters of a workload that has no annotations.
 *
 * It first notes the words that threads check. It then repeats a few periods, each far enough for
 * any counter to wrap, and reads the counters off the values that those words took.
 */
#include "engine/child/pages.h"
#include "engine/child/verdict.h"
#include "engine/sim/lap/checked_word.h"
#include "engine/sim/lap/moving_word.h"
#include "engine/sim/lap/repeat.h"
#include "engine/sim/snapshot.h"
#include "engine/sim/strategy/approach.h"
#include "engine/sim/strategy/coverage.h"
#include "engine/sim/strategy/turns.h"
#include "engine/system.h"

enum {
    MOST_WORDS = 48,
    WORDS_PER_SITE = 2, /* a site that checks a node or a slot meets many, which are all alike */
    EXPLORING_TURNS = 1024,
    WRITE_TURNS = 2048,
    CANDIDATES_PER_PERIOD = 12,
    SURVEYS_PER_WORD = 3,
    REAL_PERIODS = 2,
    WARM_UP =
        320, /* repeats, in which a period that does not balance fills or drains the structure */
    PROBING_REPEATS = 67,
    /* Beyond this many repeats, the engine's own counts of steps could overflow. */
    FURTHEST_LOG = 55,
};

/* What a survey learns outlasts its restores. */
static struct checked_word *words;
static uint32_t word_count;
static double seconds_per_operation;

static uint128_t value_of(const struct checked_word *word)
{
    return word_value(word->word.address, word->word.size);
}

static void note_check(const struct sim_thread *thread)
{
    struct checked_word *same = NULL;
    uint32_t words_of_site = 0;

    for (struct checked_word *word = words; word < words + word_count; word++) {
        words_of_site += is_checked_at(word, thread->code);
        if (word->word.address == thread->word.address && word->word.size == thread->word.size)
            same = word;
    }
    if (!same && words_of_site < WORDS_PER_SITE && word_count < MOST_WORDS &&
        is_workload_memory(thread->word.address)) {
        same = &words[word_count++];
        same->word = thread->word;
    }
    if (same && !is_checked_at(same, thread->code) && same->site_count < MAX_COUNTER_SITES)
        same->sites[same->site_count++] = thread->code;
}

static void find_checked_words(uint64_t *random)
{
    struct mix mix;

    for (uint32_t turns = 0; turns < EXPLORING_TURNS; turns++) {
        const struct sim_thread *const thread = &scheduler.threads[anyone(random)];

        if (turns % 32 == 0)
            mix = draw_mix(random);
        if (play_some(&mix, thread->worker.index, (struct triggers){.holds = 1}, random) ==
            STOP_HOLDING) {
            coverage_note_reached(thread);
            note_check(thread);
        }
    }
}

static void record_writes(uint64_t *random)
{
    const struct mix mix = {.sixteenths = 8, .fresh_seeds = true};

    for (uint32_t turns = 0; turns < WRITE_TURNS; turns++) {
        const uint32_t thread = anyone(random);

        play_operation(draw_operation(&mix, thread, random), (struct triggers){.writes = 1});
        for (struct checked_word *word = words; word < words + word_count; word++) {
            const uint128_t value = value_of(word);
            const uintptr_t low_part = (uintptr_t)(value & low_bits(POINTER_BITS));

            /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
            word->holds_pointer |= is_workload_memory((const void *)low_part);
            if (word->write_count == 0 ||
                (word->write_count < MOST_WRITES && word->writes[word->write_count - 1] != value))
                word->writes[word->write_count++] = value;
        }
    }
}

/* Whether the period keeps moving some word of which more is to be learnt. */
static bool is_worth_following(void)
{
    bool is_worth = false;

    if (!repeat_run(WARM_UP))
        return false;
    for (struct checked_word *word = words; word < words + word_count; word++)
        word->samples.near[0] = value_of(word);
    if (!repeat_run(PROBING_REPEATS))
        return false;
    for (struct checked_word *word = words; word < words + word_count; word++)
        is_worth |= value_of(word) != word->samples.near[0] && word->surveys++ < SURVEYS_PER_WORD;
    return is_worth;
}

static bool take_near_samples(uint32_t period_length)
{
    const uint64_t started_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);

    if (!repeat_run(NEAR_SAMPLES))
        return false;

    const double seconds = (double)(clock_ns(CLOCK_THREAD_CPUTIME_ID) - started_ns) / SECOND /
                           (NEAR_SAMPLES * period_length);

    if (seconds_per_operation == 0 || seconds < seconds_per_operation)
        seconds_per_operation = seconds;
    for (uint32_t sample = 0; sample < NEAR_SAMPLES; sample++) {
        if (sample != 0 && !repeat_run(1))
            return false;
        for (struct checked_word *word = words; word < words + word_count; word++) {
            word->samples.bits = 8 * (uint32_t)word->word.size;
            word->samples.near[sample] = value_of(word);
            word->samples.far_count = 0;
        }
    }
    return true;
}

/* Far samples are slow to take where there is no period, and only a wide counter needs them. */
static bool has_unwrapped_field(void)
{
    for (const struct checked_word *word = words; word < words + word_count; word++) {
        if (checked_word_has_unwrapped_field(word))
            return true;
    }
    return false;
}

/* Returns whether the samples reach as far as any counter could be attacked. */
static bool take_far_samples(uint64_t real_limit)
{
    const uint64_t origin = repeat_count() - (NEAR_SAMPLES - 1);

    for (uint32_t sample = 0; sample < FAR_SAMPLES; sample++) {
        const uint64_t stride = repeat_stride();
        const uint64_t so_far = repeat_count() - origin;

        if (so_far >> FURTHEST_LOG != 0)
            return true;

        const enum fast_forward_result result = repeat_fast(
            stride != 0 ? (so_far / stride + 1) * stride : so_far, lesser(so_far, real_limit));

        /* A longer stretch may yet show a period, as long as there is time to run it. */
        if (result != FAST_FORWARD_DONE &&
            (result == FAST_FORWARD_INVALID || so_far > real_limit ||
             !repeat_run(origin + 2 * so_far - lesser(repeat_count(), origin + 2 * so_far)))) {
            /* Trouble that begins only after many wraps hides no counter. */
            if (so_far <= 4 * real_limit)
                note_decline(result);
            return false;
        }
        for (struct checked_word *word = words; word < words + word_count; word++)
            word->samples.far[word->samples.far_count++] =
                (struct far_sample){repeat_count() - origin, value_of(word)};
    }
    return true;
}

/* The limit on real repeats is for typical operations, and is lower for longer ones. */
static uint64_t slowness(void)
{
    return 1 + operation_steps() / (2 * TYPICAL_STEPS);
}

/* False if the period that it drew was of no use. */
static bool survey_period(const struct sim_plan *plan, uint64_t *random)
{
    struct period period;

    if (!period_try(&period, NO_THREAD, NO_THREAD, random))
        return false;
    period_begin(&period, TURN_REPEAT);

    const bool sampled = is_worth_following() && take_near_samples(period.length);
    const bool went_far = sampled && has_unwrapped_field() &&
                          take_far_samples(plan->lap_limit / period.length / slowness());

    /* The run is about to be taken back, so a thread that is stuck is of no concern. */
    repeat_abandon();
    for (const struct checked_word *word = words; sampled && word < words + word_count; word++)
        checked_word_read(word, &(struct sampling){period.length, seconds_per_operation, went_far});
    return sampled;
}

void strategy_survey(const struct sim_plan *plan, uint64_t *random)
{
    static struct snapshot start;
    static struct snapshot explored;

    words = child_map(MOST_WORDS * sizeof *words);
    snapshot_save(&start);
    find_checked_words(random);
    record_writes(random);
    scheduler_settle();
    snapshot_save(&explored);
    for (uint32_t tries = 0, followed = 0;
         followed < plan->rounds && tries < CANDIDATES_PER_PERIOD * plan->rounds && word_count != 0;
         tries++) {
        snapshot_restore(&explored);
        followed += survey_period(plan, random);
        /* Periods that must run in full are slow to follow. */
        if (shared_result->log.undone_operations > REAL_PERIODS * plan->lap_limit / slowness())
            break;
    }
    snapshot_restore(&start);
}
