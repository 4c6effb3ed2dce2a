/* Wrong on purpose: two ways to get a shared counter wrong, each seen by a different detector. */
#include "workloads/array.h"

static void *setup(const struct reusectl_config *config)
{
    struct array *const array = reusectl_reserve(sizeof *array);

    array_init(array, config->size, 0);
    return array;
}

/* The bug: a load and a store are no atomic increment. */
static void lose_updates(void *state, struct reusectl_worker *worker)
{
    const struct array *const array = state;
    const struct reusectl_site *const store = REUSECTL_SITE("counter: store");
    _Atomic uint64_t *const word = &array->words[reusectl_below(&worker->random, array->size)];
    const uint64_t value = reusectl_word_load(REUSECTL_SITE("counter: load"), word);

    REUSECTL_SAY("loads %" PRIu64 " from word[%td]", reusectl_decode(value), word - array->words);
    reusectl_probe(store);

    const uint64_t overwritten = atomic_exchange(word, value + reusectl_encode(1));

    reusectl_wrote(store, word, overwritten, value + reusectl_encode(1));
    worker->checksum++;
}

/* The bug: the increment is atomic, but the ticket is read apart from it. */
static void repeat_tickets(void *state, struct reusectl_worker *worker)
{
    const struct array *const array = state;
    const struct reusectl_site *const add = REUSECTL_SITE("ticket: add");
    const uint32_t index = reusectl_below(&worker->random, array->size);
    _Atomic uint64_t *const word = &array->words[index];
    const uint64_t ticket =
        reusectl_decode(reusectl_word_load(REUSECTL_SITE("ticket: load"), word));

    REUSECTL_SAY("takes ticket %" PRIu64 " from word[%" PRIu32 "]", ticket, index);
    reusectl_probe(add);

    const uint64_t before = atomic_fetch_add(word, reusectl_encode(1));

    reusectl_wrote(add, word, before, before + reusectl_encode(1));
    reusectl_log_call(index, ARRAY_SWAP, ticket, ticket + 1);
    worker->checksum++;
}

REUSECTL_WORKLOAD(broken_checksum) = {
    REUSECTL_HEADER,
    .name = "broken-checksum",
    .summary = "wrong on purpose: counters that lose updates",
    .revision = 1,
    .max_size = 16,
    .default_size = 4,
    .setup = setup,
    .operate = lose_updates,
    .check = array_check_increments,
    .name_place = array_name_place,
    .name_value = array_name_value,
};

REUSECTL_WORKLOAD(broken_history) = {
    REUSECTL_HEADER,
    ARRAY_CALLBACKS,
    .name = "broken-history",
    .summary = "wrong on purpose: tickets given out twice; only sim and hunt see it",
    .revision = 1,
    .max_size = 16,
    .default_size = 4,
    .setup = setup,
    .operate = repeat_tickets,
    .check = array_check_increments,
    .name_value = array_name_value,
};
