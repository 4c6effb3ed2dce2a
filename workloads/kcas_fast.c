#include "workloads/kcas_fast.h"

#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(kcas_fast) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_fast) = {TRANSFER_WORKLOAD};
