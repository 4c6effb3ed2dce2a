/*
 * The statistics turn counts into figures. They read nothing and format nothing.
 *
 * This file describes what was measured: an interval for each width's failure probability, and a
 * sigmoid fitted to all widths by maximum likelihood. bound.h extrapolates from the counts with
 * fewer assumptions than the sigmoid, near_miss.h does so from a census, and advice.h chooses a
 * width by one or the other.
 *
 * Throughout, intervals are 95%, and a value that does not exist is NaN. Spoiled trials are in no
 * count, and an undecided trial is never taken for a pass.
 */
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
    SHAPE_UNDECIDED,   /* no trial at a width that wrapped was decided */
    SHAPE_FIXED_WIDTH, /* the code has a width of its own, or no counter at all */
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
/* Its top counts undecided trials as failures. There is none if every trial was undecided. */
struct interval failure_interval(const struct tally *tally);
/* Of the trials that were decided. */
double failure_share(const struct tally *tally);
/* -ln(1 - p), and back. */
double hazard_of(double probability);
double probability_of(double hazard);
/* ln(1 + e^x), without overflow: the hazard at log odds x. */
double softplus(double x);

/* It has decided trials, and its counters are not known to have stayed short of wrapping. */
bool is_evidence(const struct tally *tally);

/* By maximum likelihood, over the widths that are evidence. */
struct sigmoid sigmoid_fit(const struct tally widths[MAX_BITS + 1]);
/* A fit that was not made, for this reason. */
struct sigmoid no_sigmoid(enum shape shape);
bool sigmoid_fits_badly(const struct sigmoid *fit);
/* The hazard per trial, raised by `errors` standard errors: 0 for the curve, Z_95 for its band. */
double sigmoid_hazard(const struct sigmoid *fit, double bits, double errors);
/* The curve that Arbel-Raviv and Brown fitted: a BST, 64 hardware threads, 100 ms trials. */
double paper_hazard(double bits);

#endif
