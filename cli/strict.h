/* --strict: exit status 2 for a pass that rests on something that was not checked. */
#ifndef CLI_STRICT_H
#define CLI_STRICT_H

#include "cli/command.h"
#include "engine/workload_info.h"
#include "record/summary.h"

/*
 * Returns the status to exit with, given the status so far and all trials of one experiment. Under
 * --strict it turns a pass into EXIT_INCONCLUSIVE, and says why, if a trial was undecided or
 * spoiled, a race was ignored, or the hooks could not see the code's atomics. Its result can be
 * passed in again for the next experiment.
 */
int strict_status(const struct arguments *arguments, int status, const struct workload_info *info,
                  const struct experiment *experiment, const struct tally *tally);

/* The same for a reason that only the caller knows of: a clause with no capital and no full stop.
 */
int strict_object(const struct arguments *arguments, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
