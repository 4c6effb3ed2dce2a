#include "stats/bound.h"

#include "stats/fit.h"

#include <math.h>

/*
 * Trials differ in size and in luck, so some are far more exposed than others. Where many fail, the
 * exposed ones fail several times over and are counted once, and -ln(1 - p) understates the hazard.
 * It is read only where at most one trial in this many failed.
 */
enum { READABLE_ODDS = 3 };

/* A few lucky trials must not pass for such a width, so its interval has to end below this. */
#define READABLE_LIMIT (2.0 / 3)

/* Even there the hazard may be understated by this factor, which is no sign of a plateau. */
#define MIXTURE_ALLOWANCE 1.25

/* Chance gives a greater deviance, on the high side, about once in 200 times. */
#define CONTRADICTING_DEVIANCE 7.0

/* How far one operation is taken to move a counter at most, where nothing says. */
enum { GENEROUS_STEP = 4 };

bool too_short_to_wrap(const struct tally *tally, uint32_t bits)
{
    return tally->tagged_trials == 0 && tally->operations > 0 &&
           (double)tally->operations * GENEROUS_STEP <
               ldexp((double)tally_trials(tally), (int)bits);
}

uint32_t failure_without_wrap(const struct tally widths[MAX_BITS + 1])
{
    for (uint32_t bits = MAX_BITS; bits >= MIN_BITS; bits--) {
        const struct tally *const tally = &widths[bits];

        /* A trial that fails early runs few operations, so only the full width is judged by them.
         */
        if (tally_failures(tally) > 0 &&
            (tally_never_wrapped(tally) || (bits == MAX_BITS && too_short_to_wrap(tally, bits))))
            return bits;
    }
    return 0;
}

/* BOUND_GIVEN if the width can be an anchor, and else why not. */
static enum bound_status fitness(const struct tally widths[], uint32_t bits)
{
    const struct tally *const tally = &widths[bits];
    const uint64_t trials = tally_trials(tally);
    const uint64_t failures = tally_failures(tally);

    if (trials == 0)
        return BOUND_UNTESTED;
    if (tally_never_wrapped(tally))
        return failures > 0 ? BOUND_OTHER_BUG : BOUND_NO_WRAPS;
    if (failures > trials / READABLE_ODDS)
        return BOUND_SATURATED;
    if (trials - tally_decided_passes(tally) > trials / READABLE_ODDS)
        return BOUND_UNDECIDED;
    if (failures == 0 && too_short_to_wrap(tally, bits))
        return BOUND_NO_WRAPS;
    return failure_interval(tally).high < READABLE_LIMIT ? BOUND_GIVEN : BOUND_TOO_FEW;
}

static double halved(double hazard, uint32_t from, uint32_t to)
{
    return ldexp(hazard, (int)from - (int)to);
}

static double highest_hazard(const struct tally *tally)
{
    return hazard_of(failure_interval(tally).high);
}

/* What the width `from` says about `bits`, if halving holds. */
static struct cautious_bound anchored(const struct tally widths[], uint32_t from, uint32_t bits)
{
    const enum bound_status status = fitness(widths, from);

    if (status != BOUND_GIVEN)
        return (struct cautious_bound){status, NAN, 0, from};
    return (struct cautious_bound){status, halved(highest_hazard(&widths[from]), from, bits), from,
                                   from};
}

struct cautious_bound direct_bound(const struct tally widths[MAX_BITS + 1], uint32_t bits)
{
    return anchored(widths, bits, bits);
}

/* Whether more trials failed than chance would allow at this hazard. */
static bool exceeds(const struct tally *tally, double hazard)
{
    const double trials = (double)tally_trials(tally);
    const double failures = (double)tally_failures(tally);
    const double passes = trials - failures;
    const double expected = trials * probability_of(hazard);

    if (failures <= expected)
        return false;

    const double of_passes = passes > 0 ? passes * (log(passes / trials) + hazard) : 0;

    return 2 * (failures * log(failures / expected) + of_passes) > CONTRADICTING_DEVIANCE;
}

/* Whether a width after the plateau that reaches `end`, and up to `bits`, shows the fall resume. */
static bool falls_after(const struct tally widths[], uint32_t end, uint32_t bits)
{
    const double level = hazard_of(failure_share(&widths[end]));
    const double lowest = hazard_of(failure_interval(&widths[end]).low);

    for (uint32_t later = end + 1; later <= bits; later++) {
        if (fitness(widths, later) == BOUND_GIVEN && highest_hazard(&widths[later]) < lowest &&
            hazard_of(failure_share(&widths[later])) <= halved(level, end, later))
            return true;
    }
    return false;
}

/*
 * Looks for the widest width that had more failures than halving from a narrower one allows. That
 * is a contradiction, unless it is the end of a plateau that the curve was seen to leave.
 */
static struct cautious_bound find_contradiction(const struct tally widths[], uint32_t bits)
{
    for (uint32_t wide = MAX_BITS; wide > MIN_BITS; wide--) {
        /* Past the width in question halving is not assumed, but the hazard must not rise. */
        const uint32_t reach = wide < bits ? wide : bits;

        for (uint32_t narrow = reach - 1; narrow >= MIN_BITS && tally_failures(&widths[wide]) > 0;
             narrow--) {
            const double allowed = anchored(widths, narrow, reach).hazard;

            if (isnan(allowed) || !exceeds(&widths[wide], MIXTURE_ALLOWANCE * allowed))
                continue;
            if (falls_after(widths, wide, bits))
                return (struct cautious_bound){.status = BOUND_GIVEN};
            return (struct cautious_bound){BOUND_CONTRADICTED, NAN, narrow, wide};
        }
    }
    return (struct cautious_bound){.status = BOUND_GIVEN};
}

static struct cautious_bound best_anchor(const struct tally widths[], uint32_t bits)
{
    struct cautious_bound best = {.status = BOUND_UNTESTED, .hazard = NAN};

    for (uint32_t from = bits; from >= MIN_BITS; from--) {
        const struct cautious_bound bound = anchored(widths, from, bits);

        if (best.status == BOUND_GIVEN ? bound.hazard < best.hazard
                                       : bound.status == BOUND_GIVEN || bound.status > best.status)
            best = bound;
        if (tally_failures(&widths[from]) > 0)
            break;
    }
    return best;
}

struct cautious_bound cautious_bound(const struct tally widths[MAX_BITS + 1], uint32_t bits)
{
    const uint32_t other_bug = failure_without_wrap(widths);

    if (other_bug > 0)
        return (struct cautious_bound){BOUND_OTHER_BUG, NAN, 0, other_bug};

    const struct cautious_bound best = best_anchor(widths, bits);

    if (best.status != BOUND_GIVEN || best.from_bits == bits)
        return best;

    const struct cautious_bound contradiction = find_contradiction(widths, bits);

    if (contradiction.status == BOUND_GIVEN)
        return best;
    return fitness(widths, bits) == BOUND_GIVEN ? direct_bound(widths, bits) : contradiction;
}
