#include "engine/system.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

uint64_t clock_ns(clockid_t clock)
{
    struct timespec now;

    if (clock_gettime(clock, &now) != 0)
        return 0;
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

uint64_t monotonic_ns(void)
{
    return clock_ns(CLOCK_MONOTONIC);
}

struct timespec timespec_of(uint64_t ns)
{
    return (struct timespec){.tv_sec = (time_t)(ns / SECOND), .tv_nsec = (long)(ns % SECOND)};
}

bool read_small_file(const char *path, char *text, size_t size)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0)
        return false;

    const ssize_t length = read(file, text, size - 1);

    close(file);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

/* A new PID namespace may still have the old one's /proc, where our numbers mean other tasks. */
static bool proc_is_ours(void)
{
    char link[32] = "";

    return readlink("/proc/self", link, sizeof link - 1) > 0 && strtol(link, NULL, 10) == getpid();
}

char task_state(pid_t process, pid_t thread)
{
    char path[64];
    char text[128];

    if (!proc_is_ours())
        return '?';
    snprintf(path, sizeof path, "/proc/%d/task/%d/stat", process, thread);
    if (!read_small_file(path, text, sizeof text))
        return '?';

    /* The state follows the name, which may itself hold brackets. */
    const char *const name_end = strrchr(text, ')');

    if (!name_end || name_end[1] != ' ')
        return '?';
    return name_end[2];
}

/* opendir() would allocate, and a trial's heap may be corrupt or locked. */
bool other_thread_is_runnable(void)
{
    const int folder = open("/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct dirent64 entries[8];
    /* Entries are packed, so leave space for the whole of a last one. */
    const size_t room = sizeof entries - sizeof entries[0];
    bool found = false;

    if (folder < 0)
        return false;
    for (ssize_t size; !found && (size = getdents64(folder, entries, room)) > 0;) {
        for (ssize_t at = 0; !found && at < size;) {
            const struct dirent64 *const entry = (const void *)((const char *)entries + at);
            const pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);

            found = thread != 0 && thread != gettid() && task_state(getpid(), thread) == 'R';
            at += entry->d_reclen;
        }
    }
    close(folder);
    return found;
}

bool stderr_is_backed_up(void)
{
    struct pollfd output = {.fd = STDERR_FILENO, .events = POLLOUT};

    return poll(&output, 1, 0) == 0;
}

bool allowed_cpus(struct cpu_mask *mask)
{
    return sched_getaffinity(0, sizeof *mask, mask->sets) == 0;
}

uint32_t allowed_cpu_count(void)
{
    struct cpu_mask mask;

    if (allowed_cpus(&mask))
        return (uint32_t)CPU_COUNT_S(sizeof mask, mask.sets);

    const long online = sysconf(_SC_NPROCESSORS_ONLN);

    return online > 0 ? (uint32_t)online : 1;
}

uint64_t resident_bytes(void)
{
    char text[128];
    const char *const second =
        read_small_file("/proc/self/statm", text, sizeof text) ? strchr(text, ' ') : NULL;

    return second ? strtoull(second, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

/*
 * The tightest limit from a control group up. A container may see only its own group, as the root.
 * `group` is overwritten.
 */
static uint64_t tightest_limit(const char *root, char *group, const char *file)
{
    uint64_t limit = UINT64_MAX;

    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char path[PATH_MAX];
        char text[32];

        *end = '\0';
        if (snprintf(path, sizeof path, "%s%s/%s", root, group, file) < (int)sizeof path &&
            read_small_file(path, text, sizeof text) && strtoull(text, NULL, 10) != 0)
            limit = lesser(limit, strtoull(text, NULL, 10));
    }
    return limit;
}

/* A line of /proc/self/cgroup is "0::GROUP" in version 2, and "N:CONTROLLER,...:GROUP" in 1. */
static uint64_t limit_of_hierarchy(char *line)
{
    strsep(&line, ":");

    char *controllers = strsep(&line, ":");

    if (!line)
        return UINT64_MAX;
    if (controllers[0] == '\0')
        return tightest_limit("/sys/fs/cgroup", line, "memory.max");
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), "memory") == 0)
            return tightest_limit("/sys/fs/cgroup/memory", line, "memory.limit_in_bytes");
    }
    return UINT64_MAX;
}

static uint64_t control_group_limit(void)
{
    char text[4 * PATH_MAX];
    char *lines = read_small_file("/proc/self/cgroup", text, sizeof text) ? text : NULL;
    uint64_t limit = UINT64_MAX;

    while (lines)
        limit = lesser(limit, limit_of_hierarchy(strsep(&lines, "\n")));
    return limit;
}

uint64_t memory_limit(void)
{
    static uint64_t limit; /* children inherit the answer */
    struct rlimit address_space;

    if (limit != 0)
        return limit;
    limit = lesser((uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE),
                   control_group_limit());
    if (getrlimit(RLIMIT_AS, &address_space) == 0)
        limit = lesser(limit, address_space.rlim_cur);
    return limit;
}

void futex_wait(const _Atomic uint32_t *word, uint32_t value, uint64_t ns)
{
    const struct timespec timeout = timespec_of(ns);

    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, ns ? &timeout : NULL, NULL, 0);
}

void futex_wake_all(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}
