/* The k-CAS workloads with both paths on the same words: even threads take the fast one. */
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

#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(kcas_mixed) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_mixed) = {TRANSFER_WORKLOAD};
