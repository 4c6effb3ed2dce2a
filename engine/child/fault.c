#include "engine/child/fault.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"

#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(__x86_64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif

enum {
    SIGNAL_STACK_SIZE = 64 * 1024,
    /* More than an allocator or a thread's stack asks for at a time. */
    SPARE_MEMORY = 32 << 20,
    /* Our filter puts this and the signal's number in si_errno. */
    TRAPPED = 0x5200,
    TRAPPED_SIGNAL = 0xff,
};

static pid_t trial_process;

static void copy_text(char *to, size_t size, const char *from)
{
    size_t index = 0;

    for (; index + 1 < size && from[index] != '\0'; index++)
        to[index] = from[index];
    to[index] = '\0';
}

/* jemalloc 5.3, for one, follows a null pointer when it is refused memory. But errno may be old. */
static bool is_starved(int error)
{
    return error == ENOMEM && mmap(NULL, SPARE_MEMORY, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED;
}

static bool stderr_has_no_reader(void)
{
    struct pollfd output = {.fd = STDERR_FILENO};

    return poll(&output, 1, 0) == 1 && (output.revents & (POLLERR | POLLHUP)) != 0;
}

/* By another process, or by the terminal. */
static bool was_sent_from_outside(int number, const siginfo_t *info)
{
    if (info->si_code == SI_USER || info->si_code == SI_TKILL || info->si_code == SI_QUEUE)
        return info->si_pid != trial_process;
    return info->si_code == SI_KERNEL &&
           (number == SIGINT || number == SIGQUIT || number == SIGHUP);
}

/* How the signal shows that the machine is to blame; NULL if it does not. */
static const char *outside_cause(int number, const siginfo_t *info)
{
    static char killed[NAME_SIZE] = "killed from outside by SIG";
    const char *const name = sigabbrev_np(number);
    const int code = info->si_code;

    if (was_sent_from_outside(number, info)) {
        copy_text(killed + strlen(killed), sizeof killed - strlen(killed), name ? name : "RT");
        return killed;
    }
    if (code == SI_KERNEL && number == SIGXCPU)
        return "killed from outside, by the limit on CPU time (ulimit -t)";
    if (number == SIGBUS && (code == BUS_MCEERR_AR || code == BUS_MCEERR_AO))
        return "the hardware reported bad memory";
    if (number == SIGPIPE && stderr_has_no_reader())
        return "the workload printed, and the reader of standard error had gone";
    return NULL;
}

/* The verdict must have been claimed. `error` is errno as the workload left it. */
static _Noreturn void conclude_death(const char *outside, int error, struct fault fault)
{
    const struct reusectl_site *const site = reusectl_probes.last;

    if (!outside && is_starved(error))
        outside = "no memory to be had: a thread was refused some, and then died";
    if (outside) {
        copy_text(shared_result->detail, TEXT_SIZE, outside);
        verdict_conclude(OUTCOME_ERROR);
    }
    fault.thread = child_worker;
    if (site && site->name && child_worker >= 0)
        copy_text(fault.site, sizeof fault.site, site->name);
    shared_result->fault = fault;
    verdict_conclude(OUTCOME_FAULT);
}

static bool is_crash(int number)
{
    return number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE ||
           number == SIGTRAP || number == SIGSYS || number == SIGABRT;
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    const int error = errno;
    struct fault fault = {.signal = number};

    (void)context;
    /* A process that the workload forked dies as it would have without us. */
    if (getpid() != trial_process) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    verdict_claim();
    if (number == SIGSYS && (info->si_errno & ~TRAPPED_SIGNAL) == TRAPPED) {
        fault.signal = info->si_errno & TRAPPED_SIGNAL;
    } else if (is_crash(number) && info->si_code > 0) {
        fault.has_address = true;
        fault.address = (uintptr_t)info->si_addr;
    }
    conclude_death(outside_cause(number, info), error, fault);
}

static void on_own_exit(int status, void *unused)
{
    const int error = errno;

    (void)unused;
    if (getpid() != trial_process)
        return;
    verdict_claim();
    conclude_death(NULL, error, (struct fault){.exited = true, .exit_status = status});
}

static bool can_be_caught_and_is_fatal(int number)
{
    return number != SIGKILL && number != SIGSTOP && number != SIGTSTP && number != SIGTTIN &&
           number != SIGTTOU && number != SIGCONT && number != SIGCHLD && number != SIGURG &&
           number != SIGWINCH;
}

/* A signal that was inherited as ignored, or that a profiler handles, is left so. */
static void catch_signals(void)
{
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};

    sigfillset(&action.sa_mask);
    for (int number = 1; number <= SIGRTMAX; number++) {
        struct sigaction old;

        if (can_be_caught_and_is_fatal(number) && sigaction(number, &action, &old) == 0 &&
            old.sa_handler != SIG_DFL && !is_crash(number))
            sigaction(number, &old, NULL);
    }
}

void fault_prepare_thread(void)
{
    const stack_t stack = {.ss_sp = child_map(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE};

    sigaltstack(&stack, NULL);
    reusectl_probes.countdown = INT64_MAX;
}

void fault_prepare(struct shared_result *shared, bool catch_faults)
{
    shared_result = shared;
    shared->costs = (struct costs){-1, -1, -1, -1};
    trial_process = getpid();
    fault_prepare_thread();
    if (catch_faults) {
        catch_signals();
        on_exit(on_own_exit, NULL);
    }
}

/* Both architectures are little-endian, so an argument's offset is that of its low half. */
#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define SKIP_IF(value, if_equal, otherwise) \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(value), if_equal, otherwise)
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)

void fault_trap_own_kill(void)
{
    struct sock_filter filter[] = {
        LOAD(arch),
        SKIP_IF(OWN_ARCHITECTURE, 0, 17),
        LOAD(nr),
        SKIP_IF(SYS_tkill, 6, 0),
        SKIP_IF(SYS_kill, 3, 0),
        SKIP_IF(SYS_rt_sigqueueinfo, 2, 0),
        SKIP_IF(SYS_tgkill, 5, 0),
        SKIP_IF(SYS_rt_tgsigqueueinfo, 4, 11),
        /* The arguments are a process and a signal. */
        LOAD(args[0]),
        SKIP_IF(trial_process, 0, 9),
        LOAD(args[1]),
        BPF_STMT(BPF_JMP | BPF_JA, 3),
        /* The arguments are a process, a thread and a signal. */
        LOAD(args[0]),
        SKIP_IF(trial_process, 0, 5),
        LOAD(args[2]),
        /* The signal has been loaded. */
        SKIP_IF(SIGKILL, 0, 1),
        RETURN(SECCOMP_RET_TRAP | TRAPPED | SIGKILL),
        SKIP_IF(SIGSTOP, 0, 1),
        RETURN(SECCOMP_RET_TRAP | TRAPPED | SIGSTOP),
        RETURN(SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {sizeof filter / sizeof filter[0], filter};

    /* Without the flag, older kernels turn on mitigations that would slow a benchmark down. */
    if (prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL) == 0)
        syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &program);
}
