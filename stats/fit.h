/* Binomial statistics. Intervals are 95%, and a value that does not exist is NaN. */
#ifndef STATS_FIT_H
#define STATS_FIT_H

#include "record/summary.h"

#define Z_95 1.959963984540054

struct interval {
    double low;
    double high;
};

/* Only a falling curve has a sigmoid. */
enum shape {
    SHAPE_FALLING,
    SHAPE_NO_TRIALS,
    SHAPE_NEVER_WRAPPED,
    SHAPE_ALL_PASS,
    SHAPE_ALL_FAIL,
    SHAPE_ONE_WIDTH,
    SHAPE_STEP, /* at most one width between all failing and none: the best slope is infinite */
    SHAPE_NOT_FALLING,
};

/* p(B) = 1 / (1 + exp(slope * (B - midpoint))) */
struct sigmoid {
    enum shape shape;
    uint32_t narrowest; /* of the widths that count as evidence */
    uint32_t widest;
    uint32_t widest_failure;
    uint32_t narrowest_pass;
    double slope;
    double slope_error;
    double midpoint;
    double midpoint_error;
    struct interval midpoint_interval; /* Fieller's; NaN where the slope may well be zero */
    double deviance;
    double p_value; /* of so great a deviance, were the curve a sigmoid */

    /* The log odds at `centre` are uncorrelated with the slope. */
    double centre;
    double centre_error;
};

struct interval wilson_interval(uint64_t failures, uint64_t trials);
double failure_share(const struct tally *tally);
/* -ln(1 - p), and back. */
double hazard_of(double probability);
double probability_of(double hazard);
/* ln(1 + e^x), without overflow: the hazard at log odds x. */
double softplus(double x);

/* It has trials, and its counters are not known to have stayed short of wrapping. */
bool is_evidence(const struct tally *tally);

/* By maximum likelihood, over the widths that are evidence. */
struct sigmoid sigmoid_fit(const struct tally widths[MAX_BITS + 1]);
bool sigmoid_fits_badly(const struct sigmoid *fit);
/* The hazard per trial, moved up by `errors` standard errors: 0 for the curve, Z_95 for its band.
 */
double sigmoid_hazard(const struct sigmoid *fit, double bits, double errors);
/* The curve that Arbel-Raviv and Brown fitted: a BST, 64 hardware threads, 100 ms trials. */
double paper_hazard(double bits);

/* An upper bound that assumes only that each further bit halves the hazard. */
struct cautious_bound {
    double hazard;
    uint32_t from_bits; /* the tested width that it rests on */
};

struct cautious_bound cautious_bound(const struct tally widths[MAX_BITS + 1], uint32_t bits);

#endif
