#include "engine/system.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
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

char task_state(pid_t process, pid_t thread)
{
    char path[64];
    char text[128];

    snprintf(path, sizeof path, "/proc/%d/task/%d/stat", process, thread);
    if (!read_small_file(path, text, sizeof text))
        return '?';

    /* The state follows the name, which may itself hold brackets. */
    const char *const name_end = strrchr(text, ')');

    if (!name_end || name_end[1] != ' ')
        return '?';
    return name_end[2];
}

uint32_t allowed_cpu_count(void)
{
    cpu_set_t allowed;

    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (uint32_t)CPU_COUNT(&allowed) : 1;
}

uint64_t resident_bytes(void)
{
    char text[128];
    const char *const second =
        read_small_file("/proc/self/statm", text, sizeof text) ? strchr(text, ' ') : NULL;

    return second ? strtoull(second, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

/* The tightest memory.max from our control group up. */
static uint64_t control_group_limit(void)
{
    char groups[PATH_MAX];
    char *const unified =
        read_small_file("/proc/self/cgroup", groups, sizeof groups) ? strstr(groups, "0::/") : NULL;
    uint64_t limit = UINT64_MAX;

    if (!unified)
        return limit;

    char *const group = unified + strlen("0::");

    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char path[PATH_MAX + 32];
        char text[32];

        *end = '\0';
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        if (read_small_file(path, text, sizeof text) && strtoull(text, NULL, 10) != 0)
            limit = lesser(limit, strtoull(text, NULL, 10));
    }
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
