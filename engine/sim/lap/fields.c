#include "engine/sim/lap/fields.h"

#include "engine/sim/lap/moving_word.h"

#include <math.h>

enum {
    LONGEST_SPACING = 256,
    /* A counter may skip a value or two as it wraps, as one does that reserves 0. */
    SLIP_PER_WRAP = 2,
    NARROWEST_WITH_SLIP = 8,
    FEWEST_MOVES_WITH_SLIP = 16, /* to one wrap */
    /* The low bits of a random number generator count too, and only the others do not. */
    MOST_QUIET_FLIPS = 12,
    NARROWEST_IN_NOISE = 8,
    NARROWEST_FIELD = 3, /* any short cycle of values looks like a narrower one */
};

/* The guess that these bits move by `delta` in every `spacing` repeats. */
struct guess {
    const struct word_samples *samples;
    uint32_t spacing;
    uint32_t low;
    uint32_t bits;
    uint128_t start;
    uint128_t delta; /* its magnitude */
    bool down;
};

static uint128_t field_of(uint128_t value, uint32_t low, uint32_t bits)
{
    return value >> low & low_bits(bits);
}

static struct guess guess_field(const struct word_samples *samples, uint32_t spacing, uint32_t low,
                                uint32_t bits)
{
    const uint128_t start = field_of(samples->near[0], low, bits);
    const uint128_t delta = (field_of(samples->near[spacing], low, bits) - start) & low_bits(bits);
    const bool down = delta > low_bits(bits - 1) + 1;

    return (struct guess){
        samples, spacing, low, bits, start, down ? -delta & low_bits(bits) : delta, down};
}

/* How often it should have wrapped by then. */
static double wraps_after(const struct guess *guess, uint64_t repeats)
{
    const uint128_t lead = guess->down ? low_bits(guess->bits) - guess->start : guess->start;
    const uint64_t moves = repeats / guess->spacing;

    if (guess->bits < 64 && guess->delta >> 64 == 0)
        return (double)((lead + moves * guess->delta) >> guess->bits);
    return floor(ldexp((double)lead + (double)moves * (double)guess->delta, -(int)guess->bits));
}

static bool fits(const struct guess *guess, uint64_t repeats, uint128_t value)
{
    const uint128_t mask = low_bits(guess->bits);
    const uint128_t moved = repeats / guess->spacing * guess->delta;
    const uint128_t actual = field_of(value, guess->low, guess->bits);
    const uint128_t start =
        field_of(guess->samples->near[repeats % guess->spacing], guess->low, guess->bits);
    const uint128_t slip = ((guess->down ? start - actual : actual - start) - moved) & mask;

    if (slip == 0)
        return true;
    return guess->bits >= NARROWEST_WITH_SLIP && guess->delta <= mask / FEWEST_MOVES_WITH_SLIP &&
           (double)slip <= SLIP_PER_WRAP * wraps_after(guess, repeats);
}

static bool fits_all(const struct guess *guess)
{
    const struct word_samples *const samples = guess->samples;

    /* The furthest samples refute a wrong guess soonest. */
    for (uint32_t index = samples->far_count; index-- > 0;) {
        if (!fits(guess, samples->far[index].repeats, samples->far[index].value))
            return false;
    }
    for (uint32_t repeats = 0; repeats < NEAR_SAMPLES; repeats += guess->spacing) {
        if (!fits(guess, repeats, samples->near[repeats]))
            return false;
    }
    return true;
}

/* The bits that are not the same in all samples at this spacing. */
static uint128_t moving_bits(const struct word_samples *samples, uint32_t spacing)
{
    uint128_t moving = 0;

    for (uint32_t repeats = 0; repeats < NEAR_SAMPLES; repeats += spacing)
        moving |= samples->near[repeats] ^ samples->near[0];
    for (uint32_t index = 0; index < samples->far_count; index++)
        moving |= samples->far[index].value ^ samples->near[samples->far[index].repeats % spacing];
    return moving;
}

/* The widest guess that starts at `low` and fits. It has no bits if there is none. */
static struct guess widest_guess(const struct word_samples *samples, uint32_t spacing, uint32_t low,
                                 uint128_t moving)
{
    uint32_t end = samples->bits;

    while (end > low + 1 && !(moving >> (end - 1) & 1))
        end--;
    for (; end >= low + NARROWEST_FIELD; end--) {
        const struct guess guess = guess_field(samples, spacing, low, end - low);

        if (guess.delta != 0 && fits_all(&guess))
            return guess;
    }
    return (struct guess){0};
}

