#include "engine/child/verdict.h"

#include "engine/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SIGNAL_STACK_SIZE = 64 * 1024 };

static const int fault_signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};

struct outbox *child_outbox;
void (*child_tally)(void);
void (*child_ended)(const struct trial *trial);
_Thread_local int32_t child_worker = -1;

void child_detach(pid_t parent)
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

void child_heartbeat(void)
{
    atomic_fetch_add_explicit(&child_outbox->heartbeat, 1, memory_order_relaxed);
}

void child_enter_phase(enum phase phase)
{
    atomic_store(&child_outbox->phase, phase);
    child_heartbeat();
}

void *child_set_up(const struct reusectl_workload *workload, const struct reusectl_config *config)
{
    child_enter_phase(PHASE_SETUP);

    void *const state = workload->setup(config);

    if (!state)
        verdict_give(OUTCOME_ERROR, "the workload's setup() returned NULL");
    return state;
}

void *child_map(size_t size)
{
    void *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (pages == MAP_FAILED)
        verdict_give(OUTCOME_ERROR, "no memory to be had: %s", strerror(errno));
    return pages;
}

/* Returns to the first caller only. */
static void claim(void)
{
    static _Thread_local bool claimed;

    /* Giving the verdict faulted. */
    if (claimed)
        _exit(EXIT_FAILURE);
    claimed = true;

    uint32_t none = VERDICT_NONE;

    while (!atomic_compare_exchange_strong(&child_outbox->verdict_state, &none, VERDICT_CLAIMED)) {
        none = VERDICT_NONE;
        pause();
    }
}

static _Noreturn void conclude(enum outcome outcome)
{
    child_outbox->outcome = outcome;
    atomic_store(&child_outbox->verdict_state, VERDICT_GIVEN);
    if (child_tally)
        child_tally();
    if (child_ended) {
        struct trial trial = {.outcome = outcome, .operations = child_outbox->operations};

        memcpy(trial.detail, child_outbox->detail, sizeof trial.detail);
        child_ended(&trial);
    }
    _exit(EXIT_SUCCESS);
}

static _Noreturn __attribute__((format(printf, 2, 0))) void
conclude_saying(enum outcome outcome, const char *format, va_list arguments)
{
    claim();
    vsnprintf(child_outbox->detail, sizeof child_outbox->detail, format, arguments);
    conclude(outcome);
}

void verdict_give(enum outcome outcome, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    conclude_saying(outcome, format, arguments);
}

void verdict_pass(void)
{
    claim();
    conclude(OUTCOME_OK);
}

void reusectl_fail(enum reusectl_failure failure, const char *format, ...)
{
    const enum outcome outcome =
        failure == REUSECTL_CHECKSUM ? OUTCOME_CHECKSUM : OUTCOME_STRUCTURE;
    va_list arguments;

    va_start(arguments, format);
    conclude_saying(atomic_load(&child_outbox->phase) < PHASE_RUNNING ? OUTCOME_ERROR : outcome,
                    format, arguments);
}

static void copy_text(char *to, size_t size, const char *from)
{
    for (size_t index = 0; index + 1 < size && from[index] != '\0'; index++)
        to[index] = from[index];
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    const struct reusectl_site *const site = reusectl_probes.last;
    struct fault *const fault = &child_outbox->fault;
    const bool sent = info->si_code <= 0;
    /* jemalloc 5.3, for one, follows a null pointer when a thread's arena cannot be mapped. */
    const bool starved = errno == ENOMEM;

    (void)context;
    claim();
    if (sent && info->si_pid != getpid()) {
        copy_text(child_outbox->detail, TEXT_SIZE, "killed from outside by a fault signal");
        conclude(OUTCOME_ERROR);
    }
    if (starved) {
        copy_text(child_outbox->detail, TEXT_SIZE,
                  "no memory to be had: a thread was refused some, and then faulted");
        conclude(OUTCOME_ERROR);
    }
    fault->signal = number;
    fault->thread = child_worker;
    fault->has_address = !sent;
    fault->address = sent ? 0 : (uintptr_t)info->si_addr;
    if (site && site->name && child_worker >= 0)
        copy_text(fault->site, sizeof fault->site, site->name);
    conclude(OUTCOME_FAULT);
}

bool is_fault_signal(int number)
{
    for (size_t index = 0; index < sizeof fault_signals / sizeof fault_signals[0]; index++) {
        if (fault_signals[index] == number)
            return true;
    }
    return false;
}

void verdict_prepare_thread(void)
{
    const stack_t stack = {.ss_sp = child_map(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE};

    sigaltstack(&stack, NULL);
    reusectl_probes.countdown = INT64_MAX;
}

void verdict_prepare(struct outbox *outbox, bool catch_faults)
{
    const struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};

    child_outbox = outbox;
    outbox->costs = (struct costs){-1, -1, -1, -1};
    verdict_prepare_thread();
    for (size_t index = 0; index < sizeof fault_signals / sizeof fault_signals[0]; index++) {
        if (catch_faults)
            sigaction(fault_signals[index], &action, NULL);
    }
}
