/* Adds sections to a shared object that has been linked. */
#ifndef COMPILE_OBJECT_SECTIONS_H
#define COMPILE_OBJECT_SECTIONS_H

#include "engine/load/elf_file.h"

#include <stdio.h>

struct new_section {
    const char *name;
    const void *bytes;
    size_t size;
};

/* Writes a copy with further sections, which the loader will not map. False if it is malformed. */
bool sections_append(const struct elf_file *file, const struct new_section *sections, size_t count,
                     FILE *out);

#endif
