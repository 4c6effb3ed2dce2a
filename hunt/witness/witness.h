/* A simulated run that fails, as data and as the text file that docs/witnesses.md describes. */
#ifndef HUNT_WITNESS_WITNESS_H
#define HUNT_WITNESS_WITNESS_H

#include "engine/sim/plan.h"
#include "record/problem.h"
#include "record/trace.h"

#include <stddef.h>
#include <stdio.h>

enum { WITNESS_VERSION = 2, WITNESS_MAX_BYTES = 8 << 20 };

/* What tells one run of an interleaving from a different one. */
struct ending {
    enum outcome outcome;
    uint64_t steps;
    uint64_t digest;
};

struct witness {
    struct experiment experiment;
    uint32_t bits;
    uint64_t seed;
    struct ending ending;
    bool confirmed;  /* some run that skipped no operation has had this ending */
    bool skip_ahead; /* the user accepted an extrapolated failure, with --skip-ahead */
    struct found_counters counters; /* the one that was attacked comes first */
    struct interleaving interleaving;
    struct trace trace; /* it has no events if none was recorded; witness_copy() leaves it out */
};

static inline void witness_copy(struct witness *to, const struct witness *from)
{
    memcpy(to, from, offsetof(struct witness, interleaving));
    interleaving_copy(&to->interleaving, &from->interleaving);
}

/* False if there was no memory. Errors of the stream are the caller's to find. */
bool witness_write(FILE *out, const struct witness *witness);

/* Any bytes may come in. `name` is for messages, and bad ones get EX_DATAERR. */
bool witness_parse(struct witness *witness, const char *bytes, size_t size, const char *name,
                   struct problem *problem);
bool witness_load(struct witness *witness, const char *path, struct problem *problem);

#endif
