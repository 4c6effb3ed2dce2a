/* Wrong on purpose: two spin locks, taken in no agreed order. */
#include "workloads/array.h"

enum { UNLOCKED = 0, LOCKED = 4 };

static void *setup(const struct reusectl_config *config)
{
    struct array *const locks = reusectl_reserve(sizeof *locks);

    array_init(locks, config->size, UNLOCKED);
    return locks;
}

static void lock(_Atomic uint64_t *word)
{
    while (reusectl_word_cas(REUSECTL_SITE("lock: take"), word, UNLOCKED, LOCKED) != UNLOCKED)
        continue;
}

static void unlock(_Atomic uint64_t *word)
{
    reusectl_word_cas(REUSECTL_SITE("lock: give back"), word, LOCKED, UNLOCKED);
}

static void operate(void *state, struct reusectl_worker *worker)
{
    const struct array *const locks = state;
    const uint64_t first = reusectl_below(&worker->random, locks->size);
    const uint64_t second =
        (first + 1 + reusectl_below(&worker->random, locks->size - 1)) % locks->size;

    REUSECTL_SAY("locks word[%" PRIu64 "], then word[%" PRIu64 "]", first, second);
    lock(&locks->words[first]);
    lock(&locks->words[second]);
    unlock(&locks->words[second]);
    unlock(&locks->words[first]);
}

static void check(void *state, uint64_t checksum)
{
    const struct array *const locks = state;

    (void)checksum;
    for (uint64_t index = 0; index < locks->size; index++) {
        if (array_final(locks, index) != UNLOCKED)
            reusectl_fail(REUSECTL_STRUCTURE, "word[%" PRIu64 "] is left locked", index);
    }
}

REUSECTL_WORKLOAD(broken_hang) = {
    REUSECTL_HEADER,
    .name = "broken-hang",
    .summary = "wrong on purpose: spin locks taken in no agreed order",
    .revision = 1,
    .min_size = 2,
    .max_size = 4,
    .default_size = 2,
    .setup = setup,
    .operate = operate,
    .check = check,
    .name_place = array_name_place,
    .name_value = array_name_value,
};
