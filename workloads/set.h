/* What the trees share as sets of keys: the mix of calls, the checksum and the sequential model. */
#ifndef WORKLOADS_SET_H
#define WORKLOADS_SET_H

#include <reusectl/workload.h>

#include <inttypes.h>
#include <stdio.h>

enum set_call { SET_FIND, SET_INSERT, SET_DELETE };

static const char *const set_call_names[] = {"find", "insert", "delete"};

/* A key below `size`, and a call: half of the updates insert, and half delete. */
REUSECTL_INLINE enum set_call set_draw(uint64_t *state, uint64_t size, uint32_t updates,
                                       uint32_t *key)
{
    const uint64_t random = reusectl_random(state);
    const uint64_t percentile = (random & UINT32_MAX) * 100 >> 32;

    *key = (uint32_t)((random >> 32) * size >> 32);
    if (percentile >= updates)
        return SET_FIND;
    return (random & 1) ? SET_INSERT : SET_DELETE;
}

/* Both add up key + 1. */
static inline void set_check_sum(uint64_t sum, uint64_t expected)
{
    if (sum != expected)
        reusectl_fail(REUSECTL_CHECKSUM,
                      "the tree's key checksum is %" PRIu64
                      ", but the inserts and deletes that succeeded give %" PRId64,
                      sum, (int64_t)expected);
}

/* One key, whose state says whether it is in the set. */
static inline enum reusectl_effect set_model(uint64_t *present, uint32_t call, uint64_t argument,
                                             uint64_t result)
{
    const bool was_present = call == SET_INSERT ? !result : result;

    (void)argument;
    if (was_present != *present)
        return REUSECTL_IMPOSSIBLE;
    if (call == SET_FIND || !result)
        return REUSECTL_OBSERVED;
    *present = !was_present;
    return REUSECTL_CHANGED;
}

static inline void set_name_call(uint64_t key, uint32_t call, uint64_t argument, uint64_t result,
                                 char *text, size_t size)
{
    (void)argument;
    snprintf(text, size, "%s(%" PRIu64 ") = %s", set_call_names[call], key,
             result ? "true" : "false");
}

#define SET_CALLBACKS .default_size = 100000, .model = set_model, .name_call = set_name_call

#endif
