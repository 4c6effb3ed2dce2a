/*
 * Makes the k-CAS workloads use both paths on the same words: even threads take the fast one.
 * Include it before them.
 */
#ifndef WORKLOADS_KCAS_MIXED_H
#define WORKLOADS_KCAS_MIXED_H

#define KCAS_SWAPPER kcas_by_either_path
#define KCAS_FLAVOUR "mixed"

#include <reusectl/workload.h>

#include <reusectl/kcas_fast.h>

REUSECTL_INLINE enum reusectl_status kcas_by_either_path(const struct reusectl_kcas *kcas,
                                                         uint32_t slot,
                                                         const struct reusectl_kcas_entry *entries,
                                                         uint32_t count)
{
    return slot % 2 == 0 ? reusectl_kcas_fast(kcas, slot, entries, count)
                         : reusectl_kcas(kcas, slot, entries, count);
}

#endif
