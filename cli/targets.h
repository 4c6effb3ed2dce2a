/* From flags to what the engine runs, and back to that from a stored experiment. */
#ifndef CLI_TARGETS_H
#define CLI_TARGETS_H

#include "cli/command.h"
#include "sweep/target.h"

/*
 * --workload x --descriptors x --nodes x --threads, in that order, each checked and with
 * --schedule, --duration, --operations, --size, -k and --updates applied. A flag that suits only
 * some of the workloads is applied to those; one that the user gave and that suits none is refused.
 * On failure there is nothing to free.
 */
bool targets_from_flags(struct targets *targets, const struct arguments *arguments,
                        struct problem *problem);

/*
 * For a command that varies the rest itself: --workload x --descriptors x --nodes only, with each
 * experiment left at that schedule's defaults.
 */
bool workloads_from_flags(struct targets *targets, const struct arguments *arguments,
                          enum schedule schedule, struct problem *problem);

/*
 * Overrides what has a value and suits the target: the first of --threads, --size and -k, and
 * --duration, --operations and --updates. It checks nothing.
 */
void target_apply_flags(struct target *target, const struct arguments *arguments);

void targets_free(struct targets *targets);

/* Whether it names a file: it has a slash, or ends like a shared object or a source. */
bool names_shared_object(const char *name);

/* A built-in's default flavour, a shared object, or a source, which is built. */
bool workload_info_by_name(struct workload_info *info, const char *name, struct problem *problem);

/*
 * What a stored experiment ran on; EX_DATAERR if it is unknown or has changed since. `object`, if
 * not NULL, is where its shared object or source is now.
 */
bool workload_info_of_experiment(struct workload_info *info, const struct experiment *experiment,
                                 const char *object, struct problem *problem);

#endif
