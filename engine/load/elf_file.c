#include "engine/load/elf_file.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool has_prefix(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

bool elf_file_open(struct elf_file *file, const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    *file = (struct elf_file){0};
    if (descriptor < 0)
        return false;
    elf_version(EV_CURRENT);
    file->elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    /* Where the file could not be mapped, this reads it, so that the descriptor can be closed. */
    if (!file->elf || gelf_getclass(file->elf) != ELFCLASS64 ||
        !gelf_getehdr(file->elf, &file->header) || elf_cntl(file->elf, ELF_C_FDREAD) != 0)
        elf_file_close(file);
    close(descriptor);
    return file->elf != NULL;
}

void elf_file_close(struct elf_file *file)
{
    elf_end(file->elf);
    file->elf = NULL;
}

const void *elf_file_section(const struct elf_file *file, const char *name, size_t *size)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(file->elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);
        const char *const found =
            header ? elf_strptr(file->elf, file->header.e_shstrndx, header->sh_name) : NULL;
        const Elf_Data *const data =
            found && strcmp(found, name) == 0 ? elf_rawdata(section, NULL) : NULL;

        if (data) {
            *size = data->d_size;
            return data->d_buf;
        }
    }
    return NULL;
}

/* The first section of a type, or NULL. `names` is set to the index of its strings' section. */
static Elf_Data *find_table(const struct elf_file *file, uint32_t type, size_t *names)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(file->elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);

        if (header && header->sh_type == type) {
            *names = header->sh_link;
            return elf_getdata(section, NULL);
        }
    }
    *names = SHN_UNDEF;
    return NULL;
}

struct symbols elf_file_symbols(const struct elf_file *file, uint32_t type)
{
    struct symbols symbols = {.file = file};

    symbols.table = find_table(file, type, &symbols.names);
    return symbols;
}

bool symbols_next(struct symbols *symbols)
{
    while (symbols->table && gelf_getsym(symbols->table, symbols->next++, &symbols->symbol)) {
        symbols->name = elf_strptr(symbols->file->elf, symbols->names, symbols->symbol.st_name);
        if (symbols->name && symbols->name[0])
            return true;
    }
    return false;
}

bool elf_file_exports(const struct elf_file *file, const char *name)
{
    for (struct symbols each = elf_file_symbols(file, SHT_DYNSYM); symbols_next(&each);) {
        if (each.symbol.st_shndx != SHN_UNDEF && strcmp(each.name, name) == 0)
            return true;
    }
    return false;
}

bool elf_file_imports(const struct elf_file *file, const char *prefix)
{
    for (struct symbols each = elf_file_symbols(file, SHT_DYNSYM); symbols_next(&each);) {
        if (each.symbol.st_shndx == SHN_UNDEF && has_prefix(each.name, prefix))
            return true;
    }
    return false;
}

bool elf_file_needs(const struct elf_file *file, const char *prefix)
{
    size_t names;
    Elf_Data *const table = find_table(file, SHT_DYNAMIC, &names);
    GElf_Dyn entry;

    for (int index = 0; table && gelf_getdyn(table, index, &entry); index++) {
        if (entry.d_tag == DT_NEEDED &&
            has_prefix(elf_strptr(file->elf, names, entry.d_un.d_val), prefix))
            return true;
    }
    return false;
}

bool elf_file_is_from(const struct elf_file *file, const char *compiler)
{
    size_t size;
    const char *const tools = elf_file_section(file, ".comment", &size);

    return tools && memmem(tools, size, compiler, strlen(compiler));
}
