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

#define TICK (PROCESS_TICK_MS * MILLISECOND)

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
    const struct timespec tick = timespec_of(TICK);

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

/* _Fork() skips jemalloc's fork handlers, which dirty dozens of pages. One thread needs none. */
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
    /* Later children must not be able to corrupt this one's result. */
    madvise(shared, sizeof(struct shared_result), MADV_DONTFORK);
}

bool process_has_ended(struct process *process)
{
    if (process->pid != 0 && waitpid(process->pid, &process->wait_status, WNOHANG) != 0)
        process->pid = 0;
    return process->pid == 0;
}

static bool is_stopped(const struct process *process)
{
    siginfo_t info = {0};

    return waitid(P_PID, (id_t)process->pid, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 &&
           info.si_pid != 0;
}

/* How much of a tick counts as sleep, given the CPU time that the child used in it. */
static uint64_t sleep_in_tick(const struct process *process, uint64_t burned_ns)
{
    if (burned_ns > TICK / 2 || stderr_is_backed_up())
        return 0;

    const char state = task_state(process->pid, process->pid);

    /* Without /proc, a child that sleeps looks like one that gets no CPU, so it is given longer. */
    if (state == '?')
        return burned_ns < TICK / 100 && !is_stopped(process) ? TICK / 2 : 0;
    return state == 'S' ? TICK - burned_ns : 0;
}

void process_watch(struct process *process)
{
    clockid_t clock;

    if (process->pid == 0 || clock_getcpuclockid(process->pid, &clock) != 0)
        return;

    const uint64_t heartbeat = atomic_load(&process->shared->heartbeat);
    const uint64_t cpu_ns = clock_ns(clock);
    /* A tick counts for a tick at most: a suspended machine may be billed as CPU time. */
    const uint64_t burned_ns =
        cpu_ns > process->cpu_ns ? lesser(cpu_ns - process->cpu_ns, TICK) : 0;

    if (heartbeat != process->heartbeat) {
        process->burned_ns = process->slept_ns = 0;
    } else {
        process->burned_ns += burned_ns;
        process->slept_ns += sleep_in_tick(process, burned_ns);
    }
    process->heartbeat = heartbeat;
    process->cpu_ns = cpu_ns;
    if (process->burned_ns + process->slept_ns > process->allowance_ns) {
        process->given_up = true;
        kill(process->pid, SIGKILL);
    }
}

bool process_was_blocked(const struct process *process)
{
    return process->given_up && process->slept_ns > process->burned_ns;
}

/* Says when it happened, unless the workers were running. */
static void describe_in_phase(enum phase phase, const char *what, char *detail, size_t size)
{
    const char *const when = phase == PHASE_LOADING    ? "while loading: "
                             : phase == PHASE_SETUP    ? "while setting up: "
                             : phase == PHASE_CHECKING ? "in the final check: "
                                                       : "";

    snprintf(detail, size, "%s%s", when, what);
}

static void describe_fault(const struct fault *fault, char *text, size_t size)
{
    const char *const name = sigabbrev_np(fault->signal);
    char what[NAME_SIZE];
    char address[32] = "";
    char thread[32] = "";
    char site[NAME_SIZE + 32] = "";

    if (fault->exited)
        snprintf(what, sizeof what, "the workload exited by itself, with status %" PRId32,
                 fault->exit_status);
    else if (name)
        snprintf(what, sizeof what, "SIG%s", name);
    else
        snprintf(what, sizeof what, "signal %" PRId32, fault->signal);
    if (fault->has_address)
        snprintf(address, sizeof address, " at address 0x%" PRIx64, fault->address);
    if (fault->thread >= 0)
        snprintf(thread, sizeof thread, "%s in T%" PRId32, fault->exited ? "," : "", fault->thread);
    if (fault->site[0] != '\0')
        snprintf(site, sizeof site, ", after probe point '%.*s'", NAME_SIZE - 1, fault->site);
    snprintf(text, size, "%s%s%s%s", what, address, thread, site);
}

/* A crash in the final check shows a broken structure. */
static enum outcome outcome_of_fault(enum phase phase, const struct fault *fault,
                                     const char *remark, char *detail, size_t size)
{
    char what[TEXT_SIZE];

    describe_fault(fault, what, sizeof what);
    snprintf(what + strlen(what), sizeof what - strlen(what), "%s", remark);
    describe_in_phase(phase, what, detail, size);
    return phase == PHASE_CHECKING && !fault->exited ? OUTCOME_STRUCTURE : OUTCOME_FAULT;
}

static enum outcome given_outcome(const struct shared_result *shared, enum phase phase,
                                  char *detail, size_t size)
{
    if (shared->outcome == OUTCOME_FAULT && (shared->fault.signal != 0 || shared->fault.exited))
        return outcome_of_fault(phase, &shared->fault, "", detail, size);
    snprintf(detail, size, "%.*s", TEXT_SIZE - 1, shared->detail);
    return (enum outcome)shared->outcome;
}

/*
 * The child catches every signal that it can and knows its sender, and it traps its own SIGKILL. So
 * only a SIGKILL, or a signal that came before the handlers were there, can be from outside.
 */
static enum outcome outcome_of_death(int status, enum phase phase, char *detail, size_t size)
{
    struct fault fault = {.thread = -1};

    if (WIFEXITED(status)) {
        fault.exited = true;
        fault.exit_status = WEXITSTATUS(status);
        return outcome_of_fault(phase, &fault, ", by _exit() or after a sanitizer's report", detail,
                                size);
    }
    fault.signal = WTERMSIG(status);
    if (fault.signal != SIGKILL && phase != PHASE_LOADING)
        return outcome_of_fault(phase, &fault, ", which no handler survived", detail, size);

    char what[TEXT_SIZE];

    describe_fault(&fault, what, sizeof what);
    snprintf(detail, size, "killed from outside by %s%s", what,
             fault.signal == SIGKILL ? ", perhaps for lack of memory" : "");
    return OUTCOME_ERROR;
}

enum outcome process_outcome(const struct process *process, char *detail, size_t size)
{
    const struct shared_result *const shared = process->shared;

    if (process->start_error != 0) {
        snprintf(detail, size, "no process to be had: %s", strerror(process->start_error));
        return OUTCOME_ERROR;
    }

    const enum phase phase = (enum phase)atomic_load(&shared->phase);

    /* A sanitizer objects to a pass through the exit status. */
    if (atomic_load(&shared->verdict_state) == VERDICT_GIVEN && shared->outcome < OUTCOME_COUNT &&
        (shared->outcome != OUTCOME_OK || process->wait_status == 0))
        return given_outcome(shared, phase, detail, size);
    if (!process->given_up)
        return outcome_of_death(process->wait_status, phase, detail, size);
    describe_in_phase(phase, "no sign of progress, so the parent ended it", detail, size);
    return phase == PHASE_CHECKING ? OUTCOME_STRUCTURE : OUTCOME_HANG;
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
