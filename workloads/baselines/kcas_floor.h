/*
 * The limits for k-CAS: the same random loads, then as many bare CAS instructions as an algorithm
 * needs without contention, and nothing else. They are not atomic.
 *
 * Each word gets the CASes that would lock it and the one that would release it, of which the last
 * adds one. The thread's own state gets the one that would decide. The paper's algorithm locks
 * every word but the first by two, which makes 3k in all. The fast path locks each by one: 2k + 1.
 * A source file chooses between them with FLOOR_LOCKS_BY_DCSS.
 */
#ifndef WORKLOADS_BASELINES_KCAS_FLOOR_H
#define WORKLOADS_BASELINES_KCAS_FLOOR_H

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

    adder_draw(adder, k, indexes);
    REUSECTL_UNROLL(2)
    for (size_t each = 0; each < k; each++)
        values[each] = reusectl_word_load(REUSECTL_SITE("floor: read"), &words[indexes[each]]);
    REUSECTL_UNROLL(2)
    for (size_t each = 0; each < k; each++) {
        _Atomic uint64_t *const word = &words[indexes[each]];

        swap(word, values[each], values[each]);
        if (FLOOR_LOCKS_BY_DCSS && each > 0)
            swap(word, values[each], values[each]);
        adder->added += swap(word, values[each], values[each] + reusectl_encode(1));
    }
    swap(adder->own, 0, 0);
}

REUSECTL_INLINE struct adder adder_of(const struct floor *self,
                                      const struct reusectl_worker *worker)
{
    return adder_new(self->array, &self->states[worker->index].word, self->k, worker);
}

/* As in workloads/kcas.h, a k of 2 is a constant in the timed loop. */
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

#define FLOOR_WORKLOAD                                                                          \
    REUSECTL_HEADER, .name = "kcas", .traits = REUSECTL_USES_K | REUSECTL_NO_WIDTH,             \
                     .bytes_per_element = sizeof(uint64_t), .setup = setup, .operate = operate, \
                     .check = array_check_increments, .repeat = repeat

#endif
