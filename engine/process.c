#include "engine/process.h"

#include "engine/child/fault.h"
#include "engine/child/verdict.h"
#include "engine/interrupt.h"
#include "engine/system.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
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

/* Cuts a new child's ties: it dies with the parent, holds none of its files, and leaves no core. */
static void child_detach(pid_t parent)
{
    const struct rlimit none = {0, 0};
    sigset_t unblocked;

    /* The death signal does not come if the parent has gone already. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    /* A piped core_pattern ignores the limit, but not the flag. */
    setrlimit(RLIMIT_CORE, &none);
    prctl(PR_SET_DUMPABLE, 0);
    /* What a workload prints must not get among the results. */
    dup2(STDERR_FILENO, STDOUT_FILENO);
    __fpurge(stdout);
    setvbuf(stdout, NULL, _IONBF, 0);
    syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0);
    interrupt_uninstall();
    sigemptyset(&unblocked);
    sigprocmask(SIG_SETMASK, &unblocked, NULL);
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
    void *const shared = mmap(NULL, sizeof(struct shared_result), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    *process = (struct process){.allowance_ns = allowance_ns};
    if (shared == MAP_FAILED) {
        process->start_error = errno;
        return;
    }
    process->shared = shared;
    /* A workload that calls exit() must not write our buffers out a second time. */
    fflush(NULL);

    const pid_t pid = fork_alone();

    if (pid == 0) {
        child_detach(parent);
        fault_prepare(shared, true);
        body(argument);
        verdict_give(OUTCOME_ERROR, "the trial ended with no verdict");
    }
    if (pid < 0)
        process->start_error = errno;
    else
        process->pid = pid;
    /* Keeps it out of the reach of later children. */
    madvise(shared, sizeof(struct shared_result), MADV_DONTFORK);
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

    const uint64_t heartbeat = atomic_load(&process->shared->heartbeat);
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
static enum outcome blame(const struct shared_result *shared, enum outcome while_running,
                          const char *what, char *detail, size_t size)
{
    switch (atomic_load(&shared->phase)) {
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

static enum outcome given_outcome(const struct shared_result *shared, char *detail, size_t size)
{
    char what[TEXT_SIZE];

    if (shared->outcome == OUTCOME_FAULT) {
        describe_fault(&shared->fault, what, sizeof what);
        return blame(shared, OUTCOME_FAULT, what, detail, size);
    }
    snprintf(detail, size, "%.*s", TEXT_SIZE - 1, shared->detail);
    return (enum outcome)shared->outcome;
}

enum outcome process_outcome(const struct process *process, char *detail, size_t size)
{
    const struct shared_result *const shared = process->shared;
    const int status = process->wait_status;
    char what[TEXT_SIZE];

    if (process->start_error != 0) {
        snprintf(detail, size, "no process to be had: %s", strerror(process->start_error));
        return OUTCOME_ERROR;
    }
    /* A sanitizer objects to a pass through the exit status. */
    if (atomic_load(&shared->verdict_state) == VERDICT_GIVEN && shared->outcome < OUTCOME_COUNT &&
        (shared->outcome != OUTCOME_OK || status == 0))
        return given_outcome(shared, detail, size);
    if (process->given_up)
        return blame(shared, OUTCOME_HANG, "no sign of progress, so the parent ended it", detail,
                     size);
    if (WIFSIGNALED(status) && is_fault_signal(WTERMSIG(status))) {
        snprintf(what, sizeof what, "SIG%s, which no handler survived",
                 signal_name(WTERMSIG(status)));
        return blame(shared, OUTCOME_FAULT, what, detail, size);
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
    if (process->shared)
        munmap(process->shared, sizeof(struct shared_result));
    *process = (struct process){0};
}
