/* What every format says about one experiment, worked out once. */
#ifndef REPORT_ANALYSIS_H
#define REPORT_ANALYSIS_H

#include "report/report.h"
#include "report/write/human.h"
#include "report/write/phrase.h"
#include "stats/advice.h"
#include "stats/bound.h"
#include "stats/fit.h"
#include "stats/near_miss.h"

struct analysis {
    const struct summary *summary;
    const struct census *census; /* NULL unless it has trials or counters */
    struct tally total;
    struct sigmoid fit;
    struct harm harm;
    bool simulated;
    bool fixed_width; /* the code has a width of its own, or no counter: nothing is extrapolated */
    bool census_predicts; /* the census is evidence about other widths */
    double trial_length; /* in seconds, or in operations if simulated; so are all the times below */
};

/* Expected times to failure. NaN where there is none. */
struct estimate {
    double sigmoid;
    struct interval sigmoid_interval;
    double cautious;
    struct cautious_bound bound; /* what that rests on, or why there is none */
    double census_bound;
    double census_prediction;
    bool extrapolated; /* the width lies outside those that were seen to fail */
};

struct analysis analyse(const struct summary *summary);
struct cautious_bound cautious_bound_of(const struct analysis *analysis, uint32_t bits);
struct estimate estimate_at(const struct analysis *analysis, uint32_t bits);
/* The census's bound on the hazard per trial. */
double census_hazard(const struct analysis *analysis, uint32_t bits);
/* Per trial, from the census and the share that does harm. */
double predicted_hazard(const struct analysis *analysis, uint32_t bits);
/* "4.6 hours", or "17 million ops". */
struct human human_length(const struct analysis *analysis, double length);
/* "4.8 to 371 years" */
struct phrase human_lengths(const struct analysis *analysis, struct interval lengths);

/* Why a bound is withheld, as a clause. Empty if it is given. */
struct phrase explain_bound(const struct analysis *analysis, struct cautious_bound bound);
/* Why there is no sigmoid, in a sentence. Empty if there is one. */
struct phrase explain_shape(const struct sigmoid *fit);

/* The user asked for a width, with --target or --worst-stall. */
bool wants_advice(const struct report *report);
struct advice advice_for(const struct analysis *analysis, const struct report *report);
/* What the advised width rests on, or why there is none, in whole sentences. */
struct phrase explain_advice(const struct analysis *analysis, const struct report *report);

/* It has trials, if only spoiled ones. */
bool was_tried(const struct tally *tally);
/* The user asked about this width, or it is one of the usual four. */
bool is_asked_about(const struct report *report, uint32_t bits);
/* So is the width that the code itself has. */
bool is_estimated(const struct analysis *analysis, const struct report *report, uint32_t bits);
/* The width to quote where there is room for only one. */
uint32_t headline_bits(const struct analysis *analysis, const struct report *report);
/* False for a counts file, which has only a trial's length, and a label in place of a path. */
bool has_parameters(const struct summary *summary);
/* It has main(), and a trial is one execution of it, which has no set length. */
bool is_program(const struct summary *summary);
/* Its descriptors are reclaimed, so it has no sequence numbers, and a width means nothing. */
bool is_control(const struct summary *summary);

/* These hold users' text, not yet escaped. */
struct phrase describe_briefly(const struct summary *summary);
/* One of the findings: its number, and whatever sets it apart from the others. */
struct phrase describe_among(const struct findings *findings, const struct summary *summary);
struct phrase describe_length(const struct summary *summary);
struct phrase describe_parameters(const struct summary *summary);
struct phrase describe_host(const struct summary *summary);
/* "12 bits", or "no known width". */
struct human describe_width(uint32_t bits);
/* "8 to 12 bits", or "12 bits" if the two are the same. */
struct human describe_widths(uint32_t narrowest, uint32_t widest);

#endif
