/* Makes a failing interleaving smaller, one edit at a time. An edit stays only if the run still
 * fails. */
#ifndef HUNT_SHRINK_H
#define HUNT_SHRINK_H

#include "hunt/attempt.h"

struct shrinking {
    const struct workload_info *info;
    bool keep_threads; /* the user chose how many */
    bool keep_size;
    bool shun_history; /* take no failure that only the history detector sees */
    struct cancel_check cancel;
};

/* The witness fails when it comes in, and whenever this returns. */
void shrink(struct witness *witness, const struct shrinking *shrinking);

#endif
