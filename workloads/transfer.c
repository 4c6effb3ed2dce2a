#include "workloads/transfer.h"

REUSECTL_WORKLOAD(transfer) = {TRANSFER_WORKLOAD};
