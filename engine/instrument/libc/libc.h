/*
 * Stand-ins for the C library, for instrumented code in the simulator.
 *
 * All simulated threads share one real thread. So they cannot use the real library's thread-local
 * storage, and a real wait would stop them all. A run must also repeat exactly, and a snapshot must
 * hold all of it, which rules out the real heap, clocks and random numbers. Each file here has a
 * table of the functions that it replaces, and the loader binds those names in the workload and in
 * the libraries that it needs. Every other function is the real one.
 *
 * A function by which threads interact begins with one step, and then runs undisturbed until it
 * returns or waits. It keeps its state in the caller's own object where it can. Constructors,
 * set-up and the final check call these functions too, outside any simulated thread.
 */
#ifndef ENGINE_INSTRUMENT_LIBC_LIBC_H
#define ENGINE_INSTRUMENT_LIBC_LIBC_H

#include "engine/instrument/hooks.h"
#include "engine/instrument/instrument.h"
#include "engine/load/module.h"

#include <time.h>

struct libc_options {
    uint64_t seed;     /* of what stands in for the kernel's random numbers */
    bool is_program;   /* it may start threads, and its output and its exit are simulated too */
    bool is_rust;      /* part of its own code has no hooks */
    bool real_threads; /* each simulated thread is a real one, with real thread-local variables */
};

extern struct libc_options libc_options;

/* Binds the stand-ins in all the modules. The arena must be open. */
void libc_open(const struct module_list *list, const struct libc_options *options);

/* The rest is for the stand-ins themselves. */

extern const struct stand_in allocation_stand_ins[];
extern const struct stand_in clock_stand_ins[];
extern const struct stand_in condition_stand_ins[];
extern const struct stand_in key_stand_ins[];
extern const struct stand_in lock_stand_ins[];
extern const struct stand_in once_stand_ins[];
extern const struct stand_in random_stand_ins[];
extern const struct stand_in refused_stand_ins[];
extern const struct stand_in system_stand_ins[];
extern const struct stand_in thread_stand_ins[];

/* A function to call when a thread or the program ends. The latest is the first of its list. */
struct exit_handler {
    void (*function)(void *argument);
    void *argument;
    struct exit_handler *next;
};

void exit_handler_add(struct exit_handler **list, void (*function)(void *), void *argument);
void exit_handlers_run(struct exit_handler **list);

/* What the C library would keep for a thread. */
struct libc_thread {
    uint32_t id; /* the simulated thread's index plus 1 */
    int saved_errno;
    char *tls;
    void **key_values;
    uint32_t key_count;
    struct exit_handler *tls_destructors;

    /* Of a program's thread. */
    void *(*start)(void *argument);
    int (*c11_start)(void *argument);
    void *argument;
    void *result;
    void *cleanup;     /* the innermost buffer of pthread_cleanup_push() */
    void *first_frame; /* pthread_exit() unwinds no further */
    bool ended;
    bool joinable;
};

/* Outside any simulated thread it is the one that loaded the object. */
extern struct libc_thread *libc_self;

/* NULL if there is no such thread, or it has not been needed yet. */
struct libc_thread *libc_thread_by_id(uint64_t id);
struct libc_thread *libc_thread_new(uint32_t id);
/* Runs the destructors of the values that pthread_setspecific() gave the running thread. */
void keys_run_destructors(void);

/* A call of a stand-in. */
struct libc_call {
    const char *function;
    const void *code;  /* in the workload's own source, or as near to that as is known */
    bool from_library; /* the caller has no hooks */
};

struct libc_call libc_call_from(const char *function, const void *return_address);
#define CALL(function) libc_call_from(function, CALLER)

/* The step with which the call begins. */
static inline void libc_step(struct libc_call call, const volatile void *object)
{
    step_library_call(call.function, object, call.code);
}

enum { NO_OWNER = 0 };
enum { NO_DEADLINE = 0, AT_ONCE = 1 };

/* Blocks until the object is woken, or returns false at the deadline. `owner` is a thread's id. */
bool libc_wait(struct libc_call call, const volatile void *object, const char *what, uint32_t owner,
               uint64_t deadline_ns);
/* Spoils the trial, since the call would block the real thread or could not be undone. */
_Noreturn void libc_refuse(struct libc_call call, const char *reason);

/* Sets errno, and returns -1. With no error it only returns 0. */
int libc_result(int error);
/* The result of <threads.h> for that of a pthread function. */
int c11_result(int error);

/* Deadlines for libc_wait(), from a time on any clock and from a duration. NULL gives none. */
uint64_t deadline_at(const struct timespec *time);
uint64_t deadline_after(const struct timespec *duration);
int clock_read(struct libc_call call, struct timespec *time);
int clock_sleep(struct libc_call call, const struct timespec *duration);
int thread_yield(struct libc_call call);

void random_fill(void *bytes, size_t size);
long futex_call(struct libc_call call, uint32_t *word, int operation, uint32_t value,
                const struct timespec *timeout, uint32_t last);

#endif
