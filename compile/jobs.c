#include "compile/jobs.h"

#include "compile/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* A signal that was inherited as ignored, as under nohup, stays ignored. */
static sigset_t stop_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    sigset_t signals;

    sigemptyset(&signals);
    for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++) {
        struct sigaction action;

        if (sigaction(numbers[index], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&signals, numbers[index]);
    }
    return signals;
}

void jobs_defer_signals(sigset_t *saved)
{
    const sigset_t signals = stop_signals();

    sigprocmask(SIG_BLOCK, &signals, saved);
}

static size_t usable_cores(void)
{
    cpu_set_t cores;

    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 2;
}

static void make_environment(struct words *environment, const struct words *variables)
{
    words_append(environment, variables);
    for (char **entry = environ; *entry; entry++) {
        /* They name a job server whose pipe make has not passed on, and rustc would warn of it. */
        bool dropped = strncmp(*entry, "MAKEFLAGS=", strlen("MAKEFLAGS=")) == 0 ||
                       strncmp(*entry, "MFLAGS=", strlen("MFLAGS=")) == 0;

        for (size_t index = 0; index < variables->count; index++)
            dropped |= strncmp(variables->items[index], *entry, strcspn(*entry, "=") + 1) == 0;
        if (!dropped)
            words_add(environment, *entry);
    }
}

/* The job leads a process group, so that a compiler can be ended with all its passes. */
static int spawn(struct job *job, char *const *environment)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t none;

    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, job->log, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, job->log, STDERR_FILENO);

    const int error = posix_spawnp(&job->pid, job->command.items[0], &actions, &attributes,
                                   job->command.items, environment);

    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

static bool start(struct job *job)
{
    struct words environment = {0};

    make_environment(&environment, &job->variables);
    job->log = memfd_create("compiler output", MFD_CLOEXEC);
    if (job->log < 0)
        job->start_error = errno;
    else if (job->command.incomplete || environment.incomplete)
        job->start_error = ENOMEM;
    else
        job->start_error = spawn(job, environment.items);
    words_free(&environment);
    if (job->start_error == 0)
        return true;
    if (job->log >= 0)
        close(job->log);
    job->pid = 0;
    return false;
}

/* True if the job was running, and has now ended. */
static bool reap(struct job *job, int options)
{
    int status;

    if (job->pid == 0 || waitpid(job->pid, &status, options) != job->pid)
        return false;
    job->pid = 0;
    job->output = descriptor_read(job->log, NULL);
    job->succeeded = job->output && WIFEXITED(status) && WEXITSTATUS(status) == 0;
    job->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    close(job->log);
    return true;
}

static void end_all(struct job *jobs, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        if (jobs[index].pid != 0)
            kill(-jobs[index].pid, SIGKILL);
        reap(&jobs[index], 0);
    }
}

/* Returns the signal that asked us to stop, or 0. The caller has blocked those in `awaited`. */
static int supervise(struct job *jobs, size_t count, const sigset_t *awaited)
{
    const size_t limit = usable_cores();
    size_t started = 0;
    size_t running = 0;
    bool failed = false;

    for (;;) {
        while (!failed && started < count && running < limit) {
            failed = !start(&jobs[started++]);
            running += !failed;
        }
        if (running == 0)
            return 0;

        const int number = sigwaitinfo(awaited, NULL);

        if (number > 0 && number != SIGCHLD)
            return number;
        for (size_t index = 0; index < started; index++) {
            if (reap(&jobs[index], WNOHANG)) {
                running--;
                failed |= !jobs[index].succeeded;
            }
        }
    }
}

bool jobs_run(struct job *jobs, size_t count, struct problem *problem)
{
    /* If SIGCHLD were ignored, the jobs' statuses would be lost. */
    const struct sigaction usual = {.sa_handler = SIG_DFL};
    sigset_t awaited = stop_signals();
    struct sigaction saved_action;
    sigset_t saved_mask;

    sigaddset(&awaited, SIGCHLD);
    sigprocmask(SIG_BLOCK, &awaited, &saved_mask);
    sigaction(SIGCHLD, &usual, &saved_action);

    const int stop = supervise(jobs, count, &awaited);

    if (stop != 0) {
        end_all(jobs, count);
        raise(stop);
    }
    sigaction(SIGCHLD, &saved_action, NULL);
    sigprocmask(SIG_SETMASK, &saved_mask, NULL);
    return stop == 0 || problem_set(problem, EX_TEMPFAIL, "the build was interrupted");
}

void job_free(struct job *job)
{
    words_free(&job->command);
    words_free(&job->variables);
    free(job->output);
    *job = (struct job){0};
}
