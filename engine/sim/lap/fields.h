/* Finds the counters in a word, from the values that it took while a period was repeated. */
#ifndef ENGINE_SIM_LAP_FIELDS_H
#define ENGINE_SIM_LAP_FIELDS_H

#include "engine/child/access.h"

enum { NEAR_SAMPLES = 1025, FAR_SAMPLES = 64, MOST_FIELDS = 8 };

struct word_samples {
    uint32_t bits;
    uint128_t near[NEAR_SAMPLES]; /* after 0, 1, 2 and so on repeats */
    uint32_t far_count;
    struct far_sample {
        uint64_t repeats; /* about twice as many each time */
        uint128_t value;
    } far[FAR_SAMPLES];
};

struct word_field {
    uint32_t low_bit;
    uint32_t bits;
    bool counts_down;
    bool wrapped; /* if not, it has at least `bits` bits */
    double repeats_per_wrap;
};

/* The fields that move steadily, lowest first. Returns how many there are. */
uint32_t fields_find(const struct word_samples *samples, struct word_field fields[MOST_FIELDS]);

/*
 * A period may add an even number, which hides a counter's lowest bits. This finds them in the
 * values that the word took from one write to the next, going no lower than `floor`.
 */
void field_extend_down(struct word_field *field, uint32_t floor, const uint128_t *values,
                       uint32_t count, uint32_t period_length);

#endif
