/* What a schedule knows of a ready-made workload: a queue, a stack, a bag, a set, ids or a cell. */
#ifndef ENGINE_CHILD_SHAPE_H
#define ENGINE_CHILD_SHAPE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Witnesses hold these numbers. A call that a shape lacks stands for CALL_REMOVE. */
enum shape_call {
    CALL_ANY,    /* the workload draws one */
    CALL_ADD,    /* put, insert, acquire or write */
    CALL_REMOVE, /* take, remove, release or read; with the same seed, of the same key */
    CALL_LOOK,   /* contains */
    CALL_KINDS
};

struct shape {
    const char *name;
    bool has_keys; /* a call's effect depends on its seed */
    /*
     * Asked when every thread that is in an operation is blocked. Returns the call by which an idle
     * thread would release them, or CALL_ANY if they have no right to be waiting. May be NULL.
     */
    enum shape_call (*awaited_call)(void *state);
    /*
     * Asked when real threads sleep for good. True if they may only be waiting for a role that no
     * thread of this trial has. May be NULL.
     */
    bool (*lacks_partner)(void);
};

/* Whether a put, an acquire or a write has returned true on a real thread. */
extern _Atomic bool shape_has_added;

/* Relaxed is enough, since it is read while the workers rest or sleep. */
static inline void shape_note_added(void)
{
    if (!atomic_load_explicit(&shape_has_added, memory_order_relaxed))
        atomic_store_explicit(&shape_has_added, true, memory_order_relaxed);
}

#endif
