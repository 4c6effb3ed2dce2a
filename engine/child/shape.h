/* What a schedule knows of a ready-made workload: a queue, a stack, a bag, a set, ids or a cell. */
#ifndef ENGINE_CHILD_SHAPE_H
#define ENGINE_CHILD_SHAPE_H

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
};

#endif
