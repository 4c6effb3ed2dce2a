/*
 * Finds how many repeats make a period: the number after which each word has moved by the same
 * amount every time. A ring, for one, needs a multiple of its capacity.
 */
#ifndef ENGINE_SIM_LAP_STRIDE_H
#define ENGINE_SIM_LAP_STRIDE_H

#include "engine/sim/image.h"

enum { STRIDE_SAMPLES = 48 };

/* Runs the repeated turns so many times. False if they could not all be run. */
typedef bool repeater(uint64_t repeats);

/* Some of the words that change. Watching all of them in every repeat would be slow. */
struct stride_samples {
    uint32_t count;
    uint64_t next; /* which one gives way to the next that is added */
    const uint64_t *words[STRIDE_SAMPLES];
};

void stride_add_sample(struct stride_samples *samples, const uint64_t *word);
/* Adds a few of the words that differ from the image, spread evenly over them. */
void stride_sample_changes(struct stride_samples *samples, const struct image *image);

/*
 * Runs `window` repeats, and gives the least stride that suits the sampled words. That is 0 unless
 * the window holds it at least twice. False if the repeats could not be run.
 */
bool stride_find(const struct stride_samples *samples, repeater *repeat, uint32_t window,
                 uint64_t *stride);

#endif
