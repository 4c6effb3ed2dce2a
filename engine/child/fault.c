#include "engine/child/fault.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

enum { SIGNAL_STACK_SIZE = 64 * 1024 };

static const int fault_signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};

static void copy_text(char *to, size_t size, const char *from)
{
    for (size_t index = 0; index + 1 < size && from[index] != '\0'; index++)
        to[index] = from[index];
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    const struct reusectl_site *const site = reusectl_probes.last;
    struct fault *const fault = &shared_result->fault;
    const bool sent = info->si_code <= 0;
    /* jemalloc 5.3, for one, follows a null pointer when a thread's arena cannot be mapped. */
    const bool starved = errno == ENOMEM;

    (void)context;
    verdict_claim();
    if (sent && info->si_pid != getpid()) {
        copy_text(shared_result->detail, TEXT_SIZE, "killed from outside by a fault signal");
        verdict_conclude(OUTCOME_ERROR);
    }
    if (starved) {
        copy_text(shared_result->detail, TEXT_SIZE,
                  "no memory to be had: a thread was refused some, and then faulted");
        verdict_conclude(OUTCOME_ERROR);
    }
    fault->signal = number;
    fault->thread = child_worker;
    fault->has_address = !sent;
    fault->address = sent ? 0 : (uintptr_t)info->si_addr;
    if (site && site->name && child_worker >= 0)
        copy_text(fault->site, sizeof fault->site, site->name);
    verdict_conclude(OUTCOME_FAULT);
}

bool is_fault_signal(int number)
{
    for (size_t index = 0; index < sizeof fault_signals / sizeof fault_signals[0]; index++) {
        if (fault_signals[index] == number)
            return true;
    }
    return false;
}

void fault_prepare_thread(void)
{
    const stack_t stack = {.ss_sp = child_map(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE};

    sigaltstack(&stack, NULL);
    reusectl_probes.countdown = INT64_MAX;
}

void fault_prepare(struct shared_result *shared, bool catch_faults)
{
    const struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};

    shared_result = shared;
    shared->costs = (struct costs){-1, -1, -1, -1};
    fault_prepare_thread();
    for (size_t index = 0; index < sizeof fault_signals / sizeof fault_signals[0]; index++) {
        if (catch_faults)
            sigaction(fault_signals[index], &action, NULL);
    }
}
