/* Wrong on purpose: a pointer that is tested, and then loaded again for use. */
#include <reusectl/workload.h>

#include <inttypes.h>

struct mailbox {
    _Atomic uint64_t *_Atomic open; /* NULL while it is shut */
    _Atomic uint64_t letters;
};

static void *setup(const struct reusectl_config *config)
{
    struct mailbox *const mailbox = reusectl_reserve(sizeof *mailbox);

    (void)config;
    atomic_init(&mailbox->open, &mailbox->letters);
    return mailbox;
}

static void shut_and_open(struct mailbox *mailbox)
{
    reusectl_probe(REUSECTL_SITE("mailbox: shut"));
    atomic_store(&mailbox->open, NULL);
    REUSECTL_SAY("shuts the mailbox");
    reusectl_probe(REUSECTL_SITE("mailbox: open"));
    atomic_store(&mailbox->open, &mailbox->letters);
    REUSECTL_SAY("opens the mailbox");
}

/* The fault must reach the detector, not the sanitizer. */
__attribute__((no_sanitize("undefined"))) static bool post(struct mailbox *mailbox)
{
    reusectl_probe(REUSECTL_SITE("mailbox: test"));
    if (!atomic_load(&mailbox->open))
        return false;
    REUSECTL_SAY("finds the mailbox open");
    reusectl_probe(REUSECTL_SITE("mailbox: post"));
    atomic_fetch_add(atomic_load(&mailbox->open), 1);
    return true;
}

static void operate(void *state, struct reusectl_worker *worker)
{
    if (reusectl_below(&worker->random, 2) == 0)
        shut_and_open(state);
    else
        worker->checksum += post(state);
}

static void check(void *state, uint64_t checksum)
{
    const struct mailbox *const mailbox = state;
    const uint64_t letters = atomic_load(&mailbox->letters);

    if (letters != checksum)
        reusectl_fail(REUSECTL_CHECKSUM, "%" PRIu64 " letters came of %" PRIu64 " posted", letters,
                      checksum);
}

REUSECTL_WORKLOAD(broken_fault) = {
    REUSECTL_HEADER,
    .name = "broken-fault",
    .summary = "wrong on purpose: a pointer that can turn null between test and use",
    .revision = 1,
    .max_size = 1,
    .default_size = 1,
    .setup = setup,
    .operate = operate,
    .check = check,
};
