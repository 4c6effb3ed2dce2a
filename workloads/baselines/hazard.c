/* Descriptors reclaimed by hazard pointers. Not for the tree, whose searches pass removed nodes. */
#define RECLAIMER "workloads/reclaim/hazard.h"
#define REUSECTL_OWN_DESCRIPTORS

#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(kcas_hazard) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_hazard) = {TRANSFER_WORKLOAD};
