/* Which widths a run of stress or soak gives each target. */
#ifndef CLI_WIDTHS_H
#define CLI_WIDTHS_H

#include "cli/command.h"
#include "report/write/phrase.h"
#include "sweep/target.h"

/*
 * Sets each target's `widths`. Code that reads config->bits gets `wanted`. Code that has a width of
 * its own gets that of its narrowest counter, or NO_BITS, and --bits is refused if there is no
 * other kind. With `silent`, the counter is not mentioned.
 */
bool widths_choose(struct targets *targets, const struct arguments *arguments, uint64_t wanted,
                   bool silent, struct problem *problem);

/* As in " at 2..7,9 bits", to follow a workload's name. It is empty for NO_BITS. */
struct phrase widths_phrase(uint64_t widths);

#endif
