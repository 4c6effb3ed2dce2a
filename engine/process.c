#include "engine/process.h"

#include "engine/child/verdict.h"
#include "engine/system.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t child_signal(void)
{
    sigset_t set;

    sigemptyset(&set);
    sigaddset(&set, SIGCHLD);
    return set;
}

void processes_begin(sigset_t *saved)
{
    const sigset_t set = child_signal();

    /* Inherited as ignored, it would have the kernel reap our children for us. */
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &set, saved);
}

void processes_end(const sigset_t *saved)
{
    sigprocmask(SIG_SETMASK, saved, NULL);
}

void processes_await(void)
{
    const sigset_t set = child_signal();
    const struct timespec tick = timespec_of(PROCESS_TICK_MS * MILLISECOND);

    sigtimedwait(&set, NULL, &tick);
}

/* With one thread there is no lock to hand over, and jemalloc's handlers dirty dozens of pages. */
static pid_t fork_alone(void)
{
#if defined(HAVE__FORK) && !defined(SANITIZED)
    return _Fork();
#else
    return fork();
#endif
}

void process_start(struct process *process, uint64_t allowance_ns, void (*body)(const void *),
                   const void *argument)
{
    const pid_t parent = getpid();
    void *const outbox = mmap(NULL, sizeof(struct outbox), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    *process = (struct process){.allowance_ns = allowance_ns};
    if (outbox == MAP_FAILED) {
        process->start_error = errno;
        return;
    }
    process->outbox = outbox;
    /* A workload that calls exit() must not write our buffers out a second time. */
    fflush(NULL);

    const pid_t pid = fork_alone();

    if (pid == 0) {
        child_detach(parent);
        verdict_prepare(outbox, true);
        body(argument);
        verdict_give(OUTCOME_ERROR, "the trial ended with no verdict");
    }
    if (pid < 0)
        process->start_error = errno;
    else
        process->pid = pid;
    /* Keeps it out of the reach of later children. */
    madvise(outbox, sizeof(struct outbox), MADV_DONTFORK);
}

bool process_has_ended(struct process *process)
{
    if (process->pid != 0 && waitpid(process->pid, &process->wait_status, WNOHANG) != 0)
        process->pid = 0;
    return process->pid == 0;
}

void process_watch(struct process *process)
{
    const uint64_t tick_ns = PROCESS_TICK_MS * MILLISECOND;
    clockid_t clock;

    if (process->pid == 0 || clock_getcpuclockid(process->pid, &clock) != 0)
        return;

    const uint64_t heartbeat = atomic_load(&process->outbox->heartbeat);
    const uint64_t cpu_ns = clock_ns(clock);
    const uint64_t burned_ns = cpu_ns > process->cpu_ns ? cpu_ns - process->cpu_ns : 0;

    /* A tick counts for a tick at most: a suspended machine may be billed as CPU time. */
    if (heartbeat != process->heartbeat)
        process->silent_ns = 0;
    else if (task_state(process->pid, process->pid) == 'S' || burned_ns > tick_ns)
        process->silent_ns += tick_ns;
    else
        process->silent_ns += burned_ns;
    process->heartbeat = heartbeat;
    process->cpu_ns = cpu_ns;
    if (process->silent_ns > process->allowance_ns) {
        process->given_up = true;
        kill(process->pid, SIGKILL);
    }
}

/* Trouble is the algorithm's only once its threads have run. */
static enum outcome blame(const struct outbox *outbox, enum outcome while_running, const char *what,
                          char *detail, size_t size)
{
    switch (atomic_load(&outbox->phase)) {
    case PHASE_LOADING:
        snprintf(detail, size, "while loading: %s", what);
        return OUTCOME_ERROR;
    case PHASE_SETUP:
        snprintf(detail, size, "while setting up: %s", what);
        return OUTCOME_ERROR;
    case PHASE_CHECKING:
        snprintf(detail, size, "in the final check: %s", what);
        return OUTCOME_STRUCTURE;
    default:
        snprintf(detail, size, "%s", what);
        return while_running;
    }
}

static const char *signal_name(int number)
{
    const char *const name = sigabbrev_np(number);

    return name ? name : "NAL";
}

static void describe_fault(const struct fault *fault, char *text, size_t size)
{
    char address[32] = "";
    char thread[32] = "";
    char site[NAME_SIZE + 32] = "";

    if (fault->has_address)
        snprintf(address, sizeof address, " at address 0x%" PRIx64, fault->address);
    if (fault->thread >= 0)
        snprintf(thread, sizeof thread, " in T%" PRId32, fault->thread);
    if (fault->site[0] != '\0')
        snprintf(site, sizeof site, ", after probe point '%.*s'", NAME_SIZE - 1, fault->site);
    snprintf(text, size, "SIG%s%s%s%s", signal_name(fault->signal), address, thread, site);
}

static enum outcome given_outcome(const struct outbox *outbox, char *detail, size_t size)
{
    char what[TEXT_SIZE];

    if (outbox->outcome == OUTCOME_FAULT) {
        describe_fault(&outbox->fault, what, sizeof what);
        return blame(outbox, OUTCOME_FAULT, what, detail, size);
    }
    snprintf(detail, size, "%.*s", TEXT_SIZE - 1, outbox->detail);
    return (enum outcome)outbox->outcome;
}

enum outcome process_outcome(const struct process *process, char *detail, size_t size)
{
    const struct outbox *const outbox = process->outbox;
    const int status = process->wait_status;
    char what[TEXT_SIZE];

    if (process->start_error != 0) {
        snprintf(detail, size, "no process to be had: %s", strerror(process->start_error));
        return OUTCOME_ERROR;
    }
    /* A sanitizer objects to a pass through the exit status. */
    if (atomic_load(&outbox->verdict_state) == VERDICT_GIVEN && outbox->outcome < OUTCOME_COUNT &&
        (outbox->outcome != OUTCOME_OK || status == 0))
        return given_outcome(outbox, detail, size);
    if (process->given_up)
        return blame(outbox, OUTCOME_HANG, "no sign of progress, so the parent ended it", detail,
                     size);
    if (WIFSIGNALED(status) && is_fault_signal(WTERMSIG(status))) {
        snprintf(what, sizeof what, "SIG%s, which no handler survived",
                 signal_name(WTERMSIG(status)));
        return blame(outbox, OUTCOME_FAULT, what, detail, size);
    }
    if (WIFSIGNALED(status))
        snprintf(detail, size, "killed from outside by SIG%s%s", signal_name(WTERMSIG(status)),
                 WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    else
        snprintf(detail, size, "the process exited by itself, with status %d", WEXITSTATUS(status));
    return OUTCOME_ERROR;
}

void process_release(struct process *process)
{
    if (process->pid != 0) {
        kill(process->pid, SIGKILL);
        while (waitpid(process->pid, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (process->outbox)
        munmap(process->outbox, sizeof(struct outbox));
    *process = (struct process){0};
}
