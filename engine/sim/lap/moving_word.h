/*
 * A word of 16 bytes that moves by the same amount in each period, field by field.
 *
 * Its fields are not known beforehand. Whenever a bit is about to change in a direction in which it
 * has never been seen to, the period must run for real: that may be the top of a field, where the
 * code drops a carry or a borrow, or guards against the wrap. A dropped carry splits the field.
 */
#ifndef ENGINE_SIM_LAP_MOVING_WORD_H
#define ENGINE_SIM_LAP_MOVING_WORD_H

#include "engine/child/access.h"

struct moving_word {
    uint128_t value;
    uint128_t deltas;     /* each field's, in that field's place */
    uint128_t boundaries; /* the lowest bit of each field */
    uint128_t rose;       /* the bits that have been seen to change from 0 to 1 */
    uint128_t fell;
    uint8_t wraps[128];   /* that have been seen of the field whose top is this bit */
    bool halves_may_join; /* no carry out of the lower 8 bytes has been seen yet */
};

/* From its values at the two ends of one period. */
struct moving_word moving_word_of(uint128_t before, uint128_t after);

/* Its value after so many further periods, if it goes on as it has. */
uint128_t moving_word_predict(const struct moving_word *word, uint64_t periods);

/* How many periods it takes until some bit has changed in a new way. UINT64_MAX for never. */
uint64_t moving_word_next_new_carry(const struct moving_word *word);

/*
 * Takes in its value after one more period that really ran. False if that is neither the predicted
 * one, nor explained by the ends of fields.
 */
bool moving_word_observe(struct moving_word *word, uint128_t actual);

static inline uint128_t low_bits(uint32_t count)
{
    return count < 128 ? ((uint128_t)1 << count) - 1 : ~(uint128_t)0;
}

/* 128 for 0. */
static inline uint32_t lowest_bit(uint128_t value)
{
    const uint64_t high = (uint64_t)(value >> 64);

    if ((uint64_t)value != 0)
        return (uint32_t)__builtin_ctzll((uint64_t)value);
    return high != 0 ? 64 + (uint32_t)__builtin_ctzll(high) : 128;
}

#endif
