/* The futex system call. The scheduler's list of waiting threads is the kernel's queue. */
#include "engine/instrument/libc/libc.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/weak_memory.h"

#include <errno.h>
#include <linux/futex.h>

/* The kernel's comparison is a check of a value that was read earlier, so a hunt aims at it. */
static bool compare(struct libc_call call, uint32_t *word, uint32_t expected)
{
    struct access access = {ACCESS_FUTEX_WAIT,   word, sizeof *word, call.code, .function = "futex",
                            .expected = expected};
    const bool is_quiet = step_is_quiet(word);

    if (!is_quiet)
        step_begin(&access);
    access.found = *word;
    access.succeeded = *word == expected;
    if (current_memory_model())
        weak_memory->perform(&access);
    if (!is_quiet)
        step_end(&access);
    return access.succeeded;
}

/*
 * Rust's prebuilt library takes and releases locks around a futex call, by instructions that have
 * no hooks. What those order is unknown, so the call orders everything.
 */
static void order_unseen_atomics(void)
{
    if (libc_options.is_rust && current_memory_model())
        weak_memory->synchronize_all();
}

static long wait(struct libc_call call, uint32_t *word, uint32_t expected,
                 const struct timespec *time, bool is_absolute)
{
    int error = 0;

    order_unseen_atomics();
    if (!compare(call, word, expected))
        error = EAGAIN;
    else if (libc_wait(call, word, "a futex", NO_OWNER,
                       is_absolute ? deadline_at(time) : deadline_after(time)))
        order_acquire(word);
    else
        error = ETIMEDOUT;
    order_unseen_atomics();
    return libc_result(error);
}

/* The kernel does not read the word, and so it may rightly have been freed. */
static long wake(struct libc_call call, const uint32_t *word, uint32_t most)
{
    order_unseen_atomics();
    step_library_call_unchecked("futex wake", word, call.code);
    order_release(word);
    return scheduler_wake(word, most);
}

long futex_call(struct libc_call call, uint32_t *word, int operation, uint32_t value,
                const struct timespec *timeout, uint32_t last)
{
    /* Any wait may end for no reason, so it is sound to wake those that should stay or move. */
    switch (operation & FUTEX_CMD_MASK) {
    case FUTEX_WAIT:
        return wait(call, word, value, timeout, false);
    case FUTEX_WAIT_BITSET:
        return wait(call, word, value, timeout, true);
    case FUTEX_WAKE:
        return wake(call, word, value);
    case FUTEX_WAKE_BITSET:
        return wake(call, word, last == FUTEX_BITSET_MATCH_ANY ? value : UINT32_MAX);
    case FUTEX_CMP_REQUEUE:
        return *word == last ? wake(call, word, UINT32_MAX) : libc_result(EAGAIN);
    case FUTEX_REQUEUE:
        return wake(call, word, UINT32_MAX);
    default:
        libc_refuse(call, "of its operations, only those that wait, wake and requeue are");
    }
}
