/* From a run that failed in the search to a witness that can be shown: repeat, shrink, confirm. */
#ifndef HUNT_CONFIRM_H
#define HUNT_CONFIRM_H

#include "hunt/hunt.h"

enum confirmation {
    CONFIRMED,       /* or the user asked for no more, with --skip-ahead */
    TOO_SLOW,        /* the witness fails by a short cut, and the budget allows no more */
    PASSED_IN_FULL,  /* the witness fails at its narrow width only */
    NOT_REPEATED,    /* there is no witness, and the search should go on */
    CANNOT_CONTINUE, /* hunt->problem says why */
};

/* How the search came by a failure. */
struct origin {
    bool from_snapshot; /* the run had restored one */
    bool from_survey;
};

/* `found` is the search's own run. */
enum confirmation confirm_failure(struct hunt *hunt, struct witness *witness, struct attempt found,
                                  struct origin origin);

/* Adds a run to the hunt's counts. */
void hunt_count_run(struct hunt *hunt, const struct attempt *attempt);

uint64_t hunt_deadline_ns(const struct hunt *hunt);

#endif
