/* One child process as its parent sees it: started, watched, and reaped. */
#ifndef ENGINE_PROCESS_H
#define ENGINE_PROCESS_H

#include "engine/child/shared_result.h"

#include <signal.h>
#include <sys/types.h>

enum { PROCESS_TICK_MS = 100 };

struct process {
    pid_t pid; /* 0 once it has been reaped */
    struct shared_result *shared;
    int wait_status;
    int start_error; /* an errno, if it never ran */
    bool given_up;   /* the backstop killed it */

    uint64_t allowance_ns; /* of CPU time and sleep between heartbeats */
    uint64_t heartbeat;
    uint64_t cpu_ns;
    uint64_t burned_ns; /* since the last heartbeat */
    uint64_t slept_ns;  /* likewise */
};

/* Bracket all use of processes. They hold SIGCHLD back, so that processes_await() can take it. */
void processes_begin(sigset_t *saved);
void processes_end(const sigset_t *saved);
/* Returns when a child has ended or a signal has come, or after a tick. */
void processes_await(void);

/* `body` runs in the child, and gives a verdict there. */
void process_start(struct process *process, uint64_t allowance_ns, void (*body)(const void *),
                   const void *argument);
/* Reaps it if it can. */
bool process_has_ended(struct process *process);
/* The backstop, once a tick: kills a child that runs or sleeps for long with no heartbeat. */
void process_watch(struct process *process);
/* Whether the backstop killed it, and it was asleep for most of its silence. */
bool process_was_blocked(const struct process *process);
/* What became of a child that has ended. */
enum outcome process_outcome(const struct process *process, char *detail, size_t size);
/* Kills and reaps it if need be. */
void process_release(struct process *process);

#endif
