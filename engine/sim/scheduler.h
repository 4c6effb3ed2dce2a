/*
 * The scheduler runs simulated threads on one real thread, one at a time.
 *
 * It does not decide who runs. A strategy does, by calling scheduler_advance() with a thread and a
 * run limit. The scheduler switches to that thread's fiber, counts the probe points that it
 * passes, and switches back when the limit is reached or the thread blocks. So a run is fixed by
 * the strategy's calls alone, and can be repeated.
 *
 * A workload's thread calls operate() again and again. In a test program, a thread's whole life is
 * one operation, and threads come into being as the program starts them.
 *
 * Time is simulated too. It moves with the steps, and jumps to the next deadline when no thread
 * can otherwise get on.
 *
 * What must hold:
 * - `current` is NULL exactly while the strategy, set-up or the final check runs.
 * - A thread that is not running waits between operations, at a probe point before the step that
 *   follows it, or in scheduler_wait().
 * - Only a thread that is within an operation can be holding or blocked.
 * - All that bears on the rest of the run is state in the sense of engine/child/state.h.
 */
#ifndef ENGINE_SIM_SCHEDULER_H
#define ENGINE_SIM_SCHEDULER_H

#include "engine/child/access.h"
#include "engine/child/context.h"
#include "engine/sim/fiber.h"

/* Why a thread cannot go on. */
struct wait {
    const volatile void *object;
    const char *what;     /* for messages: "a mutex", "a futex", "the end of a thread" */
    const void *code;     /* where it was called from */
    int32_t owner;        /* the thread that it waits for, or -1 if any might wake it */
    uint64_t deadline_ns; /* by scheduler_now_ns(); 0 for none */
};

/* A word, and the value that a thread is about to check it against. */
struct held_word {
    const volatile void *address;
    size_t size;
    uint128_t value;
};

struct sim_thread {
    struct reusectl_worker worker;
    struct fiber fiber;
    char *stack; /* its lowest address */
    size_t stack_size;
    void *runtime; /* for engine/instrument */

    bool busy;            /* within an operation */
    bool ended;           /* a program's thread that has returned */
    uint64_t operation;   /* its number in the run, from 1 */
    uint64_t steps;       /* that the operation has taken */
    uint64_t began;       /* by the history's clock */
    enum shape_call call; /* what a ready-made workload is to do in this operation */
    bool declined;        /* set by a ready-made workload if the call did nothing */

    /* Where it waits. An annotated probe point has a site, and one from a hook has code. */
    const struct reusectl_site *site;
    const void *code;
    bool holding;  /* its next step checks `tag`, or `word` if it has code */
    bool swapping; /* by a CAS */
    uint64_t tag;
    struct held_word word;
    struct recent_reads recent;

    bool blocked;
    struct wait wait;

    /* In place of operate(): a program's thread, or a call from scheduler_call(). */
    void (*body)(void *argument);
    void *argument;
};

/* What ends an advance early. Each counts down, and 0 is never. */
struct triggers {
    uint16_t holds;   /* stop before this many checks that are worth holding a thread at */
    uint16_t misses;  /* stop after this many writes that failed */
    uint16_t matches; /* stop after this many checks of others' tags that passed */
    uint16_t writes;  /* stop after this many atomic writes */
    uint16_t atomics; /* stop before this many accesses that are not plain */
    uint16_t spins;   /* stop after this many checks with no change to any atomic word between */
    const void *site; /* if not NULL, only checks at this site or code count as holds */
    const struct sim_thread *holder; /* if not NULL, stop once what it holds has come back */
};

/* An operation that is fixed in advance. */
struct planned_operation {
    enum shape_call call;
    uint64_t random; /* the worker's, as the operation begins */
};

/* How far a thread may go. One is made and copied at every switch, so it is kept small. */
struct run_limit {
    uint64_t operations; /* to finish first */
    uint64_t steps;      /* then at most so many probe points, and no further than one operation */
    struct triggers triggers;
    union {
        const struct planned_operation *cycle; /* it does these again and again */
        uint64_t awaited;
    };
    uint32_t seed;
    bool seeded;  /* each operation's choices come from `seed`, not from the worker's past */
    bool lapping; /* stop once it has issued `awaited` */
    uint8_t cycle_length; /* 0 if there is no cycle */
    uint8_t call;         /* an enum shape_call */
};

enum stop {
    STOP_AT_LIMIT,
    STOP_HOLDING,
    STOP_IN_CONFLICT,
    STOP_LAPPED,
    STOP_STUCK,   /* an operation reached the step limit */
    STOP_BLOCKED, /* it waits, has yielded, or has ended */
};

struct scheduler {
    const struct trial_context *run;
    struct sim_thread *threads;
    uint32_t count;
    struct sim_thread *current;
    uint64_t steps;
    uint64_t operations; /* finished */
    uint64_t step_limit; /* steps in which an undisturbed operation must finish */
    uint64_t sequence_mask;
    uint64_t writes;          /* by instrumented code, outside laps, that changed memory */
    uint64_t skipped_ns;      /* how far the clock has jumped */
    uint64_t watched_tag;     /* if `watching`, the latest tag of the counter that it belongs to */
    uint64_t program_outcome; /* a hash of what a program has printed, and of its status */
    bool watching;
    bool tracing;
    bool in_lap;    /* within a TURN_REPEAT or a TURN_VARY */
    bool repeating; /* within a TURN_REPEAT: see engine/child/state.h */
    bool exited;    /* a program has ended, and no thread runs any more */
};

extern struct scheduler scheduler;

/* If set, it is called before a thread runs, and with NULL once that thread has stopped. */
extern void (*scheduler_on_switch)(struct sim_thread *next);

/* `events` are those that the run wants throughout. A program starts with one thread. */
void scheduler_open(const struct trial_context *run, uint32_t events);
/* Replaces those events, at once. */
void scheduler_want(uint32_t events);
enum stop scheduler_advance(struct sim_thread *thread, const struct run_limit *limit);
/* Whether the word or the tag that a thread holds has that value at this moment. */
bool scheduler_is_current(const struct sim_thread *holder);
bool scheduler_can_run(const struct sim_thread *thread);
/* If no thread can run, moves the clock on to the next deadline. */
void scheduler_pass_time(void);
/*
 * Has every thread finish its operation, in fair turns. If they cannot, the trial is a hang. The
 * one exception is a ready-made workload whose threads are all asleep with good reason.
 */
void scheduler_settle(void);
/* Runs a function as one operation of an idle thread. False if that is left blocked. */
bool scheduler_call(struct sim_thread *thread, void (*body)(void *argument), void *argument);
/* Returns the workers' checksum. */
uint64_t scheduler_close(void);

/* For the stand-ins of the C library. All but the first three need a current thread. */

/* Adds a thread to a program. It has not run yet. NULL if there are too many. */
struct sim_thread *scheduler_spawn(void (*body)(void *argument), void *argument);
/* Wakes at most so many of the threads that wait on the object, and returns how many. */
uint32_t scheduler_wake(const volatile void *object, uint32_t most);
uint64_t scheduler_now_ns(void);
/* Blocks until the thread is woken. False if its deadline came first. */
bool scheduler_wait(const struct wait *wait);
/* Ends this thread's turn. */
void scheduler_yield(void);
/* Ends a program's thread, or with `whole_program` all of them. */
_Noreturn void scheduler_exit(bool whole_program);

/* A choice below `bound` that the interleaving fixes, such as which store a load reads. */
uint32_t scheduler_choose(uint32_t bound);

#endif
