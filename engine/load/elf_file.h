/* What can be learned of a shared object from its file, before any of its code runs. */
#ifndef ENGINE_LOAD_ELF_FILE_H
#define ENGINE_LOAD_ELF_FILE_H

#include <stdbool.h>
#include <stddef.h>

struct section {
    const char *bytes; /* NULL if the file has no such section */
    size_t size;
};

struct elf_file {
    bool instrumented;    /* it imports the compiler's hooks */
    bool imports_atomics; /* some of them are for atomic or volatile accesses */
    bool calls_libatomic;
    bool links_sanitizer; /* it needs the thread sanitizer's own runtime */
    bool is_rust;
    bool defines_main;
    bool defines_workload; /* a reusectl_workload, or some function of an adapter */
    struct section plain_form;
    struct section build_notes;
};

/* A file that cannot be read has none of these. The sections stay mapped for good. */
void elf_file_read(struct elf_file *file, const char *path);

/* Copies the value of the first `key=value` line of the build notes. False if there is none. */
bool elf_file_note(const struct elf_file *file, const char *key, char *value, size_t size);

#endif
