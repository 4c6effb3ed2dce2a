/*
 * Adds one to a random word by DCSS. DCSS does not say whether its guard matched, so each thread
 * guards with a word of its own, which it opens or shuts beforehand. Helpers read it all the same.
 */
#include "workloads/array.h"

#include <reusectl/dcss.h>

enum { GUARD_OPEN = 0, GUARD_SHUT = 4 };

struct guard {
    _Alignas(REUSECTL_PADDING) _Atomic uint64_t word;
};

struct guarded_array {
    struct array array;
    struct reusectl_dcss dcss;
    struct guard *guards;
};

static void *setup(const struct reusectl_config *config)
{
    struct guarded_array *const self = reusectl_reserve(sizeof *self);

    if (reusectl_dcss_init(&self->dcss, config->threads, config->bits) != REUSECTL_OK)
        return NULL;
    pool_move_to_engine(&self->dcss.pool);
    join_every_slot(&self->dcss.pool);
    array_init(&self->array, config->size, 0);
    self->guards = reusectl_reserve(config->threads * sizeof *self->guards);
    return self;
}

REUSECTL_INLINE void operate(void *state, struct reusectl_worker *worker)
{
    const struct guarded_array *const self = state;
    _Atomic uint64_t *const guard = &self->guards[worker->index].word;
    const uint32_t index = reusectl_below(&worker->random, self->array.size);
    const bool open = reusectl_below(&worker->random, 4) != 0;
    const uint64_t number =
        reusectl_decode(reusectl_dcss_read(&self->dcss, &self->array.words[index]));

    reusectl_log_call(index, ARRAY_READ, 0, number);
    REUSECTL_SAY("DCSS(word[%" PRIu32 "] %" PRIu64 " to %" PRIu64 "), guard %s", index, number,
                 number + 1, open ? "open" : "shut");
    reusectl_probe(REUSECTL_SITE("dcss: set guard"));
    atomic_store(guard, open ? GUARD_OPEN : GUARD_SHUT);

    const bool matched =
        reusectl_dcss(&self->dcss, worker->index, guard, GUARD_OPEN, &self->array.words[index],
                      reusectl_encode(number), reusectl_encode(number + 1)) == REUSECTL_OK;

    if (matched) {
        reusectl_log_call(index, ARRAY_SWAP, number, number + open);
        worker->checksum += open;
    }
    REUSECTL_SAY("DCSS %s", matched && open ? "succeeds" : "fails");
}

static void repeat(void *state, struct reusectl_worker *worker)
{
    reusectl_repeat(state, worker, operate);
}

static bool skip_ahead(void *state, uint64_t tag)
{
    const struct guarded_array *const self = state;

    return skip_in_pool(&self->dcss.pool, tag);
}

static uint64_t descriptor_bytes(const void *state)
{
    const struct guarded_array *const self = state;

    return reusectl_pool_bytes(&self->dcss.pool);
}

REUSECTL_WORKLOAD(dcss) = {
    REUSECTL_HEADER,
    ARRAY_CALLBACKS,
    .name = "dcss",
    .summary = "DCSS that adds one to a word if its guard is open",
    .revision = 1,
    .step = DESCRIPTOR_STEP,
    .descriptors = "reuse",
    .tag_names = {[REUSECTL_DCSS_KIND] = "dcss"},
    .setup = setup,
    .operate = operate,
    .check = array_check_increments,
    .repeat = repeat,
    .skip_ahead = skip_ahead,
    .name_value = array_name_value,
    .descriptor_bytes = descriptor_bytes,
};
