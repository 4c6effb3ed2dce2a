/* Sets of the outcomes of a litmus test. */
#ifndef TESTS_UNIT_MEMORY_OUTCOMES_H
#define TESTS_UNIT_MEMORY_OUTCOMES_H

#include "tests/fixtures/memory/litmus.h"

enum { MOST_OUTCOMES = 4096 };

struct outcomes {
    uint32_t count;
    struct litmus_outcome items[MOST_OUTCOMES];
};

static inline bool outcomes_have(const struct outcomes *set, const struct litmus_outcome *outcome)
{
    for (uint32_t index = 0; index < set->count; index++) {
        if (memcmp(&set->items[index], outcome, sizeof *outcome) == 0)
            return true;
    }
    return false;
}

static inline void outcomes_add(struct outcomes *set, const struct litmus_outcome *outcome)
{
    if (set->count == MOST_OUTCOMES)
        abort();
    if (!outcomes_have(set, outcome))
        set->items[set->count++] = *outcome;
}

#endif
