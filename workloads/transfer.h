/* Moves units between k words. There are few units, so a word often returns to an old value. */
#ifndef WORKLOADS_TRANSFER_H
#define WORKLOADS_TRANSFER_H

#include "workloads/kcas_array.h"

enum { TRANSFER_UNITS_PER_WORD = 1 };

static inline void *transfer_setup(const struct reusectl_config *config)
{
    return kcas_array_new(config, TRANSFER_UNITS_PER_WORD);
}

/* The checksum adds up how far units have moved. */
REUSECTL_INLINE void transfer_operate(const struct kcas_array *self, struct reusectl_worker *worker,
                                      kcas_reader *read, kcas_swapper *swap)
{
    struct reusectl_kcas_entry entries[REUSECTL_KCAS_MAX];
    int32_t indexes[REUSECTL_KCAS_MAX];
    const struct kcas_handle *const handle = &self->handles[worker->index];
    const uint32_t k = self->k;
    uint64_t moved = 0;

    kcas_array_pick(self->array, &worker->random, k, indexes);
    kcas_array_read(self->array.words, handle, indexes, k, 0, entries, read);
    for (uint32_t to = 1; to < k; to++) {
        if (entries[to - 1].expected == 0)
            continue;
        entries[to - 1].desired -= reusectl_encode(1);
        entries[to].desired += reusectl_encode(1);
        moved += (uint64_t)(entries[to].word - entries[to - 1].word);
    }
    if (kcas_array_swap(self->array.words, handle, entries, k, swap))
        worker->checksum += moved;
}

static inline void transfer_check(void *state, uint64_t checksum)
{
    const struct array *const array = state;
    uint64_t units = 0;
    uint64_t moved = 0;

    for (uint64_t index = 0; index < array->size; index++) {
        const uint64_t number = array_final(array, index);

        units += number;
        moved += index * (number - TRANSFER_UNITS_PER_WORD);
    }
    if (units != array->size * TRANSFER_UNITS_PER_WORD)
        reusectl_fail(REUSECTL_CHECKSUM, "the words add up to %" PRIu64 ", and began with %" PRIu64,
                      units, array->size * TRANSFER_UNITS_PER_WORD);
    if (moved != checksum)
        reusectl_fail(REUSECTL_CHECKSUM,
                      "the units are not where the transfers that succeeded would leave them");
}

REUSECTL_INLINE void transfer_operate_soundly(void *state, struct reusectl_worker *worker)
{
    transfer_operate(state, worker, reusectl_kcas_read, KCAS_SWAPPER);
}

static inline void transfer_repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, transfer_operate_soundly);
}

#define TRANSFER_WORKLOAD                                                              \
    REUSECTL_HEADER, KCAS_ARRAY_CALLBACKS,                                             \
        .name = "transfer",                                                            \
        .summary = "k-CAS that moves amounts between words, so that values come back", \
        .revision = 1, .setup = transfer_setup, .operate = transfer_operate_soundly,   \
        .check = transfer_check, .repeat = transfer_repeat

#endif
