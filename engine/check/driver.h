/* What the drivers of the ready-made workloads share. adapter.h has the overview. */
#ifndef ENGINE_CHECK_DRIVER_H
#define ENGINE_CHECK_DRIVER_H

#include "engine/child/shape.h"

#include <reusectl/workload.h>

enum {
    LARGEST_VALUE = INT32_MAX,
    THREADS_FOR_ALL_ROLES = 7, /* the most that a hunt draws; stress runs more by default */
    DEPTH_LOG = 10, /* calls that a workload draws fill a structure to about 2^10 values at most */
    /* A cell's second word is its first plus this, so that the two cannot be taken for each other.
     */
    PAIR_OFFSET = 1000000000,
};

enum order { ORDER_ANY, ORDER_FIFO, ORDER_LIFO };

/* The user's functions. Each array is indexed by enum shape_call. */
struct adapter {
    const char *const *call_names;
    enum order order;
    void *(*create)(const struct reusectl_config *config);
    union {
        void *symbol;
        bool (*by_value)(void *self, uint32_t thread, uint64_t value);
        bool (*by_result)(void *self, uint32_t thread, uint64_t *result);
        bool (*by_pair)(void *self, uint32_t thread, const uint64_t *pair);
    } calls[CALL_KINDS];

    void *self; /* what create() returned, which may be NULL */
    uint32_t threads;
    uint32_t keys; /* of a set; they count from 1 */
    uint64_t seed;
    bool timed;       /* the user's code runs at full speed, so ours must cost next to nothing */
    bool benchmarked; /* the time is the result, so checks wait until the end */
};

/* It does not change once setup() has returned. */
extern struct adapter adapter;

/* The functions are those of struct reusectl_workload. */
struct driver {
    void *(*setup)(void);
    void (*operate)(void *state, struct reusectl_worker *worker);
    void (*repeat)(void *state, struct reusectl_worker *worker); /* on real threads only */
    void (*check)(void *state);
};

extern const struct driver sim_container, sim_set, sim_ids, sim_cell;
extern const struct driver real_container, real_set, real_ids, real_cell;

/* For struct shape. */
enum shape_call sim_container_awaited_call(void *state);
bool real_container_lacks_partner(void);

/* What a cell's read is given to overwrite. No write has it. */
#define UNREAD_WORD UINT64_MAX

static inline bool pair_is_whole(const uint64_t pair[2])
{
    return pair[0] < PAIR_OFFSET && pair[1] == (pair[0] != 0 ? pair[0] + PAIR_OFFSET : 0);
}

/*
 * Whether values may rightly stay inside although none has ever come out. The consumer's role may
 * belong to a thread that so small a trial lacks. Such a trial is vacuous, and has lost nothing.
 */
static inline bool consumer_may_be_absent(void)
{
    return adapter.threads < THREADS_FOR_ALL_ROLES;
}

/* Verdicts that read the same under every schedule. */
_Noreturn void cell_fail_torn(uint32_t reader, const uint64_t pair[2]);
_Noreturn void cell_fail_unwritten(uint32_t reader, uint64_t number);
_Noreturn void ids_fail_held_twice(uint64_t id, uint32_t holder, uint32_t acquirer);
_Noreturn void container_fail_invented(uint32_t taker, uint64_t value);
_Noreturn void container_fail_lost(uint64_t value, uint32_t putter, int64_t lost_in_all);
_Noreturn void container_fail_all_lost(void);

static inline const char *truth(bool value)
{
    return value ? "true" : "false";
}

#endif
