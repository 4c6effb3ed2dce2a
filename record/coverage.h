/* What a search tried, for saying so when nothing failed. */
#ifndef RECORD_COVERAGE_H
#define RECORD_COVERAGE_H

#include "record/trial.h"

enum { MAX_COVERED_SITES = 96, SITE_NAME_SIZE = 2 * NAME_SIZE, MAX_DISTINCT_OUTCOMES = 1024 };

/* A place where a thread checks a word against a value that it read earlier. */
struct covered_site {
    char name[SITE_NAME_SIZE];
    bool reached;
    uint64_t holds;       /* times that a thread was held there */
    uint64_t recurrences; /* times that the word then changed, and came back to the held value */
};

/* Why fast-forward declined a lap. */
enum decline {
    DECLINE_NONE,
    DECLINE_UNSETTLED,
    DECLINE_MEMORY_GROWS,
    DECLINE_IRREGULAR,
    DECLINE_KINDS
};

/* Start from all zeros. */
struct coverage {
    uint32_t site_count;
    struct covered_site sites[MAX_COVERED_SITES];
    uint64_t endings; /* each was judged as a whole run is */
    uint64_t laps_run;
    uint64_t laps_fast_forwarded;
    uint64_t laps_out_of_reach;
    uint32_t decline;       /* the latest */
    uint32_t outcome_count; /* of a program: distinct hashes of its output and status */
    uint64_t outcomes[MAX_DISTINCT_OUTCOMES];
};

/* Adds the site if it is new. NULL if there is no room for it. */
struct covered_site *coverage_site(struct coverage *coverage, const char *name);
void coverage_add_outcome(struct coverage *coverage, uint64_t hash);
void coverage_add(struct coverage *total, const struct coverage *part);

#endif
