/*
 * What a census measures: near misses, and how fast counters can move.
 *
 * A near miss is a check of a stale tag. It has a distance d > 0 between the two sequence numbers,
 * and with B bits it would have passed had 2^B divided d. That false match is an ABA.
 */
#ifndef RECORD_CENSUS_H
#define RECORD_CENSUS_H

#include "record/counter.h"

enum { CENSUS_MAX_SITES = 32 };

struct census_site {
    char name[NAME_SIZE];
    bool harmless; /* a false match here costs time only */
    bool carried;  /* the tag was fresh when the thread took it, so only a stall can age it */
    uint64_t greatest_distance;
    uint64_t by_magnitude[MAX_BITS]; /* [i]: checks with 2^i <= d < 2^(i+1) */
    uint64_t by_divisor[MAX_BITS];   /* [i]: checks where d is an odd multiple of 2^i */
};

/* A counter that was discovered in a workload without annotations. */
struct census_counter {
    char place[TEXT_SIZE];
    char site[TEXT_SIZE]; /* a line that checks it */
    uint32_t low_bit;
    uint32_t bits;     /* may be above MAX_BITS */
    uint64_t top_rate; /* its growth in a second, alone in the plain form; 0 if not measured */
};

struct census {
    uint64_t trials;
    uint64_t operations;
    uint64_t elapsed_ns;
    uint64_t highest_sequence; /* the furthest that one counter got in one trial */
    uint32_t step;             /* what one reuse adds to a sequence number */
    uint32_t site_count;
    struct census_site sites[CENSUS_MAX_SITES];

    /* The rest is measured apart from the trials, and means nothing in a trial's own census. */
    uint64_t top_rate; /* the fastest counter's growth in a second, alone; 0 if not measured */
    uint32_t counter_count;
    struct census_counter counters[MAX_COUNTERS];
};

/* Adds a site's counts to those of the same name. False if the census has no room for it. */
bool census_add_site(struct census *census, const struct census_site *site);
/* Adds the near misses of one trial. False if there is no room for a site. */
bool census_add_trial(struct census *total, const struct census *trial);
/* Adds a whole census: its near misses, and its rates where they are higher. */
bool census_add(struct census *total, const struct census *part);

#endif
