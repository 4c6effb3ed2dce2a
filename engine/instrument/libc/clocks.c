/*
 * Clocks, sleeps and yields. All clocks show the same time, which is the scheduler's added to a
 * fixed date. So a deadline means the same whichever clock it was given by.
 */
#include "engine/instrument/libc/libc.h"
#include "engine/sim/scheduler.h"
#include "engine/system.h"

#include <sys/time.h>

enum {
    START_SECONDS = 1000000000,
    FARTHEST_SECONDS = 2000000000, /* a longer wait is meant to last for good */
    /* A loop that waits by watching the clock must get there before it is taken for a hang. */
    READING_NS = 10000,
};

/* It is a nanosecond late, so that it is never taken for NO_DEADLINE. */
static uint64_t deadline_from(uint64_t base_ns, time_t seconds, long nanoseconds)
{
    if (seconds > FARTHEST_SECONDS)
        return NO_DEADLINE;
    return seconds < 0 ? AT_ONCE : base_ns + (uint64_t)seconds * SECOND + (uint64_t)nanoseconds + 1;
}

uint64_t deadline_at(const struct timespec *time)
{
    if (!time)
        return NO_DEADLINE;
    return deadline_from(0, time->tv_sec < 0 ? -1 : time->tv_sec - START_SECONDS, time->tv_nsec);
}

uint64_t deadline_after(const struct timespec *duration)
{
    if (!duration)
        return NO_DEADLINE;
    return deadline_from(scheduler_now_ns(), duration->tv_sec, duration->tv_nsec);
}

static uint64_t read_ns(struct libc_call call)
{
    libc_step(call, NULL);
    scheduler.skipped_ns += READING_NS;
    return scheduler_now_ns();
}

int clock_read(struct libc_call call, struct timespec *time)
{
    const uint64_t now_ns = read_ns(call);

    *time = (struct timespec){START_SECONDS + (time_t)(now_ns / SECOND), (long)(now_ns % SECOND)};
    return 0;
}

static int get_time(clockid_t id, struct timespec *time)
{
    (void)id;
    return clock_read(CALL("clock_gettime"), time);
}

static int get_c11_time(struct timespec *time, int base)
{
    clock_read(CALL("timespec_get"), time);
    return base;
}

static int get_time_of_day(struct timeval *time, void *zone)
{
    struct timespec now;

    (void)zone;
    clock_read(CALL("gettimeofday"), &now);
    if (time)
        *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

static time_t get_seconds(time_t *seconds)
{
    struct timespec now;

    clock_read(CALL("time"), &now);
    if (seconds)
        *seconds = now.tv_sec;
    return now.tv_sec;
}

static clock_t get_processor_time(void)
{
    return (clock_t)(read_ns(CALL("clock")) / (SECOND / CLOCKS_PER_SEC));
}

int thread_yield(struct libc_call call)
{
    libc_step(call, NULL);
    if (scheduler.current)
        scheduler_yield();
    return 0;
}

/* Nothing wakes this object. */
static int sleep_until(struct libc_call call, uint64_t deadline_ns)
{
    static const char alarm;

    libc_wait(call, &alarm, "the end of a sleep", NO_OWNER, deadline_ns);
    return 0;
}

int clock_sleep(struct libc_call call, const struct timespec *duration)
{
    libc_step(call, NULL);
    return sleep_until(call, deadline_after(duration));
}

static int sleep_nanoseconds(const struct timespec *duration)
{
    return clock_sleep(CALL("nanosleep"), duration);
}

static int sleep_c11(const struct timespec *duration)
{
    return clock_sleep(CALL("thrd_sleep"), duration);
}

static int sleep_microseconds(uint32_t count)
{
    return clock_sleep(CALL("usleep"),
                       &(struct timespec){count / 1000000, count % 1000000 * 1000L});
}

static int sleep_seconds(uint32_t count)
{
    return clock_sleep(CALL("sleep"), &(struct timespec){.tv_sec = count});
}

static int sleep_by_clock(clockid_t id, int flags, const struct timespec *time)
{
    const struct libc_call call = CALL("clock_nanosleep");

    (void)id;
    libc_step(call, NULL);
    return sleep_until(call, flags & TIMER_ABSTIME ? deadline_at(time) : deadline_after(time));
}

static int yield(void)
{
    return thread_yield(CALL("sched_yield"));
}

const struct stand_in clock_stand_ins[] = {
    STAND_IN("clock_gettime", get_time),
    STAND_IN("timespec_get", get_c11_time),
    STAND_IN("gettimeofday", get_time_of_day),
    STAND_IN("time", get_seconds),
    STAND_IN("clock", get_processor_time),
    STAND_IN("nanosleep", sleep_nanoseconds),
    STAND_IN("thrd_sleep", sleep_c11),
    STAND_IN("usleep", sleep_microseconds),
    STAND_IN("sleep", sleep_seconds),
    STAND_IN("clock_nanosleep", sleep_by_clock),
    STAND_IN("sched_yield", yield),
    STAND_IN("pthread_yield", yield),
    STAND_IN("thrd_yield", yield),
    {0},
};
