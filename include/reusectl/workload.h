/*
 * The workload interface: what reusectl tests. The built-in workloads use it too.
 *
 *     reusectl stress --workload mine.c
 *
 * That needs no probe points. A workload that is annotated with <reusectl/probe.h> is compiled
 * like any other shared object:
 *
 *     cc -O2 -shared -fPIC $(pkg-config --cflags reusectl) -o mine.so mine.c
 *     reusectl stress --workload ./mine.so
 *
 * Each trial is a fresh process that calls setup() once, operate() from every thread again and
 * again, and check() once all have stopped. Nothing needs to be freed at the end.
 *
 * Structures here only ever grow at the end, so an object keeps working with later releases.
 */
#ifndef REUSECTL_WORKLOAD_H
#define REUSECTL_WORKLOAD_H

#ifdef REUSECTL_PROBES_OFF_BY_DEFAULT
#error "include <reusectl/workload.h> before the other reusectl headers, or their probes are lost"
#endif
#ifndef REUSECTL_PROBES
#define REUSECTL_PROBES 2
#endif

#include <reusectl/probe.h>

#define REUSECTL_INTERFACE_VERSION 1

/*
 * Marks a function that does the engine's bookkeeping. Its accesses are not the workload's, so the
 * compiler must neither report them nor move them into a caller, where it would.
 */
#ifndef REUSECTL_INSTRUMENTED
#define REUSECTL_UNREPORTED REUSECTL_INLINE
#elif !defined __clang__
#define REUSECTL_UNREPORTED static __attribute__((no_sanitize_thread, noipa, unused))
#elif __has_attribute(disable_sanitizer_instrumentation)
#define REUSECTL_UNREPORTED \
    static __attribute__((disable_sanitizer_instrumentation, noinline, unused))
#else
#define REUSECTL_UNREPORTED static __attribute__((no_sanitize_thread, noinline, unused))
#endif

REUSECTL_BEGIN_C

struct reusectl_config {
    uint32_t bits; /* of a sequence number */
    uint32_t threads;
    uint64_t size;
    uint32_t k;
    uint32_t updates; /* percent */
    uint64_t seed;
};

struct reusectl_worker {
    uint32_t index;    /* from 0 */
    uint64_t random;   /* for reusectl_random(); simulated runs repeat only if choices use it */
    uint64_t checksum; /* the workload's; check() is given the sum over all workers */
    void *local;       /* the workload's, for whatever each thread keeps to itself */

    /* The engine's. */
    const REUSECTL_ATOMIC(uint32_t) * stop;
    REUSECTL_ATOMIC(uint64_t) operations;
    uint64_t helped;
};

/* What a sequential model says of one call. */
enum reusectl_effect {
    REUSECTL_IMPOSSIBLE, /* the call cannot give that result in this state */
    REUSECTL_OBSERVED,   /* it can, and with that result it never changes any state */
    REUSECTL_CHANGED,    /* it can, and the model has updated the state */
};

enum {
    REUSECTL_USES_K = 1,
    REUSECTL_USES_UPDATES = 2,
    REUSECTL_NO_WIDTH = 4,          /* a control: it ignores `bits` */
    REUSECTL_REAL_THREADS_ONLY = 8, /* it blocks in the kernel, or starts threads of its own */
};

/* Only REUSECTL_HEADER, name, setup, operate and check are required. */
struct reusectl_workload {
    uint32_t interface_version;
    uint32_t struct_size;
    const char *name;
    const char *summary;
    uint32_t revision; /* of a built-in: raised when results or witnesses would differ */
    uint32_t traits;
    uint32_t step;              /* what one use adds to a sequence number; 1 if not given */
    uint64_t min_size;          /* 1 */
    uint64_t max_size;          /* 2^30 */
    uint64_t default_size;      /* under the native schedule; 1024 */
    uint64_t bytes_per_element; /* lets a size that memory cannot hold be refused at once */
    const char *descriptors;    /* names of the flavour, where there are several */
    const char *nodes;
    const char *tag_names[REUSECTL_KIND_MASK + 1]; /* by kind, for traces */

    /* Returns the state that the others are given, or NULL if the trial cannot run. */
    void *(*setup)(const struct reusectl_config *config);
    /* One operation. It must be able to finish without other threads starting new ones. */
    void (*operate)(void *state, struct reusectl_worker *worker);
    /* Calls reusectl_fail() if anything is wrong. */
    void (*check)(void *state, uint64_t checksum);

    /* In each thread, before its first operation and after its last. */
    void (*enter)(void *state, struct reusectl_worker *worker);
    void (*leave)(void *state, struct reusectl_worker *worker);
    /* reusectl_repeat() of operate(), so that the timed loop makes no indirect call. */
    void (*repeat)(void *state, struct reusectl_worker *worker);
    /* Turns on the history detector. Each object's state starts at 0. See reusectl_log_call(). */
    enum reusectl_effect (*model)(uint64_t *state, uint32_t operation, uint64_t argument,
                                  uint64_t result);
    /* Makes `tag` its counter's latest, as if more operations had run. False if it cannot now. */
    bool (*skip_ahead)(void *state, uint64_t tag);
    /* For traces: a name for a word, and for a value of it. False leaves it to the engine. */
    bool (*name_place)(const void *state, const void *where, char *text, size_t size);
    bool (*name_value)(const void *state, const void *where, uint64_t value, char *text,
                       size_t size);
    /* The same for a call that the history detector cannot explain. */
    void (*name_call)(uint64_t object, uint32_t operation, uint64_t argument, uint64_t result,
                      char *text, size_t size);
    /* The most memory that descriptors took up. */
    uint64_t (*descriptor_bytes)(const void *state);
    /* How many words of state model() is given for each object; 1 if not given. */
    uint64_t model_words;
};

