#include "engine/load/elf_file.h"

#include <fcntl.h>
#include <gelf.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool starts_with(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

static void read_symbols(struct elf_file *file, Elf *elf, const GElf_Shdr *header, Elf_Data *data)
{
    GElf_Sym symbol;

    for (int index = 0; gelf_getsym(data, index, &symbol); index++) {
        const char *const name = elf_strptr(elf, header->sh_link, symbol.st_name);

        if (!name || GELF_ST_BIND(symbol.st_info) != STB_GLOBAL)
            continue;
        if (symbol.st_shndx != SHN_UNDEF) {
            file->defines_main |= strcmp(name, "main") == 0;
            file->defines_workload |= starts_with(name, "reusectl_");
            continue;
        }
        file->instrumented |= starts_with(name, "__tsan_");
        file->calls_libatomic |= starts_with(name, "__atomic_");
        file->imports_atomics |= starts_with(name, "__tsan_atomic") ||
                                 starts_with(name, "__tsan_volatile") ||
                                 starts_with(name, "__atomic_");
    }
}

static void read_needs(struct elf_file *file, Elf *elf, const GElf_Shdr *header, Elf_Data *data)
{
    GElf_Dyn entry;

    for (int index = 0; gelf_getdyn(data, index, &entry); index++) {
        if (entry.d_tag != DT_NEEDED)
            continue;

        const char *const name = elf_strptr(elf, header->sh_link, entry.d_un.d_val);

        file->links_sanitizer |=
            starts_with(name, "libtsan.") || starts_with(name, "libclang_rt.tsan");
    }
}

static void read_section(struct elf_file *file, Elf *elf, Elf_Scn *section, size_t names)
{
    static const char rustc[] = "rustc version";
    GElf_Shdr header;

    if (!gelf_getshdr(section, &header))
        return;

    const char *const name = elf_strptr(elf, names, header.sh_name);
    Elf_Data *const data = elf_getdata(section, NULL);

    if (!name || !data || !data->d_buf)
        return;
    if (header.sh_type == SHT_DYNSYM)
        read_symbols(file, elf, &header, data);
    else if (header.sh_type == SHT_DYNAMIC)
        read_needs(file, elf, &header, data);
    else if (strcmp(name, ".reusectl.plain") == 0)
        file->plain_form = (struct section){data->d_buf, data->d_size};
    else if (strcmp(name, ".reusectl.build") == 0)
        file->build_notes = (struct section){data->d_buf, data->d_size};
    else if (strcmp(name, ".comment") == 0)
        file->is_rust = memmem(data->d_buf, data->d_size, rustc, sizeof rustc - 1) != NULL;
}

void elf_file_read(struct elf_file *file, const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    size_t names;

    *file = (struct elf_file){0};
    if (descriptor < 0)
        return;
    elf_version(EV_CURRENT);

    Elf *const elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);

    if (elf && elf_getshdrstrndx(elf, &names) == 0) {
        for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
            read_section(file, elf, section, names);
    }
    close(descriptor);
}

bool elf_file_note(const struct elf_file *file, const char *key, char *value, size_t size)
{
    const struct section *const notes = &file->build_notes;
    const size_t key_length = strlen(key);

    for (size_t start = 0, length; start < notes->size; start += length + 1) {
        const char *const line = notes->bytes + start;
        const char *const end = memchr(line, '\n', notes->size - start);

        length = end ? (size_t)(end - line) : notes->size - start;
        if (length > key_length + 1 && memcmp(line, key, key_length) == 0 &&
            line[key_length] == '=') {
            snprintf(value, size, "%.*s", (int)(length - key_length - 1), line + key_length + 1);
            return true;
        }
    }
    return false;
}
