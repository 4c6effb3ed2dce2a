/*
 * To be preloaded. Every 30 ms, the time of day steps an hour forward or back, and every other
 * clock leaps ten minutes: CPU time too, as when a virtual machine has been suspended.
 */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { LEAP_EVERY_MS = 30 };

static long first_period;

static long period(void)
{
    struct timespec now;

    syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
    return (now.tv_sec * 1000 + now.tv_nsec / 1000000) / LEAP_EVERY_MS;
}

__attribute__((constructor)) static void start(void)
{
    first_period = period();
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    const long leaps = first_period != 0 ? period() - first_period : 0;

    if (syscall(SYS_clock_gettime, clock, now) != 0)
        return -1;
    now->tv_sec += clock == CLOCK_REALTIME ? leaps % 2 * 3600 : leaps * 600;
    return 0;
}
