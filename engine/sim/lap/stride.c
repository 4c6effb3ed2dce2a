#include "engine/sim/lap/stride.h"

#include "engine/child/pages.h"

#include <reusectl/workload.h>

#include <string.h>
#include <sys/mman.h>

enum { SAMPLES_AT_ONCE = 12 };

void stride_add_sample(struct stride_samples *samples, const uint64_t *word)
{
    for (uint32_t index = 0; index < samples->count; index++) {
        if (samples->words[index] == word)
            return;
    }
    samples->words[samples->next++ % STRIDE_SAMPLES] = word;
    samples->count += samples->count < STRIDE_SAMPLES;
}

/* Returns how many words differ. With a `spacing`, it also samples one in every so many. */
static uint64_t scan(struct stride_samples *samples, const struct image *image, uint64_t spacing)
{
    uint64_t changed = 0;

    for (const struct image_part *part = image->parts; part < image->parts + image->count; part++) {
        const uint64_t *const now = (const uint64_t *)part->start;
        const uint64_t *const saved = (const uint64_t *)(image->bytes + part->offset);

        for (size_t index = 0; index < part->size / sizeof *now; index++) {
            if (now[index] == saved[index])
                continue;
            if (spacing != 0 && changed % spacing == 0)
                stride_add_sample(samples, &now[index]);
            changed++;
        }
    }
    return changed;
}

void stride_sample_changes(struct stride_samples *samples, const struct image *image)
{
    scan(samples, image, scan(samples, image, 0) / SAMPLES_AT_ONCE + 1);
}

/* A hash of how far each sampled word has moved since the last call. */
static uint64_t hash_movement(const struct stride_samples *samples, uint64_t *previous)
{
    uint64_t hash = 0;

    for (uint32_t index = 0; index < samples->count; index++) {
        const uint64_t value = *samples->words[index];
        uint64_t mixed = value - previous[index] + index;

        hash += reusectl_random(&mixed) * (2 * index + 1);
        previous[index] = value;
    }
    return hash;
}

/* A sequence's least period is its length less its longest border (Knuth, Morris and Pratt). */
bool stride_find(const struct stride_samples *samples, repeater *repeat, uint32_t window,
                 uint64_t *stride)
{
    struct movement {
        uint64_t hash;
        uint32_t border; /* of the sequence up to here */
    } *const movements = child_map(window * sizeof *movements);
    uint64_t previous[STRIDE_SAMPLES] = {0};
    uint32_t border = 0;
    uint32_t length = 0;

    hash_movement(samples, previous);
    for (; length < window && repeat(1); length++) {
        const uint64_t hash = hash_movement(samples, previous);

        while (border > 0 && movements[border].hash != hash)
            border = movements[border - 1].border;
        border += length > 0 && movements[border].hash == hash;
        movements[length] = (struct movement){hash, border};
    }
    munmap(movements, window * sizeof *movements);
    *stride = border >= window / 2 ? window - border : 0;
    return length == window;
}
