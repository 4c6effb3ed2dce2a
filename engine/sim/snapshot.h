/*
 * Takes a simulated run back to an earlier moment, within the same process. That costs a copy of
 * the run's state, which is far less than a fork().
 *
 * It misses whatever an annotated workload keeps in the C library, such as memory from malloc().
 * So a failure that is found after a restore counts only once a fresh process has repeated it.
 */
#ifndef ENGINE_SIM_SNAPSHOT_H
#define ENGINE_SIM_SNAPSHOT_H

#include "engine/sim/image.h"

/* Start from all zeros. */
struct snapshot {
    struct image image; /* followed by the part of each thread's stack that is in use */
    size_t stacks_offset;
    uint32_t wanted;
    uint64_t highest_sequence;
    uint64_t digest;
    uint64_t skips;
    uint64_t skipped_operations;
    uint32_t attacked_counter;
    uint32_t turns;
};

/* Only the strategy may call these. */
void snapshot_save(struct snapshot *snapshot);
void snapshot_restore(const struct snapshot *snapshot);

/* False under the thread sanitizer, whose record of each stack cannot be restored. */
bool snapshots_are_possible(void);

#endif
