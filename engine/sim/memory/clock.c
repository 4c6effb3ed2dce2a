#include "engine/sim/memory/clock.h"

#include "engine/sim/memory/pool.h"

enum { LEAST_LENGTH = 4 };

static void reserve(struct vector_clock *clock, uint32_t threads)
{
    uint32_t length = LEAST_LENGTH;

    if (threads <= clock->length)
        return;
    while (length < threads)
        length *= 2;
    clock->epochs = pool_grow(clock->epochs, clock->length * sizeof *clock->epochs,
                              length * sizeof *clock->epochs);
    clock->length = length;
}

void clock_set(struct vector_clock *clock, uint32_t thread, uint64_t epoch)
{
    reserve(clock, thread + 1);
    clock->epochs[thread] = epoch;
}

void clock_join(struct vector_clock *clock, const struct vector_clock *other)
{
    reserve(clock, other->length);
    for (uint32_t thread = 0; thread < other->length; thread++) {
        if (clock->epochs[thread] < other->epochs[thread])
            clock->epochs[thread] = other->epochs[thread];
    }
}

bool clock_covers_any(const struct vector_clock *clock, const struct vector_clock *events)
{
    for (uint32_t thread = 0; thread < events->length; thread++) {
        if (events->epochs[thread] != 0 && events->epochs[thread] <= clock_get(clock, thread))
            return true;
    }
    return false;
}

void clock_clear(struct vector_clock *clock)
{
    pool_free(clock->epochs, clock->length * sizeof *clock->epochs);
    *clock = (struct vector_clock){0};
}
