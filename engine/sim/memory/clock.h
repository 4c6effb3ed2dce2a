/* Vector clocks, which grow with the number of threads. A zeroed one is empty. */
#ifndef ENGINE_SIM_MEMORY_CLOCK_H
#define ENGINE_SIM_MEMORY_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

struct vector_clock {
    uint32_t length;
    uint64_t *epochs; /* by thread; a thread's first epoch is 1 */
};

static inline uint64_t clock_get(const struct vector_clock *clock, uint32_t thread)
{
    return thread < clock->length ? clock->epochs[thread] : 0;
}

void clock_set(struct vector_clock *clock, uint32_t thread, uint64_t epoch);
/* Raises each epoch to the other clock's. */
void clock_join(struct vector_clock *clock, const struct vector_clock *other);
/* Whether the clock has reached any of the epochs in `events`, where 0 stands for none. */
bool clock_covers_any(const struct vector_clock *clock, const struct vector_clock *events);
void clock_clear(struct vector_clock *clock);

#endif
