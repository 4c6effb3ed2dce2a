#include "engine/sim/lap/moving_word.h"

enum {
    WORD_BITS = 128,
    HALF_BITS = 64,
    /* A step of more than 1 lands on another value after each wrap, and the code may mind one. */
    WATCHED_WRAPS = 8,
};

#define BIT(position) ((uint128_t)1 << (position) % WORD_BITS)

/* Where the field that starts at `low` ends. */
static uint32_t field_end(const struct moving_word *word, uint32_t low)
{
    return lowest_bit(word->boundaries & ~low_bits(low + 1));
}

static uint32_t field_start(const struct moving_word *word, uint32_t bit)
{
    while (!(word->boundaries & BIT(bit)))
        bit--;
    return bit;
}

struct moving_word moving_word_of(uint128_t before, uint128_t after)
{
    const uint64_t lower = (uint64_t)after - (uint64_t)before;
    const uint64_t upper = (uint64_t)(after >> HALF_BITS) - (uint64_t)(before >> HALF_BITS);

    return (struct moving_word){
        .value = after,
        .deltas = (uint128_t)upper << HALF_BITS | lower,
        .boundaries = BIT(0) | BIT(HALF_BITS),
        .rose = ~before & after,
        .fell = before & ~after,
        .halves_may_join = true,
    };
}

uint128_t moving_word_predict(const struct moving_word *word, uint64_t periods)
{
    uint128_t value = 0;

    for (uint32_t low = 0, end; low < WORD_BITS; low = end) {
        end = field_end(word, low);

        const uint128_t mask = low_bits(end) & ~low_bits(low);

        value |= ((word->value & mask) + periods * (word->deltas & mask)) & mask;
    }
    return value;
}

/*
 * Periods until the top bit of a number of `bits` bits changes, or 0 for never. The delta is read
 * as signed, so no period can take the number past a whole half of its range.
 */
static uint128_t periods_until_flip(uint128_t value, uint128_t delta, uint32_t bits)
{
    const uint128_t half = BIT(bits - 1);
    const uint128_t within_half = value & (half - 1);

    delta &= low_bits(bits);
    if (delta == 0)
        return 0;
    if (delta < half)
        return (half - within_half + delta - 1) / delta;
    return within_half / (-delta & low_bits(bits)) + 1;
}

uint64_t moving_word_next_new_carry(const struct moving_word *word)
{
    uint64_t soonest = UINT64_MAX;

    for (uint32_t low = 0, end; low < WORD_BITS; low = end) {
        end = field_end(word, low);
        for (uint32_t bit = lowest_bit(word->deltas & ~low_bits(low)); bit < end; bit++) {
            if (word->rose & word->fell & BIT(bit))
                continue;

            const uint128_t periods =
                periods_until_flip(word->value >> low, word->deltas >> low, bit + 1 - low);

            if (periods != 0 && periods < soonest)
                soonest = (uint64_t)periods;

            /* Above the delta's own bits, a carry reaches a higher bit only through this one. */
            const uint128_t upper_bits = low_bits(end) & ~low_bits(bit);
            const uint128_t rest = word->deltas & upper_bits;

            if (rest == 0 || rest == upper_bits)
                break;
        }
    }
    return soonest;
}

/* 1 if the next period carries out of these bits, -1 if it borrows, and else 0. */
static int carry_out(const struct moving_word *word, uint32_t low, uint32_t end)
{
    const uint128_t mask = low_bits(end - low);
    const uint128_t value = word->value >> low & mask;
    const uint128_t delta = word->deltas >> low & mask;
    const uint128_t sum = (value + delta) & mask;

    if (word->deltas & BIT(end - 1))
        return sum > value ? -1 : 0;
    return sum < value;
}

/* A negative delta below `bit` borrows 1 from the delta above it, if the two are one field. */
static void adjust_delta_above(struct moving_word *word, uint32_t bit, bool splitting)
{
    const uint128_t mask = low_bits(field_end(word, bit)) & ~low_bits(bit);
    const uint128_t delta = splitting ? word->deltas + BIT(bit) : word->deltas - BIT(bit);

    if (word->deltas & BIT(bit - 1))
        word->deltas = (word->deltas & ~mask) | (delta & mask);
}

/* `bit` is the lowest that was not as predicted. False if no field's end can explain that. */
static bool move_boundary(struct moving_word *word, uint32_t bit)
{
    if (bit == 0)
        return false;

    const int carry = carry_out(word, field_start(word, bit - 1), bit);
    const bool is_first = !((carry > 0 ? word->fell : word->rose) & BIT(bit - 1));
    const bool splitting = !(word->boundaries & BIT(bit));

    if (carry == 0 || !is_first || !(splitting || (bit == HALF_BITS && word->halves_may_join)))
        return false;
    adjust_delta_above(word, bit, splitting);
    word->boundaries ^= BIT(bit);
    word->halves_may_join &= bit != HALF_BITS;
    return true;
}

/* The top bits of the fields that wrap in the next period, and whose next wrap must be real too. */
static uint128_t count_wraps(struct moving_word *word)
{
    uint128_t watched = 0;

    for (uint32_t low = 0, end; low < WORD_BITS; low = end) {
        end = field_end(word, low);
        if (carry_out(word, low, end) == 0)
            continue;
        word->halves_may_join &= end != HALF_BITS;
        if (word->wraps[end - 1] < WATCHED_WRAPS && ++word->wraps[end - 1] < WATCHED_WRAPS)
            watched |= BIT(end - 1);
    }
    return watched;
}

bool moving_word_observe(struct moving_word *word, uint128_t actual)
{
    uint32_t mended = 0;

    for (uint128_t wrong; (wrong = moving_word_predict(word, 1) ^ actual) != 0;) {
        const uint32_t bit = lowest_bit(wrong);

        if (bit <= mended || !move_boundary(word, bit))
            return false;
        mended = bit;
    }

    const uint128_t watched = count_wraps(word);

    word->rose = (word->rose | (~word->value & actual)) & ~watched;
    word->fell = (word->fell | (word->value & ~actual)) & ~watched;
    word->value = actual;
    return true;
}
