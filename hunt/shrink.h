/* Makes a failing interleaving smaller, one edit at a time. An edit stays only if the run still
 * fails. */
#ifndef HUNT_SHRINK_H
#define HUNT_SHRINK_H

#include "hunt/attempt.h"

struct shrinking {
    const struct workload_info *info;
    bool keep_threads; /* the user chose how many */
    bool keep_size;
    bool fast_forward;
    const struct order_changes *orders;
    struct cancel_check cancel;
};

/* The witness fails when it comes in, and whenever this returns. `latest` is kept a run of it. */
void shrink(struct witness *witness, struct attempt *latest, const struct shrinking *shrinking);

#endif
