#include "workloads/kcas_mixed.h"

#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(kcas_mixed) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_mixed) = {TRANSFER_WORKLOAD};
