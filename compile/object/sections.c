#include "compile/object/sections.h"

#include <string.h>

/* Enough for an object in a section to be read where it lies. */
enum { SECTION_ALIGNMENT = 16 };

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
bool sections_append(const struct elf_file *file, const struct new_section *sections, size_t count,
                     FILE *out)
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
