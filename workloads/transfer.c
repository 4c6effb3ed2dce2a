#include "workloads/transfer.h"

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    transfer_operate(state, worker, reusectl_kcas_read, reusectl_kcas);
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

REUSECTL_WORKLOAD(transfer) = {
    REUSECTL_HEADER,
    KCAS_ARRAY_CALLBACKS,
    .name = "transfer",
    .summary = "k-CAS that moves amounts between words, so that values come back",
    .revision = 1,
    .setup = transfer_setup,
    .operate = operate,
    .check = transfer_check,
    .repeat = repeat,
};
