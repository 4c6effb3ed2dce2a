/*
 * Generates small programs of counters, and checks that fast-forward leaves the memory that running
 * every repeat does, or else declines.
 */
#include "engine/sim/lap/fast_forward.h"
#include "engine/sim/lap/fields.h"
#include "engine/sim/lap/moving_word.h"
#include "tests/support/unit.h"

#include <reusectl/workload.h>

#include <string.h>

enum {
    PROGRAMS = 400,
    WORDS = 3,
    SLOTS = 12,
    MOST_COUNTERS = 6,
    PERIODS_LOG = 17,
    LEARNING = 1 << 17
};

enum style {
    PLAIN,
    COPIED,     /* into one slot after another */
    SKIPS_ZERO, /* as a tag that reserves it does */
    SATURATES,  /* it never wraps */
    MODULAR,    /* it starts again at a limit that is no power of two */
    STYLES
};

struct counter {
    enum style style;
    uint32_t word;
    uint32_t low;
    uint32_t bits;
    int32_t step;
    uint32_t slots;
    uint64_t limit;
};

static struct memory {
    uint128_t words[WORDS];
    uint64_t slots[MOST_COUNTERS][SLOTS];
    uint64_t next_slot[MOST_COUNTERS];
} memory;

static struct counter counters[MOST_COUNTERS];
static uint32_t counter_count;
static uint64_t repeats_run;

static void move(uint32_t index)
{
    const struct counter *const counter = &counters[index];
    const uint128_t mask = low_bits(counter->bits);
    uint128_t *const word = &memory.words[counter->word];
    const uint128_t before = *word >> counter->low & mask;
    const uint128_t step = (uint128_t)counter->step;
    uint128_t value = (before + step) & mask;

    if (counter->style == SKIPS_ZERO && value == 0)
        value = step & mask;
    else if (counter->style == SATURATES && (value < before) == (counter->step > 0))
        value = before;
    else if (counter->style == MODULAR && value >= counter->limit)
        value = 0;
    *word = (*word & ~(mask << counter->low)) | value << counter->low;
    if (counter->style == COPIED) {
        memory.slots[index][memory.next_slot[index]] = (uint64_t)value;
        memory.next_slot[index] = (memory.next_slot[index] + 1) % counter->slots;
    }
}

static bool repeat(uint64_t repeats)
{
    for (repeats_run += repeats; repeats > 0; repeats--) {
        for (uint32_t index = 0; index < counter_count; index++)
            move(index);
    }
    return true;
}

/* Each starts where its wrap, or a carry into a high bit, falls within the run. */
static void draw_counter(struct counter *counter, uint64_t *random)
{
    const uint128_t mask = low_bits(counter->bits);
    const uint64_t lead = reusectl_below(random, 1 << PERIODS_LOG);
    const uint128_t carry = (uint128_t)1
                            << (reusectl_below(random, 2) ? counter->bits
                                                          : reusectl_below(random, counter->bits));

    counter->style = reusectl_below(random, 2) ? PLAIN : (enum style)reusectl_below(random, STYLES);
    counter->step = 1 + (int32_t)reusectl_below(random, 3);
    counter->slots = 1 + reusectl_below(random, SLOTS);
    counter->limit = (uint64_t)(mask / 3 * 2) % 100000 + 5;
    if (counter->style != MODULAR && reusectl_below(random, 3) == 0)
        counter->step = -counter->step;
    if (counter->style != MODULAR)
        memory.words[counter->word] |= ((counter->step > 0 ? carry - lead : carry + lead) & mask)
                                       << counter->low;
}

static void draw_program(uint64_t random)
{
    memset(&memory, 0, sizeof memory);
    counter_count = 0;
    for (uint32_t word = 0; word < WORDS; word++) {
        uint32_t low = reusectl_below(&random, 64);

        for (uint32_t left = reusectl_below(&random, 3); left > 0; left--) {
            const uint32_t bits = 3 + reusectl_below(&random, reusectl_below(&random, 2) ? 20 : 61);

            if (low + bits > 128)
                break;
            counters[counter_count] = (struct counter){.word = word, .low = low, .bits = bits};
            draw_counter(&counters[counter_count++], &random);
            low += bits + (reusectl_below(&random, 2) ? 0 : reusectl_below(&random, 9));
        }
    }
}

/* Returns how many repeats it got through before it declined or was done. */
static uint64_t fast_forward(uint64_t wanted, bool *is_valid)
{
    uint64_t done = 0;
    enum fast_forward_result result = FAST_FORWARD_CHANGED;

    while (result == FAST_FORWARD_CHANGED && done < wanted) {
        const uint64_t before = repeats_run;
        uint64_t stride = 0;
        uint64_t periods = 0;

        result = fast_forward_learn(repeat, LEARNING, &stride);
        done += repeats_run - before;
        if (result == FAST_FORWARD_DONE)
            result = fast_forward_advance(repeat, wanted / stride, &periods);
        done += periods * stride;
    }
    *is_valid = result != FAST_FORWARD_INVALID;
    return done;
}

static void it_leaves_what_a_real_run_leaves_or_declines(void **unused)
{
    uint32_t skipped_much = 0;

    (void)unused;
    state_add_region(
        (struct state_region){STATE_OF_WORKLOAD, (char *)&memory, sizeof memory, NULL});
    for (uint64_t seed = 0; seed < PROGRAMS; seed++) {
        bool is_valid;

        draw_program(seed);
        repeats_run = 0;

        const uint64_t done = fast_forward(UINT64_C(1) << PERIODS_LOG, &is_valid);
        const struct memory extrapolated = memory;

        if (!is_valid)
            continue;
        skipped_much += repeats_run < done / 2;
        draw_program(seed);
        repeat(done);
        if (memcmp(&memory, &extrapolated, sizeof memory) != 0)
            fail_msg("program %u ends differently", (unsigned)seed);
    }
    /* Declining everything would pass too. */
    assert_in_range(skipped_much, PROGRAMS / 3, PROGRAMS);
}

static uint128_t two_counters_after(uint64_t repeats)
{
    const uint64_t rising = (3 * repeats + 7) & 0xfff;
    const uint64_t falling = (100 - repeats) & 0xffffff;

    return repeats % 3 | rising << 4 | falling << 16;
}

static void adjacent_counters_are_told_apart(void **unused)
{
    static struct word_samples samples = {.bits = 64};
    struct word_field fields[MOST_FIELDS];

    (void)unused;
    for (uint32_t repeats = 0; repeats < NEAR_SAMPLES; repeats++)
        samples.near[repeats] = two_counters_after(repeats);
    for (uint64_t repeats = 2000; repeats >> 40 == 0; repeats = 2 * repeats + 1)
        samples.far[samples.far_count++] =
            (struct far_sample){repeats, two_counters_after(repeats)};
    assert_int_equal(fields_find(&samples, fields), 2);
    assert_true(fields[0].low_bit == 4 && fields[0].bits == 12 && !fields[0].counts_down);
    assert_true(fields[1].low_bit == 16 && fields[1].bits == 24 && fields[1].counts_down);
    assert_true(fields[0].wrapped && fields[1].wrapped);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_leaves_what_a_real_run_leaves_or_declines),
        cmocka_unit_test(adjacent_counters_are_told_apart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