static struct word_field field_from(const struct guess *guess)
{
    const struct word_samples *const samples = guess->samples;
    const uint64_t furthest =
        samples->far_count != 0 ? samples->far[samples->far_count - 1].repeats : NEAR_SAMPLES - 1;

    return (struct word_field){
        .low_bit = guess->low,
        .bits = guess->bits,
        .counts_down = guess->down,
        .wrapped =
            ldexp((double)furthest / guess->spacing * (double)guess->delta, -(int)guess->bits) >= 1,
        .repeats_per_wrap = ldexp(guess->spacing / (double)guess->delta, (int)guess->bits),
    };
}

/* Whether many bits change often, as those of a hash or a random number do. */
static bool has_noise(const struct word_samples *samples)
{
    uint32_t flips = 0;

    for (uint32_t repeats = 1; repeats < NEAR_SAMPLES; repeats++)
        flips += (uint32_t)__builtin_popcountll(
            (uint64_t)(samples->near[repeats] ^ samples->near[repeats - 1]));
    return flips > MOST_QUIET_FLIPS * NEAR_SAMPLES;
}

/* A ring's slot moves only once in many repeats, so its samples must be spaced to match. */
uint32_t fields_find(const struct word_samples *samples, struct word_field fields[MOST_FIELDS])
{
    const bool is_noisy = has_noise(samples);
    const uint32_t longest = is_noisy || moving_bits(samples, 1) == 0 ? 1 : LONGEST_SPACING;
    uint32_t count = 0;

    for (uint32_t spacing = 1; spacing <= longest && count == 0; spacing++) {
        const uint128_t moving = moving_bits(samples, spacing);

        for (uint32_t low = lowest_bit(moving); low < samples->bits && count < MOST_FIELDS;) {
            const struct guess guess = widest_guess(samples, spacing, low, moving);

            if (guess.bits >= (is_noisy ? NARROWEST_IN_NOISE : NARROWEST_FIELD))
                fields[count++] = field_from(&guess);
            low = lowest_bit(moving & ~low_bits(low + (guess.bits != 0 ? guess.bits : 1)));
        }
    }
    return count;
}

/* How many of the writes leave these bits as they were; UINT32_MAX if any takes them backwards. */
static uint32_t writes_missed(const struct word_field *field, uint32_t low, const uint128_t *values,
                              uint32_t count)
{
    const uint32_t bits = field->low_bit + field->bits - low;
    uint32_t missed = 0;

    for (uint32_t index = 1; index < count; index++) {
        const uint128_t forward = (values[index] >> low) - (values[index - 1] >> low);
        const uint128_t step = (field->counts_down ? -forward : forward) & low_bits(bits);

        if (step > low_bits(bits - 1))
            return UINT32_MAX;
        missed += step == 0;
    }
    return missed;
}

static uint128_t written_bits(const uint128_t *values, uint32_t count)
{
    uint128_t written = 0;

    for (uint32_t index = 1; index < count; index++)
        written |= values[index] ^ values[0];
    return written;
}

/*
 * The counter is the narrowest field that only goes forward, and accounts for the most writes.
 *
 * State bits below a counter can pass that test too, so the field stops at a bit that no write
 * changes. The exception is a word that holds occasional copies of a wider counter, as a ring's
 * slot does. It is known by its wrap, which takes as many operations as the wider counter's.
 */
void field_extend_down(struct word_field *field, uint32_t floor, const uint128_t *values,
                       uint32_t count, uint32_t period_length)
{
    const uint128_t written = written_bits(values, count);
    const double operations_per_wrap = field->repeats_per_wrap * period_length;
    const uint32_t top = field->low_bit + field->bits;
    uint32_t fewest = writes_missed(field, field->low_bit, values, count);
    uint32_t best = field->low_bit;

    for (uint32_t low = field->low_bit; low-- > floor && fewest != 0;) {
        const uint32_t missed = writes_missed(field, low, values, count);

        if (missed == UINT32_MAX ||
            (!(written >> low & 1) && operations_per_wrap < ldexp(1, (int)(top - low))))
            break;
        if (missed < fewest) {
            fewest = missed;
            best = low;
        }
    }
    field->bits += field->low_bit - best;
    field->low_bit = best;
}
