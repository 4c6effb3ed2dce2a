/* Descriptors, and the tree's nodes, reclaimed by RCU. */
#define RECLAIMER "workloads/reclaim/rcu.h"
#define REUSECTL_OWN_DESCRIPTORS

#include "workloads/bst.h"
#include "workloads/kcas.h"
#include "workloads/transfer.h"

REUSECTL_WORKLOAD(bst_rcu) = {BST_WORKLOAD};
REUSECTL_WORKLOAD(kcas_rcu) = {KCAS_WORKLOAD};
REUSECTL_WORKLOAD(transfer_rcu) = {TRANSFER_WORKLOAD};
