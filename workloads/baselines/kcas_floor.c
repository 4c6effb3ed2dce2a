/*
 * The limit for k-CAS: the same random loads, then 3k + 1 bare CAS instructions, and nothing else.
 * It is not atomic. Each word gets the two CASes that would lock it and the one that would release
 * it, of which the last adds one; the thread's own state gets the one that would decide.
 */
#include "workloads/array.h"

#include <reusectl/kcas.h>

struct state {
    _Alignas(REUSECTL_PADDING) _Atomic uint64_t word;
};

struct floor {
    struct array array;
    struct state *states;
    uint32_t k;
};

static void *setup(const struct reusectl_config *config)
{
    struct floor *const self = reusectl_reserve(sizeof *self);

    array_init(&self->array, config->size, 0);
    self->states = reusectl_reserve(config->threads * sizeof *self->states);
    self->k = config->k;
    return self;
}

REUSECTL_INLINE bool swap(_Atomic uint64_t *word, uint64_t expected, uint64_t desired)
{
    reusectl_probe(REUSECTL_SITE("floor: CAS"));
    return atomic_compare_exchange_strong(word, &expected, desired);
}

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    const struct floor *const self = state;
    const uint32_t k = self->k;
    _Atomic uint64_t *words[REUSECTL_KCAS_MAX];
    uint64_t values[REUSECTL_KCAS_MAX];
    uint64_t added = 0;

    for (uint32_t index = 0; index < k; index++) {
        words[index] = &self->array.words[reusectl_below(&worker->random, self->array.size)];
        array_prefetch(words[index]);
    }
    for (uint32_t index = 0; index < k; index++)
        values[index] = reusectl_word_load(REUSECTL_SITE("floor: read"), words[index]);
    for (uint32_t index = 0; index < k; index++) {
        swap(words[index], values[index], values[index]);
        swap(words[index], values[index], values[index]);
        added += swap(words[index], values[index], values[index] + reusectl_encode(1));
    }
    swap(&self->states[worker->index].word, 0, 0);
    worker->checksum += added;
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

REUSECTL_WORKLOAD(kcas_floor) = {
    REUSECTL_HEADER,
    .name = "kcas",
    .summary = "the loads and the 3k + 1 CASes of k-CAS, and nothing else",
    .revision = 1,
    .traits = REUSECTL_USES_K | REUSECTL_NO_WIDTH,
    .bytes_per_element = sizeof(uint64_t),
    .descriptors = "floor",
    .setup = setup,
    .operate = operate,
    .check = array_check_increments,
    .repeat = repeat,
};
