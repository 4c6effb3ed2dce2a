/* The paper's k-CAS experiment: add one to each of k random words. */
#ifndef WORKLOADS_KCAS_H
#define WORKLOADS_KCAS_H

#include "workloads/kcas_array.h"

#include <string.h>

static inline void *kcas_setup(const struct reusectl_config *config)
{
    return kcas_array_new(config, 0);
}

/* Sorts by rank, 16 at a time in vector registers, with no branch. False if two are the same. */
REUSECTL_INLINE bool kcas_sort(int32_t *drawn, uint32_t k, int32_t *sorted)
{
    typedef int32_t lanes __attribute__((vector_size(16)));
    enum { LANES = 4, VECTORS = 4, TILE = LANES * VECTORS };
    int32_t ranks[REUSECTL_KCAS_MAX];
    size_t sum = 0;

    if (k == 2) {
        sorted[0] = drawn[0] < drawn[1] ? drawn[0] : drawn[1];
        sorted[1] = drawn[0] < drawn[1] ? drawn[1] : drawn[0];
        return drawn[0] != drawn[1];
    }
    for (size_t first = 0; first < k; first += TILE) {
        lanes tile[VECTORS];
        lanes counts[VECTORS] = {{0}};

        memcpy(tile, &drawn[first], sizeof tile);
        REUSECTL_UNROLL(4)
        for (size_t other = 0; other < k; other++) {
            REUSECTL_UNROLL(4)
            for (size_t vector = 0; vector < VECTORS; vector++)
                counts[vector] -= tile[vector] > drawn[other];
        }
        memcpy(&ranks[first], counts, sizeof counts);
    }
    REUSECTL_UNROLL(4)
    for (size_t each = 0; each < k; each++) {
        sorted[ranks[each]] = drawn[each];
        sum += (size_t)ranks[each];
    }
    /* Each pair adds one, unless its two are equal. */
    return sum == k * (k - 1) / 2;
}

/* Indexes sort faster than entries do, so it spares k-CAS the trouble. */
REUSECTL_INLINE void kcas_add_to(struct adder *adder, uint32_t k)
{
    _Atomic uint64_t *const words = adder->array.words;
    struct reusectl_kcas_entry entries[REUSECTL_KCAS_MAX];
    int32_t drawn[REUSECTL_KCAS_MAX];
    int32_t indexes[REUSECTL_KCAS_MAX];

    adder_draw(adder, k, drawn);
    if (REUSECTL_UNLIKELY(!kcas_sort(drawn, k, indexes))) {
        /* Copies, since whatever a slow path is given cannot stay in a register. */
        uint64_t random = adder->random;
        int32_t picked[REUSECTL_KCAS_MAX];

        kcas_array_pick(adder->array, &random, k, picked);
        REUSECTL_UNROLL(2)
        for (size_t each = 0; each < k; each++)
            indexes[each] = picked[each];
    }
    kcas_array_read(words, adder->own, indexes, k, reusectl_encode(1), entries, reusectl_kcas_read);
    if (kcas_array_swap(words, adder->own, entries, k, KCAS_SWAPPER))
        adder->added += k;
}

/* Two words is the usual case, and a caller would write it as a constant. */
REUSECTL_INLINE void kcas_add_to_two(void *adder, struct reusectl_worker *worker)
{
    (void)worker;
    kcas_add_to(adder, 2);
}

REUSECTL_INLINE void kcas_add_to_k(void *adder, struct reusectl_worker *worker)
{
    (void)worker;
    kcas_add_to(adder, ((const struct adder *)adder)->k);
}

REUSECTL_INLINE struct adder kcas_adder(const struct kcas_array *self,
                                        const struct reusectl_worker *worker)
{
    return adder_new(self->array, &self->handles[worker->index], self->k, worker);
}

static inline void kcas_operate(void *state, struct reusectl_worker *worker)
{
    struct adder adder = kcas_adder(state, worker);

    kcas_add_to_k(&adder, worker);
    adder_hand_back(&adder, worker);
}

static inline void kcas_repeat(void *state, struct reusectl_worker *worker)
{
    struct adder adder = kcas_adder(state, worker);

    if (adder.k == 2)
        reusectl_repeat(&adder, worker, kcas_add_to_two);
    else
        reusectl_repeat(&adder, worker, kcas_add_to_k);
    adder_hand_back(&adder, worker);
}

#define KCAS_WORKLOAD                                                                       \
    REUSECTL_HEADER, KCAS_ARRAY_CALLBACKS,                                                  \
        .name = "kcas", .summary = "k-CAS that adds one to each of k words", .revision = 1, \
        .setup = kcas_setup, .operate = kcas_operate, .check = array_check_increments,      \
        .repeat = kcas_repeat

#endif
