/* Descriptors, and the tree's nodes, reclaimed by DEBRA. */
#define RECLAIMER "workloads/reclaim/debra.h"
#define REUSECTL_OWN_DESCRIPTORS

#include "workloads/bst.h"
#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(bst_debra) = {BST_WORKLOAD};
REUSECTL_WORKLOAD(kcas_debra) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_debra) = {TRANSFER_WORKLOAD};
