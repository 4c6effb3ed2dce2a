/* How long a soak's trials must be for counters to wrap. */
#ifndef SWEEP_TRIAL_LENGTH_H
#define SWEEP_TRIAL_LENGTH_H

#include <stdint.h>

/*
 * A length for trials at `bits`, given that in those of `length` a counter typically got to
 * `reached`. It is a round multiple of `unit`, longer than `length` and at most `longest`; or 0 if
 * none of those is likely to wrap. Lengths are in nanoseconds or in operations.
 */
uint64_t length_to_wrap(uint32_t bits, uint64_t length, double reached, uint64_t unit,
                        double longest);

#endif
