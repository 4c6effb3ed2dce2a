/* The tree with its nodes reclaimed by RCU, and its descriptors reused. */
#define RECLAIMER "workloads/reclaim/rcu.h"

#include "workloads/bst.h"

REUSECTL_WORKLOAD(bst_rcu_nodes) = {BST_WORKLOAD};
