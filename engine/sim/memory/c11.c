#include "engine/sim/memory/c11.h"

#include "engine/child/verdict.h"

void (*weak_memory_on_race)(const struct data_race *race);
bool weak_memory_has_unseen_atomics;

const char *memory_order_name(memory_order order)
{
    static const char *const names[] = {"relaxed", "consume", "acquire",
                                        "release", "acq_rel", "seq_cst"};

    return order <= memory_order_seq_cst ? names[order] : "unknown";
}

const struct weak_memory *c11_open(const struct trial_context *run)
{
    (void)run;
    verdict_give(OUTCOME_ERROR, "this build has no C11 memory model");
}
