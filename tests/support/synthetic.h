/* Trials drawn from a known curve, for the tests and benchmarks of the statistics. */
#ifndef TESTS_SUPPORT_SYNTHETIC_H
#define TESTS_SUPPORT_SYNTHETIC_H

#include "record/summary.h"

#include <math.h>

struct curve {
    double slope;
    double midpoint;
};

/* SplitMix64. */
static inline uint64_t draw(uint64_t *state)
{
    uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);

    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

static inline double draw_fraction(uint64_t *state)
{
    return ldexp((double)(draw(state) >> 11), -53);
}

static inline void draw_trials(struct tally widths[], struct curve curve, uint32_t bits,
                               uint32_t trials, uint64_t *state)
{
    const double probability = 1 / (1 + exp(curve.slope * (bits - curve.midpoint)));

    for (uint32_t trial = 0; trial < trials; trial++)
        widths[bits].outcomes[draw_fraction(state) < probability ? OUTCOME_HANG : OUTCOME_OK]++;
}

static inline void set_counts(struct tally widths[], uint32_t bits, uint64_t trials,
                              uint64_t failures)
{
    widths[bits].outcomes[OUTCOME_OK] = trials - failures;
    widths[bits].outcomes[OUTCOME_HANG] = failures;
}

#endif
