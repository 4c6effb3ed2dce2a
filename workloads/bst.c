#define RECLAIMER "workloads/reclaim/debra.h"

#include "workloads/bst.h"

REUSECTL_WORKLOAD(bst) = {BST_WORKLOAD};
