/*
 * Near misses, counted at 48 bits. A check of a stale tag has a distance d > 0 between the two
 * sequence numbers; with B bits it would have passed had 2^B divided d.
 */
#ifndef RECORD_CENSUS_H
#define RECORD_CENSUS_H

#include "record/trial.h"

enum { CENSUS_MAX_SITES = 32 };

struct census_site {
    char name[NAME_SIZE];
    bool harmless; /* a false match here costs time only */
    bool carried;  /* the tag was fresh when the thread took it, so only a stall can age it */
    uint64_t greatest_distance;
    uint64_t by_magnitude[MAX_BITS]; /* [i]: checks with 2^i <= d < 2^(i+1) */
    uint64_t by_divisor[MAX_BITS];   /* [i]: checks where d is an odd multiple of 2^i */
};

struct census {
    uint64_t trials;
    uint64_t operations;
    uint64_t elapsed_ns;
    uint64_t highest_sequence; /* the furthest that one counter got in one trial */
    uint32_t step;             /* what one reuse adds to a sequence number */
    uint32_t site_count;
    struct census_site sites[CENSUS_MAX_SITES];
};

/* Adds a site's counts to those of the same name. False if the census has no room for it. */
bool census_add_site(struct census *census, const struct census_site *site);
bool census_add(struct census *total, const struct census *part);

#endif
