/*
 * A sequence lock around a few words that always hold the same count. A reader that sleeps between
 * two of them while the sequence number wraps finds it unchanged, and accepts a torn copy.
 */
#include <reusectl/workload.h>

#include <inttypes.h>

enum { MAX_WORDS = 8 };
enum { READ, WRITE };

struct seqlock {
    _Atomic uint64_t sequence; /* odd while a writer is at work */
    uint64_t sequence_mask, size;
    _Atomic uint64_t words[MAX_WORDS];
};

static uint64_t tag_of(uint64_t sequence)
{
    return reusectl_tag(REUSECTL_SHARED_KIND, 0, sequence);
}

static void write_words(struct seqlock *lock, struct reusectl_worker *worker, uint64_t sequence)
{
    const struct reusectl_site *const site = REUSECTL_SITE("seqlock: write");
    const uint64_t next = (sequence + 2) & lock->sequence_mask;

    /* No tag is checked here: any even number means that the lock is free. */
    reusectl_probe(site);
    if (!atomic_compare_exchange_strong(&lock->sequence, &sequence, sequence + 1))
        return;
    const uint64_t count = atomic_load(&lock->words[0]) + 1;
    for (uint64_t index = 0; index < lock->size; index++) {
        reusectl_probe(site);
        atomic_store(&lock->words[index], count);
    }
    reusectl_probe(site);
    atomic_store(&lock->sequence, next);
    reusectl_tag_issued(site, &lock->sequence, tag_of(next));
    reusectl_log_call(0, WRITE, 0, count);
    worker->checksum++;
}

static void read_words(const struct seqlock *lock, uint64_t sequence)
{
    const struct reusectl_site *const site = REUSECTL_CHECK_SITE("seqlock: read", REUSECTL_CARRIED);
    uint64_t copy[MAX_WORDS] = {0};

    reusectl_tag_taken(site, &lock->sequence, tag_of(sequence));
    for (uint64_t index = 0; index < lock->size; index++) {
        copy[index] = atomic_load(&lock->words[index]);
        REUSECTL_SAY("copies %" PRIu64 " from word %" PRIu64, copy[index], index);
        reusectl_probe_holding(site, &lock->sequence, tag_of(sequence));
    }
    const uint64_t now = atomic_load(&lock->sequence);
    reusectl_tag_checked(site, &lock->sequence, tag_of(sequence), tag_of(now));
    if (now != sequence)
        return;
    for (uint64_t index = 1; index < lock->size; index++) {
        if (copy[index] != copy[0])
            reusectl_fail(REUSECTL_STRUCTURE, "a torn read: %" PRIu64 " beside %" PRIu64, copy[0],
                          copy[index]);
    }
    reusectl_log_call(0, READ, 0, copy[0]);
}

/* One attempt: it gives up where a real caller would try again, so it never waits. */
static void operate(void *state, struct reusectl_worker *worker)
{
    struct seqlock *const lock = state;

    reusectl_probe(REUSECTL_SITE("seqlock: begin"));
    const uint64_t sequence = atomic_load(&lock->sequence);
    if (sequence % 2 == 0 && reusectl_below(&worker->random, 2) == WRITE)
        write_words(lock, worker, sequence);
    else if (sequence % 2 == 0)
        read_words(lock, sequence);
}

static void *setup(const struct reusectl_config *config)
{
    struct seqlock *const lock = reusectl_reserve(sizeof *lock);

    lock->sequence_mask = (UINT64_C(1) << config->bits) - 1;
    lock->size = config->size;
    return lock;
}

static void check(void *state, uint64_t writes)
{
    const uint64_t count = atomic_load(&((struct seqlock *)state)->words[0]);

    if (count != writes)
        reusectl_fail(REUSECTL_CHECKSUM, "%" PRIu64 " writes left %" PRIu64, writes, count);
}

static enum reusectl_effect model(uint64_t *count, uint32_t call, uint64_t unused, uint64_t result)
{
    (void)unused;
    if (call == READ)
        return result == *count ? REUSECTL_OBSERVED : REUSECTL_IMPOSSIBLE;
    return result == ++*count ? REUSECTL_CHANGED : REUSECTL_IMPOSSIBLE;
}

REUSECTL_WORKLOAD(seqlock) = {
    REUSECTL_HEADER, .name = "seqlock",  .summary = "a sequence lock whose reader can be torn",
    .step = 2,       .min_size = 2,      .max_size = MAX_WORDS,
    .setup = setup,  .operate = operate, .check = check,
    .model = model,
};
