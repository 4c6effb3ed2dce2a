/* Runs compilers and linkers, several at a time, and keeps what they print. */
#ifndef COMPILE_JOBS_H
#define COMPILE_JOBS_H

#include "compile/words.h"

#include <signal.h>
#include <sys/types.h>

struct job {
    struct words command;
    struct words variables; /* NAME=VALUE, for its environment */

    char *output; /* standard output and error together; NULL if it never ran */
    bool succeeded;
    int start_error; /* an errno, or 0 */
    int signal;      /* that killed it, or 0 */

    pid_t pid;
    int log;
};

/*
 * Starts the jobs in order, and no more once one has failed. False only if a signal asked us to
 * stop: then the jobs are ended, and the signal is raised again.
 */
bool jobs_run(struct job *jobs, size_t count, struct problem *problem);

void job_free(struct job *job);

/* Holds back the signals that would end this process, until the caller restores `saved`. */
void jobs_defer_signals(sigset_t *saved);

#endif
