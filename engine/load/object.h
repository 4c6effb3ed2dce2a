/*
 * The loader brings a user's shared object into a child, and finds the workload in it: a
 * reusectl_workload, the functions of an adapter, or main().
 *
 * dlopen() does the loading. Once it has relocated the object, and before any constructor runs, the
 * loader rebinds symbols in the object and in the libraries that it needs. The object's own
 * definitions come first. In an instrumented object, the calls that stand for accesses go to the
 * hooks, and in the simulator those of the C library go to stand-ins.
 */
#ifndef ENGINE_LOAD_OBJECT_H
#define ENGINE_LOAD_OBJECT_H

#include "engine/child/shape.h"
#include "engine/load/object_file.h"
#include "engine/workload_info.h"

enum object_use {
    OBJECT_REAL,      /* as it is, for real threads */
    OBJECT_PLAIN,     /* its form without hooks, if it holds one */
    OBJECT_SIMULATED, /* the arena must be open */
    OBJECT_SURVEYED,  /* for an inspection, in which a program does not run */
};

struct load_options {
    enum object_use use;
    /* Of a simulated run. */
    uint64_t seed;
    bool real_threads;
};

struct object {
    const struct reusectl_workload *workload; /* fields that it is too old to have are zero */
    const struct shape *shape;                /* of an adapter; else NULL */
    bool is_program;
    struct object_file file;
};

/* Changes when the file is rebuilt. 0 if it is gone. */
uint64_t object_stamp(const char *path);

/* At most once in a child. Any trouble ends the child. */
const struct object *object_load(const struct workload_info *info, struct load_options options);

#endif