/*
 *     REUSECTL_WORKLOAD(mine) = {REUSECTL_HEADER, .name = "mine", ...};
 *
 * In C++, name the members in the order in which they are declared above.
 */
#define REUSECTL_HEADER \
    .interface_version = REUSECTL_INTERFACE_VERSION, .struct_size = sizeof(struct reusectl_workload)
#define REUSECTL_PASTE(first, second) first##_##second
#define REUSECTL_JOIN(first, second) REUSECTL_PASTE(first, second)
#ifdef REUSECTL_BUILD /* linked into reusectl, where each needs a symbol of its own */
#define REUSECTL_SYMBOL(identifier) REUSECTL_JOIN(identifier, REUSECTL_BUILD)
#else
#define REUSECTL_SYMBOL(identifier) reusectl_workload
#endif
#define REUSECTL_WORKLOAD(identifier)                           \
    REUSECTL_EXTERN_C __attribute__((visibility("default")))    \
    const struct reusectl_workload REUSECTL_SYMBOL(identifier); \
    const struct reusectl_workload REUSECTL_SYMBOL(identifier)

enum reusectl_failure { REUSECTL_CHECKSUM = 1, REUSECTL_STRUCTURE = 2 };

/* Ends the trial as a failure. Call it from check() or operate(). */
void reusectl_fail(enum reusectl_failure failure, const char *format, ...)
    __attribute__((noreturn, format(printf, 2, 3)));

/*
 * Memory that is the same on every run of a simulated trial. Neither returns NULL: a trial that
 * is refused memory is spoiled. reusectl_reserve() gives zeroed cache lines of their own,
 * for the whole trial.
 */
void *reusectl_reserve(size_t size) __attribute__((malloc, returns_nonnull));
void *reusectl_alloc(size_t size) __attribute__((malloc, returns_nonnull));
void reusectl_free(void *block, size_t size);

/* For names in traces: the serial number of the reusectl_alloc() block around `where`, or 0. */
uint64_t reusectl_block_number(const void *where, size_t *offset);

void reusectl_on_call(uint64_t object, uint32_t operation, uint64_t argument, uint64_t result);
void reusectl_on_say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Calls and lines for the trace are no probe points, so `reusectl build` keeps them. */
#if defined REUSECTL_INSTRUMENTED || defined REUSECTL_PLAIN
REUSECTL_UNREPORTED bool reusectl_listening(uint32_t events)
{
    return (reusectl_probes.wanted & events) != 0;
}
#define REUSECTL_LISTENING(events) REUSECTL_UNLIKELY(reusectl_listening(events))
#else
#define REUSECTL_LISTENING REUSECTL_WANTED
#endif

/* A line for the trace, such as what an operation sets out to do and how it ended. */
#define REUSECTL_SAY(...) \
    (REUSECTL_LISTENING(REUSECTL_EVENT_SAY) ? reusectl_on_say(__VA_ARGS__) : (void)0)

/*
 * For the history detector: a call on `object` took effect at some moment between the start of
 * this operation and now. Objects are checked apart. setup() and check() may record calls too.
 */
REUSECTL_INLINE void reusectl_log_call(uint64_t object, uint32_t operation, uint64_t argument,
                                       uint64_t result)
{
    if (REUSECTL_LISTENING(REUSECTL_EVENT_CALL))
        reusectl_on_call(object, operation, argument, result);
}

/* SplitMix64 (Steele, Lea and Flood, 2014). */
REUSECTL_UNREPORTED uint64_t reusectl_random(uint64_t *state)
{
    uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);

    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

/* From 0 to bound - 1, for a bound of at most 2^32. */
REUSECTL_INLINE uint32_t reusectl_below(uint64_t *state, uint64_t bound)
{
    return (uint32_t)((reusectl_random(state) >> 32) * bound >> 32);
}

/* Calls operate() until the engine says stop, and counts the calls. */
REUSECTL_UNREPORTED void reusectl_repeat(void *state, struct reusectl_worker *worker,
                                         void (*operate)(void *, struct reusectl_worker *))
{
    const REUSECTL_ATOMIC(uint32_t) *const stop = worker->stop;
    uint64_t done = atomic_load_explicit(&worker->operations, memory_order_relaxed);

    while (!atomic_load_explicit(stop, memory_order_relaxed)) {
        operate(state, worker);
        atomic_store_explicit(&worker->operations, ++done, memory_order_relaxed);
        if (REUSECTL_UNLIKELY(reusectl_probes.helped)) {
            reusectl_probes.helped = false;
            worker->helped++;
        }
    }
}

REUSECTL_END_C

#endif
