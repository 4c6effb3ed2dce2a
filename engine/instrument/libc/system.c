/* syscall(), and what tells of the machine. Every run sees the same machine, wherever it is. */
#include "engine/instrument/libc/libc.h"
#include "engine/sim/weak_memory.h"

#include <linux/membarrier.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Above the kernel's limit, so that no real thread has such a number. */
enum { PROCESSORS = 4, FIRST_TID = 1 << 23, MOST_ARGUMENTS = 6 };

static pid_t get_tid(void)
{
    return FIRST_TID + (pid_t)libc_self->id;
}

static int count_processors(void)
{
    return PROCESSORS;
}

static int get_processor(void)
{
    return (int)((libc_self->id - 1) % PROCESSORS);
}

static int get_processor_and_node(uint32_t *processor, uint32_t *node)
{
    if (processor)
        *processor = (uint32_t)get_processor();
    if (node)
        *node = 0;
    return 0;
}

static long get_configuration(int name)
{
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? PROCESSORS
                                                                        : sysconf(name);
}

static int get_affinity(uintptr_t thread, size_t size, cpu_set_t *set)
{
    (void)thread;
    CPU_ZERO_S(size, set);
    for (size_t processor = 0; processor < PROCESSORS; processor++)
        CPU_SET_S(processor, size, set);
    return 0;
}

static int succeed(void)
{
    return 0;
}

static long barrier_on_all_threads(struct libc_call call, int command)
{
    if (command == MEMBARRIER_CMD_QUERY)
        return MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_PRIVATE_EXPEDITED |
               MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED;
    libc_step(call, NULL);
    if (weak_memory)
        weak_memory->synchronize_all();
    return 0;
}

/* Only these are passed on. Any other might block, or change what a snapshot cannot restore. */
static bool is_harmless(long number)
{
    return number == SYS_getpid || number == SYS_getuid || number == SYS_geteuid ||
           number == SYS_getgid || number == SYS_getegid || number == SYS_statx ||
           number == SYS_getrusage || number == SYS_uname;
}

static long dispatch(const void *code, long number, void *const *pointers, const long *values)
{
    switch (number) {
    case SYS_futex:
        return futex_call(libc_call_from("futex", code), pointers[0], (int)values[1],
                          (uint32_t)values[2], pointers[3], (uint32_t)values[5]);
    case SYS_gettid:
        return get_tid();
    case SYS_getcpu:
        return get_processor_and_node(pointers[0], pointers[1]);
    case SYS_getrandom:
        random_fill(pointers[0], (size_t)values[1]);
        return values[1];
    case SYS_sched_yield:
        return thread_yield(libc_call_from("sched_yield", code));
    case SYS_clock_gettime:
        return clock_read(libc_call_from("clock_gettime", code), pointers[1]);
    case SYS_nanosleep:
        return clock_sleep(libc_call_from("nanosleep", code), pointers[0]);
    case SYS_membarrier:
        return barrier_on_all_threads(libc_call_from("membarrier", code), (int)values[0]);
    default:
        break;
    }
    if (is_harmless(number))
        return syscall(number, values[0], values[1], values[2], values[3], values[4], values[5]);

    char reason[80];

    snprintf(reason, sizeof reason, "system call %ld has no stand-in", number);
    libc_refuse(libc_call_from("syscall", code), reason);
}

/* As in the real one, the arguments that a call does not have are read and not used. */
static long system_call(long number, ...)
{
    void *pointers[MOST_ARGUMENTS];
    long values[MOST_ARGUMENTS];
    va_list arguments;

    va_start(arguments, number);
    for (size_t index = 0; index < MOST_ARGUMENTS; index++) {
        pointers[index] = va_arg(arguments, void *);
        values[index] = (long)pointers[index];
    }
    va_end(arguments);
    return dispatch(CALLER, number, pointers, values);
}

/* While this is true, libstdc++ counts a shared_ptr's references without atomics. */
static const char single_threaded = false;

const struct stand_in system_stand_ins[] = {
    STAND_IN("syscall", system_call),
    STAND_IN("gettid", get_tid),
    STAND_IN("get_nprocs", count_processors),
    STAND_IN("get_nprocs_conf", count_processors),
    STAND_IN("sysconf", get_configuration),
    STAND_IN("sched_getcpu", get_processor),
    STAND_IN("getcpu", get_processor_and_node),
    STAND_IN("sched_getaffinity", get_affinity),
    STAND_IN("pthread_getaffinity_np", get_affinity),
    STAND_IN("sched_setaffinity", succeed),
    STAND_IN("pthread_setaffinity_np", succeed),
    STAND_IN("pthread_setname_np", succeed),
    STAND_IN("pthread_setschedparam", succeed),
    STAND_IN("pthread_setschedprio", succeed),
    {"__libc_single_threaded", .variable = &single_threaded},
    {0},
};
