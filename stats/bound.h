/*
 * The cautious bound is an upper limit on the hazard at a width that may never have been tested.
 *
 * It assumes one thing: that each further bit halves the hazard, because a stale tag then has
 * twice as many values to miss. It takes the top of the 95% interval at a tested width, the anchor,
 * and halves it once for each bit from there. Of the possible anchors it uses the one that gives
 * the least hazard. None is narrower than the widest failure, since a curve can have a plateau.
 *
 * People ship on this figure, so it is withheld unless the data support it. An anchor must be a
 * width at which counters wrapped and most trials passed, and the widest counts must not contradict
 * halving. An undecided trial counts as a failure, so that the bound holds whatever it hid.
 * bench/cautious-bound counts how often it holds.
 */
#ifndef STATS_BOUND_H
#define STATS_BOUND_H

#include "record/summary.h"

/* The reasons for withholding a bound come in rising order of how much they tell the user. */
enum bound_status {
    BOUND_GIVEN,
    BOUND_UNTESTED,     /* there are no trials at this width or a narrower one */
    BOUND_NO_WRAPS,     /* counters did not wrap at `at_bits` */
    BOUND_TOO_FEW,      /* for all that the few trials at `at_bits` show, most may fail */
    BOUND_SATURATED,    /* too many trials failed at `at_bits` for the hazard to be read */
    BOUND_UNDECIDED,    /* too many trials were undecided at `at_bits` */
    BOUND_CONTRADICTED, /* more failed at `at_bits` than halving from `from_bits` allows */
    BOUND_OTHER_BUG,    /* trials failed at `at_bits`, where no counter had wrapped */
    BOUND_OTHER_WIDTH,  /* the code does not have this width */
};

struct cautious_bound {
    enum bound_status status;
    double hazard;      /* per trial; NaN unless it is given */
    uint32_t from_bits; /* the anchor */
    uint32_t at_bits;
};

struct cautious_bound cautious_bound(const struct tally widths[MAX_BITS + 1], uint32_t bits);

/* The limit that the trials of one width give for that width itself, with no halving. */
struct cautious_bound direct_bound(const struct tally widths[MAX_BITS + 1], uint32_t bits);

/*
 * For trials that do not report their wraps: they ran so few operations that a counter of this
 * width can hardly have wrapped.
 */
bool too_short_to_wrap(const struct tally *tally, uint32_t bits);

/* The widest width at which trials failed although no counter wrapped; 0 if there is none. */
uint32_t failure_without_wrap(const struct tally widths[MAX_BITS + 1]);

#endif
