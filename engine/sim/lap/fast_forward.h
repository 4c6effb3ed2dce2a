/*
 * Fast-forward gets through a long lap in a few real periods for each bit of its counters.
 *
 * If a few turns are repeated again and again, and they balance, each word of the run's state
 * either stays as it is or moves by a constant from one period to the next. So the state after many
 * periods can be computed. Periods are skipped only up to the next carry that has never been seen.
 * That one runs for real, and so does the one before it, and after each all of the state is
 * compared with the prediction. So the first few wraps of every field really run, with any guard
 * that the code has against it.
 *
 * It remains an extrapolation: code that acts only at one count, which is no power of two, is
 * skipped over. A failure that follows a skip is therefore not confirmed.
 */
#ifndef ENGINE_SIM_LAP_FAST_FORWARD_H
#define ENGINE_SIM_LAP_FAST_FORWARD_H

#include "engine/sim/lap/stride.h"

enum fast_forward_result {
    FAST_FORWARD_DONE,
    FAST_FORWARD_STOPPED,      /* the repeats could not be run */
    FAST_FORWARD_UNSETTLED,    /* no period was found */
    FAST_FORWARD_MEMORY_GROWS, /* likewise, and this is why */
    FAST_FORWARD_CHANGED, /* the code did something new at a carry; the period must be learnt anew
                           */
    FAST_FORWARD_INVALID, /* a skip led to a state that may be impossible, which must be given up */
};

/* Runs real repeats, at most `most`, until it knows the period. Gives that in repeats. */
enum fast_forward_result fast_forward_learn(repeater *repeat, uint64_t most, uint64_t *stride);

/*
 * Gets through so many periods, and counts them in `done`. Since the period was learnt, no repeat
 * may have been run in any other way.
 */
enum fast_forward_result fast_forward_advance(repeater *repeat, uint64_t periods, uint64_t *done);

#endif
