/*
 * From a census to false matches. A failure by wraparound needs a false match at a site that can do
 * harm, so their rate bounds the hazard; scaled by the share that does harm, it predicts it.
 */
#ifndef STATS_NEAR_MISS_H
#define STATS_NEAR_MISS_H

#include "record/summary.h"

/* Checks at a distance of 2^bits or more; 0 bits gives every stale check. */
uint64_t site_stale_checks(const struct census_site *site, uint32_t bits);
/* Per trial. Never more at a wider width. */
double site_false_matches(const struct census *census, const struct census_site *site,
                          uint32_t bits);

/* The busiest first, and the harmless ones last. */
struct site_ranking {
    const struct census_site *sites[CENSUS_MAX_SITES];
};

struct site_ranking rank_sites(const struct census *census);

/* These leave out the harmless sites. */
uint64_t census_greatest_distance(const struct census *census);
/* Without a stale check, a census is no evidence about any width. It may be NULL. */
bool census_saw_near_misses(const struct census *census);
bool census_has_stored_site(const struct census *census);
/* No check was stale enough to pass at this width, so its rate is extrapolated. */
bool census_is_beyond(const struct census *census, uint32_t bits);
/* Per trial. Never zero. */
double census_false_matches(const struct census *census, uint32_t bits);
/* Per trial, were every stale check old enough to pass. */
double census_false_matches_at_worst(const struct census *census, uint32_t bits);

/* The share of false matches that end in a failure. */
struct harm {
    double share; /* NaN where no width can tell */
    uint64_t failures;
    uint32_t narrowest; /* of the widths that it was estimated from */
    uint32_t widest;
};

struct harm harm_estimate(const struct summary *summary);

/* The narrowest width at which more trials failed than false matches can explain; else 0. */
uint32_t census_refuted_at(const struct summary *summary);

/* How fast the fastest sequence number can grow, per second. 0 if that was not measured. */
double census_top_rate(const struct census *census);

#endif
