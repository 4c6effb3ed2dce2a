#include "engine/load/object_file.h"

#include <stdio.h>
#include <string.h>

static bool defines_workload(const struct elf_file *elf)
{
    static const char prefix[] = "reusectl_";

    for (struct symbols each = elf_file_symbols(elf, SHT_DYNSYM); symbols_next(&each);) {
        if (each.symbol.st_shndx != SHN_UNDEF && GELF_ST_BIND(each.symbol.st_info) == STB_GLOBAL &&
            strncmp(each.name, prefix, strlen(prefix)) == 0)
            return true;
    }
    return false;
}

/* The section headers come last, and without them the object would pass for an annotated one. */
static bool is_truncated(const struct elf_file *elf)
{
    size_t size = 0;

    elf_rawfile(elf->elf, &size);
    return elf->header.e_shoff + (uint64_t)elf->header.e_shnum * elf->header.e_shentsize > size;
}

void object_file_read(struct object_file *file, const char *path)
{
    *file = (struct object_file){0};
    if (!elf_file_open(&file->elf, path))
        return;

    const struct elf_file *const elf = &file->elf;

    file->instrumented = elf_file_imports(elf, "__tsan_");
    file->calls_libatomic = elf_file_imports(elf, "__atomic_");
    file->imports_atomics = file->calls_libatomic || elf_file_imports(elf, "__tsan_atomic") ||
                            elf_file_imports(elf, "__tsan_volatile");
    file->is_truncated = is_truncated(elf);
    file->links_sanitizer =
        elf_file_needs(elf, "libtsan.") || elf_file_needs(elf, "libclang_rt.tsan");
    file->is_rust = elf_file_is_from(elf, "rustc");
    file->defines_main = elf_file_exports(elf, "main");
    file->defines_workload = defines_workload(elf);
    file->plain_form.bytes = elf_file_section(elf, PLAIN_SECTION, &file->plain_form.size);
    file->build_notes.bytes = elf_file_section(elf, BUILD_SECTION, &file->build_notes.size);
}

void object_file_close(struct object_file *file)
{
    elf_file_close(&file->elf);
}

bool object_file_note(const struct object_file *file, const char *key, char *value, size_t size)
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
