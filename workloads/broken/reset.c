/*
 * Wrong on purpose: now and then a thread starts its sequence numbers again, as one would that
 * left and joined with a freshly zeroed descriptor. Old tags then come back at any width.
 */
#include "workloads/transfer.h"

enum { OPERATIONS_PER_RESET = 16 };

static void operate(void *state, struct reusectl_worker *worker)
{
    if (reusectl_below(&worker->random, OPERATIONS_PER_RESET) == 0) {
        REUSECTL_SAY("resets its sequence numbers to 0");
        kcas_array_skip_ahead(state, reusectl_tag(REUSECTL_KCAS_KIND, worker->index, 0));
        kcas_array_skip_ahead(state, reusectl_tag(REUSECTL_DCSS_KIND, worker->index, 0));
    }
    transfer_operate(state, worker, reusectl_kcas_read, reusectl_kcas);
}

REUSECTL_WORKLOAD(broken_reset) = {
    REUSECTL_HEADER,
    KCAS_ARRAY_CALLBACKS,
    .name = "broken-reset",
    .summary = "wrong on purpose: transfer, with sequence numbers that start again",
    .revision = 1,
    .default_size = 4,
    .setup = transfer_setup,
    .operate = operate,
    .check = transfer_check,
};
