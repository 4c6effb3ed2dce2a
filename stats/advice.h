/*
 * Advice turns the trials and the census of one experiment into one width.
 *
 * Several arguments each give a width, and each holds under its own conditions. The one that counts
 * is chosen by the table at the end of docs/choosing-a-width.md, which advise() follows row by row.
 * Where no argument has evidence behind it, there is no width.
 */
#ifndef STATS_ADVICE_H
#define STATS_ADVICE_H

#include "record/summary.h"

/* What the user asked for. 0 stands for a question that was not asked. */
struct goal {
    double target_seconds; /* the least time to failure */
    double stall_seconds;  /* the longest that a thread is ever held up */
};

enum advice_basis {
    ADVICE_ANY_AGE_STORED,   /* a tag ages in memory, so it may be of any age */
    ADVICE_ANY_AGE_NO_LIMIT, /* tags are only carried, but stalls have no known limit */
    ADVICE_STALL,            /* tags are only carried, and stalls have a limit */
    ADVICE_CAUTIOUS,         /* there is no usable census, so the trials alone decide */

    /* These give no width. */
    ADVICE_OTHER_BUG,
    ADVICE_NEEDS_TARGET, /* a tag ages in memory, so a limit on stalls settles nothing */
    ADVICE_NEEDS_RATE,   /* the census did not measure how fast counters move */
    ADVICE_NO_EVIDENCE,
};

/* Each width is 0 where it cannot be given, and may be above MAX_BITS. */
struct advice {
    enum advice_basis basis;
    uint32_t bits;
    uint32_t by_bound;      /* stalls and the ages of tags stay like those in the census */
    uint32_t by_prediction; /* the same, with only a share of false matches doing harm */
    uint32_t at_any_age;    /* every stale check is old enough to match */
    uint32_t by_stall;      /* no owner can wrap it during the stall */
};

struct advice advise(const struct summary *summary, struct goal goal);

/* The least width that a counter of this rate cannot wrap while a tag is held through a stall. */
uint32_t width_outlasting(double per_second, double stall_seconds);

/* The time in which the counter goes once round, at its top rate. NaN if that is unknown. */
double lap_seconds(const struct census_counter *counter);
/* The shortest pause in which it must be feared to do so. */
double shortest_pause(const struct census_counter *counter);

#endif
