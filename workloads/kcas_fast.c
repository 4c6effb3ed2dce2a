/* The k-CAS workloads on the fast path. */
#define KCAS_SWAPPER reusectl_kcas_fast
#define KCAS_FLAVOUR "fast"

#include <reusectl/workload.h>

#include <reusectl/kcas_fast.h>

#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(kcas_fast) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_fast) = {TRANSFER_WORKLOAD};
