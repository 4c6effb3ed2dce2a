/*
 * The planner chooses the width of the next trial in an adaptive sweep.
 *
 * Most trials go to the width that tells most about the midpoint. The rest go to the widest widths
 * that still fail, because the slope and every bound depend on those. A sigmoid cannot be fitted to
 * the first few trials, so until the fit is precise a posterior mean takes its place. That acts
 * like a bisection at first, and then settles where the curve falls.
 */
#include "sweep/planner.h"

#include "stats/fit.h"

#include <math.h>

enum {
    TAIL_EVERY = 6,
    SEARCH_TRIALS = 12, /* before the first goes to the tail */
    MIDPOINTS_PER_BIT = 4,
    MARGIN_BITS = 2,
    SLOPES = 10,
};

#define LEAST_SLOPE 0.2
#define SLOPE_RATIO 1.4

struct guess {
    double midpoint;
    double slope;
};

struct sweep {
    double failures[MAX_BITS + 1];
    double finished[MAX_BITS + 1];
    double trials[MAX_BITS + 1]; /* those under way too */
    uint64_t started;
    uint64_t tried; /* these two are sets of widths */
    uint64_t candidates;
};

static bool holds(uint64_t widths, uint32_t bits)
{
    return widths >> bits & 1;
}

static uint32_t narrowest_of(uint64_t widths)
{
    return (uint32_t)__builtin_ctzll(widths);
}

static uint32_t widest_of(uint64_t widths)
{
    return 63 - (uint32_t)__builtin_clzll(widths);
}

/* Leaves out the widths at which no counter can wrap within a trial, unless that is all of them. */
static uint64_t within_reach(const struct summary *so_far, uint64_t allowed)
{
    uint64_t reached = 0;
    bool fell_short = false;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const struct tally *const tally = &so_far->widths[bits];

        /* A trial that fails stops early, so only a pass shows how far counters can get. */
        fell_short = fell_short || (tally_never_wrapped(tally) && tally->outcomes[OUTCOME_OK] > 0);
        if (tally->highest_sequence > reached)
            reached = tally->highest_sequence;
    }
    if (!fell_short)
        return allowed;

    const uint64_t wrapping = reached > 0 ? allowed & (UINT64_MAX >> (63 - widest_of(reached))) : 0;

    return wrapping ? wrapping : UINT64_C(1) << narrowest_of(allowed);
}

static double log_likelihood(const struct sweep *sweep, struct guess guess)
{
    double sum = 0;

    for (uint64_t left = sweep->tried; left; left &= left - 1) {
        const uint32_t bits = narrowest_of(left);
        const double odds = guess.slope * (guess.midpoint - bits);

        sum += sweep->failures[bits] * odds - sweep->finished[bits] * softplus(odds);
    }
    return sum;
}

/* The prior is even over a grid of midpoints and of the logarithms of slopes. */
static struct guess posterior_mean(const struct sweep *sweep)
{
    const double first = (double)narrowest_of(sweep->candidates) - MARGIN_BITS;
    const uint32_t span = widest_of(sweep->candidates) - narrowest_of(sweep->candidates);
    struct guess sum = {0};
    double mass = 0;
    double peak = -INFINITY;

    for (uint32_t step = 0; step <= (span + 2 * MARGIN_BITS) * MIDPOINTS_PER_BIT; step++) {
        struct guess guess = {first + (double)step / MIDPOINTS_PER_BIT, LEAST_SLOPE};

        for (int slope = 0; slope < SLOPES; slope++) {
            const double height = log_likelihood(sweep, guess);
            /* Weights are kept relative to the highest so far, or they would all underflow. */
            const double rescale = exp(fmin(0, peak - height));

            peak = fmax(peak, height);

            const double weight = exp(height - peak);

            mass = mass * rescale + weight;
            sum.midpoint = sum.midpoint * rescale + weight * guess.midpoint;
            sum.slope = sum.slope * rescale + weight * guess.slope;
            guess.slope *= SLOPE_RATIO;
        }
    }
    return (struct guess){sum.midpoint / mass, sum.slope / mass};
}

/* Fisher's information on the midpoint, the slope being unknown, after one more trial at `next`. */
static double midpoint_information(const struct sweep *sweep, struct guess guess, uint32_t next)
{
    double weight = 0;
    double moment = 0;
    double spread = 1; /* the prior knows a little about the slope */

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (sweep->trials[bits] == 0 && bits != next)
            continue;

        const double odds = guess.slope * (guess.midpoint - bits);
        const double here = (sweep->trials[bits] + (bits == next)) / (2 + 2 * cosh(odds));

        weight += here;
        moment += here * odds;
        spread += here * odds * odds;
    }
    return weight - moment * moment / spread;
}

static uint32_t best_for_midpoint(const struct sweep *sweep, struct guess guess)
{
    uint32_t best = narrowest_of(sweep->candidates);
    double most = 0;

    for (uint32_t bits = best; bits <= MAX_BITS; bits++) {
        if (!holds(sweep->candidates, bits))
            continue;

        const double information = midpoint_information(sweep, guess, bits);

        if (information > most) {
            most = information;
            best = bits;
        }
    }
    return best;
}

/*
 * Of the widths from just past the midpoint to just past the widest failure, the one with the least
 * to show. Trials count a little too, so that a width that never fails cannot take them all.
 */
static uint32_t best_for_tail(const struct sweep *sweep, struct guess guess)
{
    uint32_t widest_failure = 0;
    uint32_t best = widest_of(sweep->candidates);
    double least = INFINITY;

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        if (sweep->failures[bits] > 0)
            widest_failure = bits;
    }
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        /* A steep curve has no slope until the width after the widest failure fails too. */
        const bool in_tail = bits >= guess.midpoint + 1 || bits == widest_failure + 1;

        if (!holds(sweep->candidates, bits) || !in_tail)
            continue;

        const double shown = sweep->failures[bits] + sweep->trials[bits] / 10;

        if (shown < least) {
            least = shown;
            best = bits;
        }
        if (bits > widest_failure)
            break;
    }
    return best;
}

uint32_t planner_next_width(const struct summary *so_far, const uint32_t under_way[MAX_BITS + 1],
                            uint64_t allowed)
{
    struct sweep sweep = {.candidates = within_reach(so_far, allowed)};

    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const uint64_t finished = tally_trials(&so_far->widths[bits]);
        const uint64_t trials = finished + (under_way ? under_way[bits] : 0);

        sweep.failures[bits] = (double)tally_failures(&so_far->widths[bits]);
        sweep.finished[bits] = (double)finished;
        sweep.trials[bits] = (double)trials;
        sweep.started += trials;
        sweep.tried |= (uint64_t)(finished > 0) << bits;
    }

    const struct sigmoid fit = sigmoid_fit(so_far->widths);
    const struct guess guess = fit.midpoint_error < 1.0 / MIDPOINTS_PER_BIT
                                   ? (struct guess){fit.midpoint, fit.slope}
                                   : posterior_mean(&sweep);

    if (sweep.started >= SEARCH_TRIALS && sweep.started % TAIL_EVERY == 0)
        return best_for_tail(&sweep, guess);
    return best_for_midpoint(&sweep, guess);
}
