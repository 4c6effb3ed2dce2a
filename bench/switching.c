/*
 * How many probe points a second one core simulates, with a switch at each. It takes the place of
 * the strategy of ordinary trials. Exits 1 below 20 million, or if a switch makes a system call.
 *
 *     make bench/switching && bench/switching [WORKLOAD]
 */
#include "engine/check/history.h"
#include "engine/engine.h"
#include "engine/runner.h"
#include "engine/sim/strategy/strategy.h"
#include "workloads/registry.h"

#include <linux/seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { THREADS = 8, SIZE = 64, ROUNDS = 4000000, TARGET_MILLIONS = 20 };

static void switch_at_every_probe(void)
{
    for (uint32_t round = 0; round < ROUNDS; round++) {
        for (uint32_t thread = 0; thread < THREADS; thread++)
            scheduler_advance(&scheduler.threads[thread], &(struct run_limit){.steps = 1});
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the engine's prototype. */
void strategy_stalls(uint64_t *random)
{
    static const char no_calls[] = "and as many again with system calls forbidden\n";
    const uint64_t started_ns = monotonic_ns();

    (void)random;
    history_seal();
    switch_at_every_probe();

    const double millions = 1e3 * (double)scheduler.steps / (double)(monotonic_ns() - started_ns);

    dprintf(STDERR_FILENO, "%.1f million probe points a second\n", millions);
    /* From here on the kernel kills us for any call but read, write and exit. */
    if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) != 0) {
        perror("seccomp");
        _exit(EXIT_FAILURE);
    }
    switch_at_every_probe();
    syscall(SYS_exit,
            write(STDERR_FILENO, no_calls, sizeof no_calls - 1) < 0 || millions < TARGET_MILLIONS);
}

static void end_early(const struct trial *trial)
{
    fprintf(stderr, "the trial ended early: %s\n", trial->detail);
    _exit(EXIT_FAILURE);
}

int main(int count, char **arguments)
{
    const struct builtin *const builtin = builtin_find(count > 1 ? arguments[1] : "bst", "", "");
    static struct workload_info info;
    static struct experiment experiment;

    if (!builtin) {
        fprintf(stderr, "%s is no built-in workload\n", arguments[1]);
        return EXIT_FAILURE;
    }
    workload_info_from_builds(&info, builtin->plain, builtin->probed);
    experiment_init(&experiment, &info, SCHEDULE_SIM);
    experiment.threads = THREADS;
    experiment.size = SIZE;
    engine_run_here(&(struct trial_request){&info, &experiment, .bits = MAX_BITS}, end_early);
}
