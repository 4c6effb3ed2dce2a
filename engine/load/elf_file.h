/* Reads a 64-bit shared object with libelf. */
#ifndef ENGINE_LOAD_ELF_FILE_H
#define ENGINE_LOAD_ELF_FILE_H

#include <gelf.h>
#include <stdbool.h>

struct elf_file {
    Elf *elf; /* NULL if it is closed */
    GElf_Ehdr header;
};

/* Closing is harmless even if opening failed. */
bool elf_file_open(struct elf_file *file, const char *path);
void elf_file_close(struct elf_file *file);

/* NULL if there is no such section. The bytes last until the file is closed. */
const void *elf_file_section(const struct elf_file *file, const char *name, size_t *size);

struct symbols {
    const struct elf_file *file;
    Elf_Data *table;
    size_t names; /* the index of their section */
    int next;

    const char *name;
    GElf_Sym symbol;
};

/* Starts before the first symbol of the table of that type, SHT_DYNSYM or SHT_SYMTAB. */
struct symbols elf_file_symbols(const struct elf_file *file, uint32_t type);
bool symbols_next(struct symbols *symbols);

bool elf_file_exports(const struct elf_file *file, const char *name);
bool elf_file_imports(const struct elf_file *file, const char *prefix);
/* Whether it names a shared library whose name starts so. */
bool elf_file_needs(const struct elf_file *file, const char *prefix);
/* Whether any part of it came from that compiler, such as "rustc". */
bool elf_file_is_from(const struct elf_file *file, const char *compiler);

#endif
