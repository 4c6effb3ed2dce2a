/* What Linux says of clocks, tasks and memory, and its futexes. */
#ifndef ENGINE_SYSTEM_H
#define ENGINE_SYSTEM_H

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND UINT64_C(1000000)
#define SECOND UINT64_C(1000000000)

static inline uint64_t lesser(uint64_t one, uint64_t other)
{
    return one < other ? one : other;
}

static inline uint64_t greater(uint64_t one, uint64_t other)
{
    return one > other ? one : other;
}

/* 0 if the clock is gone. */
uint64_t clock_ns(clockid_t clock);
uint64_t monotonic_ns(void);
struct timespec timespec_of(uint64_t ns);

/* Reads the start of a small file, as a string. False if it cannot. */
bool read_small_file(const char *path, char *text, size_t size);

/* As ps shows it: 'R', 'S', 'D', 'T'. '?' where /proc does not tell, as under hidepid. */
char task_state(pid_t process, pid_t thread);

/* Whether some thread of this process, other than the caller, runs or is waiting for a CPU. */
bool other_thread_is_runnable(void);

/* Whether a write to standard error would wait for its reader, as behind a pager. */
bool stderr_is_backed_up(void);

/* The C library's cpu_set_t has room for 1,024 CPUs, and a kernel that knows of more refuses it. */
enum { MAX_CPUS = 8192 };

struct cpu_mask {
    cpu_set_t sets[MAX_CPUS / CPU_SETSIZE];
};

/* The inherited affinity mask. False if the kernel will not say. */
bool allowed_cpus(struct cpu_mask *mask);
uint32_t allowed_cpu_count(void);
uint64_t resident_bytes(void);
/* Physical memory, or less under a control group or a resource limit. */
uint64_t memory_limit(void);

/* Sleeps while the word holds `value`, for at most `ns` unless that is 0. It may wake early. */
void futex_wait(const _Atomic uint32_t *word, uint32_t value, uint64_t ns);
void futex_wake_all(_Atomic uint32_t *word);

#endif
