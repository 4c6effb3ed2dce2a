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

REUSECTL_INLINE void add_to(struct adder *adder, uint32_t k)
{
    _Atomic uint64_t *const words = adder->array.words;
    int32_t indexes[REUSECTL_KCAS_MAX];
    uint64_t values[REUSECTL_KCAS_MAX];

    /* Its operations are so short that it is fastest with no bursts. */
    adder_draw(adder, k, k, indexes);
    REUSECTL_UNROLL(2)
    for (size_t each = 0; each < k; each++)
        values[each] = reusectl_word_load(REUSECTL_SITE("floor: read"), &words[indexes[each]]);
    REUSECTL_UNROLL(2)
    for (size_t each = 0; each < k; each++) {
        _Atomic uint64_t *const word = &words[indexes[each]];

        swap(word, values[each], values[each]);
        swap(word, values[each], values[each]);
        adder->added += swap(word, values[each], values[each] + reusectl_encode(1));
    }
    swap(adder->own, 0, 0);
}

REUSECTL_INLINE void add_to_two(void *adder, struct reusectl_worker *worker)
{
    (void)worker;
    add_to(adder, 2);
}

REUSECTL_INLINE void add_to_k(void *adder, struct reusectl_worker *worker)
{
    (void)worker;
    add_to(adder, ((const struct adder *)adder)->k);
}

REUSECTL_INLINE struct adder adder_of(const struct floor *self,
                                      const struct reusectl_worker *worker)
{
    return adder_new(self->array, &self->states[worker->index].word, self->k, worker);
}

static void operate(void *state, struct reusectl_worker *worker)
{
    struct adder adder = adder_of(state, worker);

    add_to_k(&adder, worker);
    adder_hand_back(&adder, worker);
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    struct adder adder = adder_of(state, worker);

    if (adder.k == 2)
        reusectl_repeat(&adder, worker, add_to_two);
    else
        reusectl_repeat(&adder, worker, add_to_k);
    adder_hand_back(&adder, worker);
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
