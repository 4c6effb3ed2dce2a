/* An array of words that hold numbers, with their sequential model and their names. */
#ifndef WORKLOADS_ARRAY_H
#define WORKLOADS_ARRAY_H

#include "workloads/descriptors.h"

#include <inttypes.h>

/* A swap's argument is the old number, and its result the new one. */
enum array_call { ARRAY_READ, ARRAY_SWAP };

/* It comes first in a workload's state, so that the callbacks here can be given that. */
struct array {
    _Atomic uint64_t *words;
    uint64_t size;
};

static inline void array_init(struct array *array, uint64_t size, uint64_t number)
{
    array->words = reusectl_reserve(size * sizeof *array->words);
    array->size = size;
    for (uint64_t index = 0; index < size; index++) {
        atomic_init(&array->words[index], reusectl_encode(number));
        if (number != 0)
            reusectl_log_call(index, ARRAY_SWAP, 0, number);
    }
}

/* Two indexes from Knuth's linear congruence. Its weak low half gets the high one mixed in. */
REUSECTL_INLINE void array_draw_two(uint64_t *random, uint64_t size, int32_t *indexes)
{
    *random = *random * UINT64_C(6364136223846793005) + 1;
    indexes[0] = (int32_t)((*random >> 32) * size >> 32);
    indexes[1] = (int32_t)((uint32_t)(*random ^ *random >> 32) * size >> 32);
}

/* A worker's copy of what each operation needs, which a timed loop can keep in registers. */
struct adder {
    struct array array;
    void *own; /* the workload's, for this worker */
    uint32_t k;
    uint64_t random;
    uint64_t added;
};

REUSECTL_INLINE struct adder adder_new(struct array array, void *own, uint32_t k,
                                       const struct reusectl_worker *worker)
{
    return (struct adder){array, own, k, worker->random, 0};
}

REUSECTL_INLINE void adder_hand_back(const struct adder *adder, struct reusectl_worker *worker)
{
    worker->random = adder->random;
    worker->checksum += adder->added;
}

/* Draws k indexes, which may repeat. `indexes` has an even size. */
REUSECTL_INLINE void adder_draw(struct adder *adder, uint32_t k, int32_t *indexes)
{
    for (size_t drawn = 0; drawn < k; drawn += 2)
        array_draw_two(&adder->random, adder->array.size, &indexes[drawn]);
}

/* A word's number, once all threads have stopped. */
static inline uint64_t array_final(const struct array *array, uint64_t index)
{
    const uint64_t word = atomic_load_explicit(&array->words[index], memory_order_relaxed);

    if (reusectl_is_tag(word))
        reusectl_fail(REUSECTL_STRUCTURE, "word[%" PRIu64 "] is left holding a tag of T%" PRIu32,
                      index, reusectl_tag_owner(word));
    reusectl_log_call(index, ARRAY_READ, 0, reusectl_decode(word));
    return reusectl_decode(word);
}

/* The check of a workload whose checksum counts its increments. */
static inline void array_check_increments(void *state, uint64_t checksum)
{
    const struct array *const array = state;
    uint64_t sum = 0;

    for (uint64_t index = 0; index < array->size; index++)
        sum += array_final(array, index);
    if (sum != checksum)
        reusectl_fail(REUSECTL_CHECKSUM,
                      "the words add up to %" PRIu64 ", but %" PRIu64 " increments succeeded", sum,
                      checksum);
}

static inline enum reusectl_effect array_model(uint64_t *number, uint32_t call, uint64_t argument,
                                               uint64_t result)
{
    if (*number != (call == ARRAY_READ ? result : argument))
        return REUSECTL_IMPOSSIBLE;
    if (*number == result)
        return REUSECTL_OBSERVED;
    *number = result;
    return REUSECTL_CHANGED;
}

static inline bool array_holds(const struct array *array, const void *where)
{
    return lies_within(where, array->words, array->size * sizeof *array->words);
}

static inline bool array_name_place(const void *state, const void *where, char *text, size_t size)
{
    const struct array *const array = state;

    return array_holds(array, where) &&
           snprintf(text, size, "word[%td]", (const _Atomic uint64_t *)where - array->words) > 0;
}

static inline bool array_name_value(const void *state, const void *where, uint64_t value,
                                    char *text, size_t size)
{
    return array_holds(state, where) && !reusectl_is_tag(value) &&
           snprintf(text, size, "%" PRIu64, reusectl_decode(value)) > 0;
}

static inline void array_name_call(uint64_t index, uint32_t call, uint64_t argument,
                                   uint64_t result, char *text, size_t size)
{
    if (call == ARRAY_READ)
        snprintf(text, size, "read of %" PRIu64 " from word[%" PRIu64 "]", result, index);
    else
        snprintf(text, size, "change of word[%" PRIu64 "] from %" PRIu64 " to %" PRIu64, index,
                 argument, result);
}

#define ARRAY_CALLBACKS                                                                          \
    .bytes_per_element = sizeof(uint64_t), .model = array_model, .name_place = array_name_place, \
    .name_call = array_name_call

#endif
