/* What every format says about one experiment, worked out once. */
#ifndef REPORT_ANALYSIS_H
#define REPORT_ANALYSIS_H

#include "report/report.h"
#include "report/write/human.h"
#include "report/write/phrase.h"
#include "stats/fit.h"
#include "stats/near_miss.h"

struct analysis {
    const struct summary *summary;
    const struct census *census; /* NULL unless it has trials */
    struct tally total;
    struct sigmoid fit;
    struct harm harm;
    bool simulated;
    double trial_length; /* in seconds, or in operations if simulated; so are all the times below */
};

/* Expected times until an error. NaN where there is none. */
struct estimate {
    double sigmoid;
    struct interval sigmoid_interval;
    double cautious;
    uint32_t cautious_from_bits;
    double census_bound;
    double census_prediction;
    bool extrapolated; /* the width lies outside those that were seen to fail */
};

struct analysis analyse(const struct summary *summary);
struct cautious_bound cautious_bound_of(const struct analysis *analysis, uint32_t bits);
struct estimate estimate_at(const struct analysis *analysis, uint32_t bits);
/* Per trial, from the census and the share that does harm. */
double predicted_hazard(const struct analysis *analysis, uint32_t bits);
/* "4.6 hours", or "17 million ops". */
struct human human_length(const struct analysis *analysis, double length);
/* "4.8 to 371 years" */
struct phrase human_lengths(const struct analysis *analysis, struct interval lengths);

/* The least widths that meet a target; 0 where none up to MAX_BITS does, or nothing can tell. */
struct advice {
    uint32_t by_bound;
    uint32_t by_prediction;
    uint32_t at_worst;
};

struct advice advise(const struct analysis *analysis, double target_seconds);

/* It has trials or errors. */
bool was_tried(const struct tally *tally);
bool is_estimated(const struct report *report, uint32_t bits);
/* False for a counts file, which has only a trial's length, and a label in place of a path. */
bool has_parameters(const struct summary *summary);
/* Its descriptors are reclaimed, so it has no sequence numbers, and a width means nothing. */
bool is_control(const struct summary *summary);

/* These hold users' text, not yet escaped. */
struct phrase describe_briefly(const struct summary *summary);
/* One of the findings: its number, and whatever sets it apart from the others. */
struct phrase describe_among(const struct findings *findings, const struct summary *summary);
struct phrase describe_parameters(const struct summary *summary);
struct phrase describe_host(const struct summary *summary);

#endif
