/* The shared objects that make up a workload, as the dynamic loader has mapped them. */
#ifndef ENGINE_LOAD_MODULE_H
#define ENGINE_LOAD_MODULE_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_MODULES = 64 };

struct module {
    const char *path;
    const char *soname; /* or the path */
    char *base;
    const Elf64_Phdr *segments;
    size_t segment_count;
    const Elf64_Dyn *dynamic;
    const char *strings;
    const Elf64_Sym *symbols;
    const uint32_t *gnu_hash;
    const uint32_t *sysv_hash;
    struct relocations {
        const Elf64_Rela *entries;
        size_t count;
    } relocations[2]; /* those of data, and those of the PLT */
    size_t tls_id;    /* 0 if it has no thread-local variables */
    bool is_runtime;  /* a C++ library, whose definitions take nobody's place */
};

/* The object, and then what it needs, in order of precedence. The C library is left out. */
struct module_list {
    struct module modules[MOST_MODULES];
    uint32_t count;
};

/* False if nothing is mapped under that path, which must be the one that dlopen() was given. */
bool module_list_find(struct module_list *list, const char *path);

/* NULL if it defines no such symbol. */
const Elf64_Sym *module_definition(const struct module *module, const char *name);
/* Whether it has a relocation for a symbol that it lacks, and whose name starts so. */
bool module_imports(const struct module *module, const char *prefix);
/* NULL if it has none of that type. */
const Elf64_Phdr *module_segment(const struct module *module, uint32_t type);
bool module_contains(const struct module *module, const void *address, uint32_t flags);

/* Makes the relocated data that the loader has protected writable, or protects it again. */
void module_protect(const struct module *module, bool writable);

/* Adds its variables to the state of a simulated run. */
void module_add_state(const struct module *module);

#endif
