/*
 * A sequence lock around a pair of words, with a sequence number of SEQUENCE_BITS bits.
 *
 * A writer makes the number odd, writes, and makes it even again. A reader trusts its copy if the
 * number was even and has not changed. A reader that is paused between the two words while the
 * number goes all the way round returns halves of different pairs.
 */
#include <reusectl/adapter.h>

#include <stdatomic.h>
#include <stdlib.h>

#ifndef SEQUENCE_BITS
#define SEQUENCE_BITS 16
#endif

#if SEQUENCE_BITS == 8
typedef uint8_t sequence_t;
#elif SEQUENCE_BITS == 16
typedef uint16_t sequence_t;
#elif SEQUENCE_BITS == 32
typedef uint32_t sequence_t;
#elif SEQUENCE_BITS == 64
typedef uint64_t sequence_t;
#else
#error "SEQUENCE_BITS is 8, 16, 32 or 64"
#endif

struct cell {
    _Atomic sequence_t sequence;
    _Atomic uint64_t words[2];
};

void *reusectl_cell_new(const struct reusectl_config *config)
{
    (void)config;
    return calloc(1, sizeof(struct cell));
}

bool reusectl_cell_write(void *self, uint32_t thread, const uint64_t value[2])
{
    struct cell *const cell = self;
    sequence_t even = atomic_load(&cell->sequence);

    (void)thread;
    if (even % 2 != 0 ||
        !atomic_compare_exchange_strong(&cell->sequence, &even, (sequence_t)(even + 1)))
        return false;
    atomic_store(&cell->words[0], value[0]);
    atomic_store(&cell->words[1], value[1]);
    atomic_store(&cell->sequence, (sequence_t)(even + 2));
    return true;
}

bool reusectl_cell_read(void *self, uint32_t thread, uint64_t value[2])
{
    struct cell *const cell = self;
    const sequence_t before = atomic_load(&cell->sequence);

    (void)thread;
    if (before % 2 != 0)
        return false;
    value[0] = atomic_load(&cell->words[0]);
    value[1] = atomic_load(&cell->words[1]);
    return atomic_load(&cell->sequence) == before;
}
