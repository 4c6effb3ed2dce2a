#include "stats/near_miss.h"

#include "stats/fit.h"

#include <math.h>

/* If a run saw no such check, it had fewer than this many to expect, with 95% confidence. */
#define UNSEEN_CHECKS 3.0

/* This many failures give the share of false matches that do harm to within about a third. */
enum { CALIBRATION_FAILURES = 30 };

static uint64_t sum_from(const uint64_t counts[MAX_BITS], uint32_t first)
{
    uint64_t sum = 0;

    for (uint32_t bit = first; bit < MAX_BITS; bit++)
        sum += counts[bit];
    return sum;
}

uint64_t site_stale_checks(const struct census_site *site, uint32_t bits)
{
    return sum_from(site->by_magnitude, bits);
}

/* A width has 2^bits / step tags, and a check that is stale enough meets any of them. */
static double matches_among(const struct census *census, double checks, uint32_t bits)
{
    return checks * fmin(1, ldexp(fmax(census->step, 1), -(int)bits));
}

/*
 * Each multiple of 2^bits stands for the distances within half a wrap of it. Where long distances
 * get rarer ever more slowly, as those of stalls and ages do, that errs on the high side; counting
 * from a whole wrap would err on the low one.
 */
static double expected_matches(const struct census *census, const struct census_site *site,
                               uint32_t bits)
{
    return matches_among(census, (double)site_stale_checks(site, bits - 1), bits);
}

/*
 * The matches that were really met are few and noisy, so they count only where chance cannot
 * explain them: a workload with a period favours some distances. A match at one width is a match at
 * every narrower one.
 */
static double periodic_matches(const struct census *census, const struct census_site *site,
                               uint32_t bits)
{
    for (; bits < MAX_BITS; bits++) {
        const double met = (double)sum_from(site->by_divisor, bits);
        const double expected = expected_matches(census, site, bits);

        if (met == 0 || met > expected + 3 * sqrt(expected) + 2)
            return met;
    }
    return 0;
}

double site_false_matches(const struct census *census, const struct census_site *site,
                          uint32_t bits)
{
    return fmax(expected_matches(census, site, bits), periodic_matches(census, site, bits)) /
           (double)census->trials;
}

static bool outranks(const struct census_site *site, const struct census_site *other)
{
    if (site->harmless != other->harmless)
        return other->harmless;
    return site_stale_checks(site, 0) > site_stale_checks(other, 0);
}

struct site_ranking rank_sites(const struct census *census)
{
    struct site_ranking ranking = {{NULL}};

    for (uint32_t index = 0; index < census->site_count; index++) {
        uint32_t place = index;

        for (; place > 0 && outranks(&census->sites[index], ranking.sites[place - 1]); place--)
            ranking.sites[place] = ranking.sites[place - 1];
        ranking.sites[place] = &census->sites[index];
    }
    return ranking;
}

uint64_t census_greatest_distance(const struct census *census)
{
    uint64_t greatest = 0;

    for (uint32_t index = 0; index < census->site_count; index++) {
        const struct census_site *const site = &census->sites[index];

        if (!site->harmless && site->greatest_distance > greatest)
            greatest = site->greatest_distance;
    }
    return greatest;
}

bool census_saw_near_misses(const struct census *census)
{
    return census && census->trials > 0 && census_greatest_distance(census) > 0;
}

bool census_has_stored_site(const struct census *census)
{
    for (uint32_t index = 0; index < census->site_count; index++) {
        if (!census->sites[index].harmless && !census->sites[index].carried)
            return true;
    }
    return false;
}

bool census_is_beyond(const struct census *census, uint32_t bits)
{
    return census_greatest_distance(census) >> bits == 0;
}

double census_false_matches(const struct census *census, uint32_t bits)
{
    double sum = 0;

    for (uint32_t index = 0; index < census->site_count; index++) {
        if (!census->sites[index].harmless)
            sum += site_false_matches(census, &census->sites[index], bits);
    }
    return fmax(sum, matches_among(census, UNSEEN_CHECKS / (double)census->trials, bits));
}

double census_false_matches_at_worst(const struct census *census, uint32_t bits)
{
    double checks = 0;

    for (uint32_t index = 0; index < census->site_count; index++) {
        if (!census->sites[index].harmless)
            checks += (double)site_stale_checks(&census->sites[index], 0);
    }
    return fmax(census_false_matches(census, bits),
                matches_among(census, checks / (double)census->trials, bits));
}

static bool can_calibrate(const struct summary *summary, uint32_t bits)
{
    return is_evidence(&summary->widths[bits]) && !census_is_beyond(summary->census, bits);
}

/* The derivative of the log likelihood by the share; it falls as the share grows. */
static double harm_score(const struct summary *summary, uint32_t narrowest, double share)
{
    double score = 0;

    for (uint32_t bits = narrowest; bits <= MAX_BITS; bits++) {
        if (!can_calibrate(summary, bits))
            continue;

        const struct tally *const tally = &summary->widths[bits];
        const double rate = census_false_matches(summary->census, bits);

        score += rate * ((double)tally_failures(tally) / expm1(share * rate) -
                         (double)tally_decided_passes(tally));
    }
    return score;
}

/*
 * Maximum likelihood, for a hazard of share * false matches. Only the widest widths that failed
 * have a say: at narrow ones the false matches crowd into trials that have failed already.
 */
struct harm harm_estimate(const struct summary *summary)
{
    struct harm harm = {.share = NAN};
    uint64_t passes = 0;

    if (!census_saw_near_misses(summary->census))
        return harm;
    for (uint32_t bits = MAX_BITS; bits >= MIN_BITS && harm.failures < CALIBRATION_FAILURES;
         bits--) {
        if (!can_calibrate(summary, bits))
            continue;
        harm.failures += tally_failures(&summary->widths[bits]);
        passes += tally_decided_passes(&summary->widths[bits]);
        harm.narrowest = bits;
        if (harm.widest == 0)
            harm.widest = bits;
    }
    if (harm.failures == 0 || passes == 0)
        return harm;

    struct interval bracket = {1e-18, 1};

    for (int step = 0; step < 64; step++) {
        harm.share = sqrt(bracket.low * bracket.high);
        if (harm_score(summary, harm.narrowest, harm.share) > 0)
            bracket.low = harm.share;
        else
            bracket.high = harm.share;
    }
    return harm;
}

uint32_t census_refuted_at(const struct summary *summary)
{
    for (uint32_t bits = MIN_BITS; bits <= MAX_BITS; bits++) {
        const double least = hazard_of(failure_interval(&summary->widths[bits]).low);

        if (least > census_false_matches(summary->census, bits))
            return bits;
    }
    return 0;
}

double census_top_rate(const struct census *census)
{
    if (census->top_rate == 0 || census->elapsed_ns == 0)
        return (double)census->top_rate;

    /* Threads that share one counter may drive it faster together than one does alone. */
    const double in_trials = (double)census->highest_sequence * (double)census->trials * 1e9 /
                             (double)census->elapsed_ns;

    return fmax((double)census->top_rate, in_trials);
}
