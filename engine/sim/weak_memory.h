/*
 * What the rest of the simulator tells a weak memory model, and may ask of it. Calls are for the
 * current thread. Outside a thread, an access is only carried out.
 */
#ifndef ENGINE_SIM_WEAK_MEMORY_H
#define ENGINE_SIM_WEAK_MEMORY_H

#include "engine/child/access.h"

/* An access that has been made. */
struct past_access {
    int32_t thread;   /* -1 for the value that a word had when the model first met it */
    const void *code; /* NULL likewise */
    enum access_kind kind;
    memory_order order; /* of an atomic access */
    uint128_t value;    /* that an atomic access stored, or else loaded */
};

/*
 * An atomic access that did not come last in its word's modification order. A load, an update or a
 * CAS read `read` and missed `missed`. A store took its place between the two, and so is
 * overwritten by `missed`, although that ran earlier.
 */
struct stale_access {
    struct past_access access;
    struct past_access read;
    struct past_access missed; /* the newest store */
    uint32_t missed_count;     /* of all the stores that are newer than `read` */
};

struct data_race {
    const volatile void *address;
    struct past_access earlier;
    struct past_access later;
};

struct weak_memory {
    /*
     * Takes the place of the hardware for an atomic access or a fence, and fills in its results.
     * It only takes note of a plain or volatile access, and of a futex wait's comparison. It must
     * see every access, those to the thread's own stack too. Memory itself always holds the latest
     * store to each word.
     */
    void (*perform)(struct access *access);
    /* The two ends of what a lock, a semaphore, a futex or a thread's start or end orders. */
    void (*release)(const volatile void *object);
    void (*acquire)(const volatile void *object);
    /* The memory starts a new life, as a block from malloc() does, or is unmapped. */
    void (*forget)(const volatile void *address, size_t size);
    /* The code frees the memory. That races with other accesses as a write would. */
    void (*check_free)(const volatile void *address, size_t size, const void *code);
    /* Orders all that any thread has done before all that any thread does next. */
    void (*synchronize_all)(void);

    /* Returns a mark for all that the thread has done so far. A thread's marks grow, from 1. */
    uint64_t (*mark)(void);
    /* Marks of that thread up to the result happen before the current thread's next step. */
    uint64_t (*latest_mark_seen)(uint32_t thread);

    /* NULL unless the last access that was performed was stale. */
    const struct stale_access *(*last_stale_access)(void);
    /* NULL unless the last CAS that was performed failed although it found what it expected. */
    const struct past_access *(*last_spurious_failure)(void);
};

/*
 * NULL under sequential consistency. It is NULL during a repeated period too, which runs
 * sequentially consistent between two calls of synchronize_all().
 */
extern const struct weak_memory *weak_memory;

/* If set, it is told of the race that is about to end the run. */
extern void (*weak_memory_on_race)(const struct data_race *race);

/* The loader sets it if the workload has atomics with no hooks, as Rust's prebuilt std does. */
extern bool weak_memory_has_unseen_atomics;

/* "relaxed", "acq_rel" and so on. */
const char *memory_order_name(memory_order order);

#endif
