#include "compile/object/elf_file.h"

#include "compile/words.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Enough for an object in a section to be read where it lies. */
enum { SECTION_ALIGNMENT = 16 };

bool elf_file_open(struct elf_file *file, const char *path)
{
    *file = (struct elf_file){.descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (file->descriptor < 0)
        return false;
    elf_version(EV_CURRENT);
    file->elf = elf_begin(file->descriptor, ELF_C_READ_MMAP, NULL);
    if (file->elf && gelf_getclass(file->elf) == ELFCLASS64 &&
        gelf_getehdr(file->elf, &file->header))
        return true;
    elf_end(file->elf);
    close(file->descriptor);
    file->elf = NULL;
    return false;
}

void elf_file_close(struct elf_file *file)
{
    if (!file->elf)
        return;
    elf_end(file->elf);
    close(file->descriptor);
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

struct symbols elf_file_symbols(const struct elf_file *file, uint32_t type)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(file->elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);

        if (header && header->sh_type == type)
            return (struct symbols){
                .file = file, .table = elf_getdata(section, NULL), .names = header->sh_link};
    }
    return (struct symbols){.file = file};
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
        if (each.symbol.st_shndx == SHN_UNDEF && starts_with(each.name, prefix))
            return true;
    }
    return false;
}

static size_t padded(size_t size)
{
    return (size + SECTION_ALIGNMENT - 1) / SECTION_ALIGNMENT * SECTION_ALIGNMENT;
}

/* Follows something of that size. */
static void write_padding(size_t size, FILE *out)
{
    static const char zeros[SECTION_ALIGNMENT];

    fwrite(zeros, 1, padded(size) - size, out);
}

/*
 * Nothing in the file moves. After its end come the new sections, a longer copy of the section
 * names, and a longer copy of the section headers, at which the file's header then points.
 */
bool elf_file_write_with(const struct elf_file *file, const struct new_section *sections,
                         size_t count, FILE *out)
{
    Elf64_Ehdr header = file->header;
    size_t size;
    size_t old_names_size;
    const char *const image = elf_rawfile(file->elf, &size);
    const char *const old_names = elf_file_section(file, ".shstrtab", &old_names_size);

    if (!image || !old_names || header.e_shnum == 0 || header.e_shnum + count >= SHN_LORESERVE)
        return false;

    size_t names_offset = padded(size);
    size_t names_size = old_names_size;

    for (size_t index = 0; index < count; index++) {
        names_offset += padded(sections[index].size);
        names_size += strlen(sections[index].name) + 1;
    }
    header.e_shoff = names_offset + padded(names_size);
    header.e_shnum = (Elf64_Half)(header.e_shnum + count);
    fwrite(&header, sizeof header, 1, out);
    fwrite(image + sizeof header, 1, size - sizeof header, out);
    write_padding(size, out);
    for (size_t index = 0; index < count; index++) {
        fwrite(sections[index].bytes, 1, sections[index].size, out);
        write_padding(sections[index].size, out);
    }
    fwrite(old_names, 1, old_names_size, out);
    for (size_t index = 0; index < count; index++)
        fwrite(sections[index].name, 1, strlen(sections[index].name) + 1, out);
    write_padding(names_size, out);

    Elf64_Shdr section;

    for (size_t index = 0; index < file->header.e_shnum; index++) {
        if (!gelf_getshdr(elf_getscn(file->elf, index), &section))
            return false;
        if (index == header.e_shstrndx) {
            section.sh_offset = names_offset;
            section.sh_size = names_size;
        }
        fwrite(&section, sizeof section, 1, out);
    }
    section = (Elf64_Shdr){.sh_name = (Elf64_Word)old_names_size,
                           .sh_type = SHT_PROGBITS,
                           .sh_offset = padded(size),
                           .sh_addralign = SECTION_ALIGNMENT};
    for (size_t index = 0; index < count; index++) {
        section.sh_size = sections[index].size;
        fwrite(&section, sizeof section, 1, out);
        section.sh_name += (Elf64_Word)strlen(sections[index].name) + 1;
        section.sh_offset += padded(sections[index].size);
    }
    return true;
}
