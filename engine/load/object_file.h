/* What can be learned of a shared object from its file, before any of its code runs. */
#ifndef ENGINE_LOAD_OBJECT_FILE_H
#define ENGINE_LOAD_OBJECT_FILE_H

#include "engine/load/elf_file.h"

/* What `reusectl build` adds: see compile/compile.h. */
#define BUILD_SECTION ".reusectl.build"
#define PLAIN_SECTION ".reusectl.plain"

struct section {
    const char *bytes; /* NULL if the file has no such section */
    size_t size;
};

struct object_file {
    struct elf_file elf;
    bool instrumented;    /* it imports the compiler's hooks */
    bool imports_atomics; /* some of them are for atomic or volatile accesses */
    bool calls_libatomic;
    bool links_sanitizer; /* it needs the thread sanitizer's own runtime */
    bool is_truncated;
    bool is_rust;
    bool defines_main;
    bool defines_workload; /* a reusectl_workload, or some function of an adapter */
    struct section plain_form;
    struct section build_notes;
};

/* A file that cannot be read has none of these. The sections last until it is closed. */
void object_file_read(struct object_file *file, const char *path);
void object_file_close(struct object_file *file);

/* Copies the value of the first `key=value` line of the build notes. False if there is none. */
bool object_file_note(const struct object_file *file, const char *key, char *value, size_t size);

#endif
