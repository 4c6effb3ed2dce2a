/* The paper's k-CAS experiment: add one to each of k random words. */
#ifndef WORKLOADS_KCAS_H
#define WORKLOADS_KCAS_H

#include "workloads/kcas_array.h"

static inline void *kcas_setup(const struct reusectl_config *config)
{
    return kcas_array_new(config, 0);
}

REUSECTL_INLINE void kcas_operate(void *state, struct reusectl_worker *worker)
{
    const struct kcas_array *const self = state;
    struct reusectl_kcas_entry entries[REUSECTL_KCAS_MAX];

    kcas_array_read(self, worker, entries, reusectl_kcas_read);
    for (uint32_t index = 0; index < self->k; index++)
        entries[index].desired += reusectl_encode(1);
    if (kcas_array_swap(self, worker, entries, reusectl_kcas))
        worker->checksum += self->k;
}

static inline void kcas_repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, kcas_operate);
}

#define KCAS_WORKLOAD                                                                       \
    REUSECTL_HEADER, KCAS_ARRAY_CALLBACKS,                                                  \
        .name = "kcas", .summary = "k-CAS that adds one to each of k words", .revision = 1, \
        .setup = kcas_setup, .operate = kcas_operate, .check = array_check_increments,      \
        .repeat = kcas_repeat

#endif
