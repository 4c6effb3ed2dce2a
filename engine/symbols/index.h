/* The index of one ELF file's functions and variables. Addresses here are those in the file. */
#ifndef ENGINE_SYMBOLS_INDEX_H
#define ENGINE_SYMBOLS_INDEX_H

#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

enum { NO_SCOPE = -1 };

/* A function's body, or a copy of it that was inlined into the scope `outer`. */
struct scope {
    Dwarf_Die die;
    int32_t outer;
};

struct scope_range {
    uint64_t start;
    uint64_t end;
    int32_t scope;
};

/* A function, and the class or module that it was declared in. */
struct declaration {
    Dwarf_Off offset;
    const char *owner;
};

struct variable {
    Dwarf_Die die;
    uint64_t start;
    uint64_t size;
};

#define VECTOR(type)     \
    struct {             \
        type *items;     \
        size_t count;    \
        size_t capacity; \
    }

/* A compilation unit. Its vectors are in the order of its DWARF, so outer scopes come first. */
struct unit {
    Dwarf_Die die;
    bool prebuilt; /* a part of Rust's standard library, which is large and seldom needed */
    bool indexed;
    VECTOR(struct scope) scopes;
    VECTOR(struct scope_range) ranges;
    VECTOR(struct declaration) declarations;
    VECTOR(struct variable) variables;
};

struct file_index;

/* The index is kept for the life of the process. NULL if the file cannot be read. */
struct file_index *index_open(const char *path);
/* NULL for NULL. */
Elf *index_elf(const struct file_index *index);
/* Does now what look-ups would do when they first need it. */
void index_fill(struct file_index *index);

/* Each of these returns NULL or NO_SCOPE if it finds nothing. */
const struct unit *index_unit_at(struct file_index *index, uint64_t address);
int32_t index_innermost_scope(const struct unit *unit, uint64_t address);
const char *index_owner(struct file_index *index, Dwarf_Die *declaration);
const struct variable *index_variable_at(struct file_index *index, uint64_t address);
/* From the symbol table. `offset` is that of the address within the symbol. */
const char *index_symbol_at(const struct file_index *index, uint64_t address, uint64_t *offset);

#endif
