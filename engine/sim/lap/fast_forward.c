#include "engine/sim/lap/fast_forward.h"

#include "engine/child/verdict.h"
#include "engine/sim/lap/moving_word.h"

#include <stdlib.h>
#include <string.h>

enum {
    WARM_UP = 32, /* repeats in which what was there before the lap leaves a small structure */
    /* A cycle that is longer than the window, and that changes nothing else, would go unseen. */
    FIRST_WINDOW = 1024,
    CHECKED_PERIODS = 2, /* after the one that the motion is taken from */
    REAL_PERIODS = 2,    /* after a skip: an ordinary one, and the one with the new carry */
};

/* A word that moves. The engine's have 8 bytes, and are plain numbers. */
struct mover {
    struct moving_word word;
    char *address;
    char *copy; /* in the image */
    size_t size;
    uint64_t next_new_carry; /* in periods from now */
};

static struct {
    struct image image; /* the state as it should be */
    struct stride_samples samples;
    struct mover *movers;
    size_t count;
    size_t capacity;
    uint64_t stride;
} motion;

static void add_mover(struct mover mover)
{
    if (motion.count == motion.capacity) {
        motion.capacity = motion.capacity ? 2 * motion.capacity : 64;
        motion.movers = reallocarray(motion.movers, motion.capacity, sizeof *motion.movers);
        if (!motion.movers)
            verdict_give(OUTCOME_ERROR, "no memory to be had for fast-forward");
    }
    mover.word =
        moving_word_of(word_value(mover.copy, mover.size), word_value(mover.address, mover.size));
    memcpy(mover.copy, mover.address, mover.size);
    motion.movers[motion.count++] = mover;
}

/* Takes each word that differs from the image to be moving, and brings the image up to date. */
static void find_movers(void)
{
    const struct image *const image = &motion.image;

    motion.count = 0;
    for (const struct image_part *part = image->parts; part < image->parts + image->count; part++) {
        const size_t size = part->owner == STATE_OF_WORKLOAD ? 16 : 8;

        for (size_t offset = 0; offset < part->size; offset += size) {
            char *const copy = image->bytes + part->offset + offset;

            if (memcmp(part->start + offset, copy, size) != 0)
                add_mover(
                    (struct mover){.address = part->start + offset, .copy = copy, .size = size});
        }
    }
}

/* False if the word did not move as it should have in the period that has just run. */
static bool observe(struct mover *mover)
{
    const uint128_t actual = word_value(mover->address, mover->size);

    if (mover->size == 8) {
        mover->word.value = moving_word_predict(&mover->word, 1);
        mover->next_new_carry = UINT64_MAX;
    } else if (!moving_word_observe(&mover->word, actual)) {
        return false;
    } else if (mover->next_new_carry <= 1) {
        mover->next_new_carry = moving_word_next_new_carry(&mover->word);
    } else {
        mover->next_new_carry--;
    }
    memcpy(mover->copy, &mover->word.value, mover->size);
    return mover->word.value == actual;
}

static enum fast_forward_result run_period(repeater *repeat)
{
    bool as_predicted = true;

    if (!repeat(motion.stride))
        return FAST_FORWARD_STOPPED;
    for (size_t index = 0; index < motion.count; index++)
        as_predicted &= observe(&motion.movers[index]);
    return as_predicted && image_is_current(&motion.image) ? FAST_FORWARD_DONE
                                                           : FAST_FORWARD_CHANGED;
}

static enum fast_forward_result try_stride(repeater *repeat)
{
    enum fast_forward_result result = FAST_FORWARD_DONE;

    image_save(&motion.image);
    if (!repeat(motion.stride))
        return FAST_FORWARD_STOPPED;
    if (!image_has_same_extent(&motion.image))
        return FAST_FORWARD_MEMORY_GROWS;
    find_movers();
    for (uint32_t period = 0; period < CHECKED_PERIODS && result == FAST_FORWARD_DONE; period++)
        result = run_period(repeat);
    return result;
}

enum fast_forward_result fast_forward_learn(repeater *repeat, uint64_t most, uint64_t *stride)
{
    bool grew = false;

    motion.samples = (struct stride_samples){0};
    if (!repeat(WARM_UP))
        return FAST_FORWARD_STOPPED;
    image_save(&motion.image);
    if (!repeat(1))
        return FAST_FORWARD_STOPPED;
    /* A window may fail only for want of the right samples, so each length is tried twice. */
    for (uint64_t attempt = 0, spent = WARM_UP + 1;; attempt++) {
        const uint64_t window = (uint64_t)FIRST_WINDOW << attempt / 2;

        /* A stride is at most half of the window. */
        if (spent + window + (1 + CHECKED_PERIODS) * window / 2 > most)
            break;
        spent += window;
        stride_sample_changes(&motion.samples, &motion.image);
        image_save(&motion.image);
        if (!stride_find(&motion.samples, repeat, (uint32_t)window, &motion.stride))
            return FAST_FORWARD_STOPPED;
        grew = !image_has_same_extent(&motion.image);
        if (grew || motion.stride == 0)
            continue;

        const enum fast_forward_result result = try_stride(repeat);

        *stride = motion.stride;
        spent += (1 + CHECKED_PERIODS) * motion.stride;
        if (result == FAST_FORWARD_DONE || result == FAST_FORWARD_STOPPED)
            return result;
    }
    return grew ? FAST_FORWARD_MEMORY_GROWS : FAST_FORWARD_UNSETTLED;
}

static uint64_t periods_to_skip(uint64_t periods)
{
    for (size_t index = 0; index < motion.count; index++) {
        if (motion.movers[index].next_new_carry < periods)
            periods = motion.movers[index].next_new_carry;
    }
    return periods > REAL_PERIODS ? periods - REAL_PERIODS : 0;
}

static void skip(uint64_t periods)
{
    for (struct mover *mover = motion.movers; mover < motion.movers + motion.count; mover++) {
        mover->word.value = moving_word_predict(&mover->word, periods);
        mover->next_new_carry -= periods;
        memcpy(mover->address, &mover->word.value, mover->size);
    }
}

enum fast_forward_result fast_forward_advance(repeater *repeat, uint64_t periods, uint64_t *done)
{
    for (*done = 0; *done < periods;) {
        const uint64_t skipped = periods_to_skip(periods - *done);

        if (skipped != 0)
            skip(skipped);
        *done += skipped + 1;

        const enum fast_forward_result result = run_period(repeat);

        /* Nothing was due in the period after a skip, so what happened was due during the skip. */
        if (result != FAST_FORWARD_DONE)
            return skipped != 0 ? FAST_FORWARD_INVALID : result;
    }
    return FAST_FORWARD_DONE;
}
