#include "compile/object/unseen.h"

#include "compile/files.h"
#include "compile/object/instructions.h"

#include <elfutils/libdw.h>
#include <string.h>

enum { PLACES_SHOWN = 3 };

/* The atomic instructions of a file's code, in order. */
struct scan {
    const struct elf_file *file;
    bool skips_wide;
    Elf_Scn *section;
    const Elf_Data *code; /* the section's; NULL if it is not executable */
    size_t offset;
    uint64_t address; /* of the instruction that was found last */
};

static bool scan_next(struct scan *scan)
{
    for (;;) {
        while (scan->code && scan->offset < scan->code->d_size) {
            const size_t offset = scan->offset;
            const struct instruction instruction = instruction_decode(
                scan->file->header.e_machine, (const uint8_t *)scan->code->d_buf + offset,
                scan->code->d_size - offset);

            scan->offset += instruction.length;
            if (instruction.is_atomic && !(instruction.is_wide && scan->skips_wide)) {
                scan->address = elf64_getshdr(scan->section)->sh_addr + offset;
                return true;
            }
        }
        scan->section = elf_nextscn(scan->file->elf, scan->section);

        const Elf64_Shdr *const header = elf64_getshdr(scan->section);

        if (!header)
            return false;
        scan->offset = 0;
        scan->code = header->sh_type == SHT_PROGBITS && header->sh_flags & SHF_EXECINSTR
                         ? elf_rawdata(scan->section, NULL)
                         : NULL;
    }
}

/* The units are searched in turn, because clang writes no index of their addresses. */
static bool find_unit(Dwarf *dwarf, uint64_t address, Dwarf_Die *unit)
{
    for (Dwarf_CU *each = NULL;
         dwarf && dwarf_get_units(dwarf, each, &each, NULL, NULL, unit, NULL) == 0;) {
        if (dwarf_haspc(unit, address) > 0)
            return true;
    }
    return false;
}

static const char *function_at(const struct elf_file *file, uint64_t address)
{
    for (struct symbols each = elf_file_symbols(file, SHT_SYMTAB); symbols_next(&each);) {
        if (GELF_ST_TYPE(each.symbol.st_info) == STT_FUNC &&
            address - each.symbol.st_value < each.symbol.st_size)
            return each.name;
    }
    return NULL;
}

/* The units of Rust's prebuilt library are named by their paths in the compiler's own tree. */
static bool is_rust_library_unit(Dwarf_Die *unit)
{
    const char *const name = dwarf_diename(unit);

    return name && (starts_with(name, "library/") || starts_with(name, "/rust/deps/") ||
                    strstr(name, "/rustc-") || starts_with(name, "/rustc/"));
}

/* Where the instruction came from, for the user. False if it belongs to Rust's library. */
static bool describe_place(const struct elf_file *file, Dwarf *dwarf, uint64_t address,
                           struct path *place)
{
    const bool has_rust = elf_file_is_from(file, "rustc");
    Dwarf_Die unit;
    const bool has_unit = find_unit(dwarf, address, &unit);

    if (has_rust && (!dwarf || (has_unit && is_rust_library_unit(&unit))))
        return false;

    Dwarf_Line *const line = has_unit ? dwarf_getsrc_die(&unit, address) : NULL;
    const char *const source = line ? dwarf_linesrc(line, NULL, NULL) : NULL;
    const char *const function = function_at(file, address);
    int number;

    /* On AArch64 that library does its atomics by calling these. */
    if (has_rust && function && starts_with(function, "__aarch64_"))
        return false;
    if (source && dwarf_lineno(line, &number) == 0)
        *place = path_format("%.100s:%d", path_name(source), number);
    else
        *place = path_format("%.100s", function ? function : "code with no symbols");
    place->text[strcspn(place->text, "\n")] = '\0';
    return true;
}

static void find_in_object(struct words *warnings, const struct elf_file *file)
{
    Dwarf *const dwarf = dwarf_begin_elf(file->elf, DWARF_C_READ, NULL);
    struct words places = {0};
    struct path list = {""};
    /* LLVM leaves a 128-bit load in place beside its hook. It is a CAS whose result is unused. */
    struct scan scan = {
        .file = file,
        .skips_wide =
            elf_file_is_from(file, "clang") && elf_file_imports(file, "__tsan_atomic128_load"),
    };

    while (places.count <= PLACES_SHOWN && scan_next(&scan)) {
        struct path place;

        if (!describe_place(file, dwarf, scan.address, &place) ||
            words_contain(&places, place.text))
            continue;
        if (places.count == PLACES_SHOWN)
            list = path_format("%s and elsewhere", list.text);
        else
            list = path_format("%s%s%s", list.text, places.count > 0 ? ", " : "", place.text);
        words_add(&places, place.text);
    }
    if (places.count > 0)
        words_format(warnings,
                     "has atomic instructions that no hook can see, from inline assembly or "
                     "prebuilt code (%s), so failures there may be missed; build that code from "
                     "source with C11 atomics or the compiler's builtins (Concurrency Kit has "
                     "-DCK_USE_CC_BUILTINS=1 for this)",
                     list.text);
    words_free(&places);
    dwarf_end(dwarf);
}

static void find_in_library(struct words *warnings, const char *path)
{
    struct elf_file file;

    if (!elf_file_open(&file, path))
        return;
    /* A library that was compiled with our flags is examined like the object itself. */
    if (elf_file_imports(&file, "__tsan_"))
        find_in_object(warnings, &file);
    else if (scan_next(&(struct scan){.file = &file}))
        words_format(warnings,
                     "uses the prebuilt library %.*s, whose atomic instructions no hook can see, "
                     "so failures there may be missed; give the library's sources to 'reusectl "
                     "build', or compile it with the flags of 'reusectl build --print-flags'",
                     (int)strcspn(path_name(path), "\n"), path_name(path));
    elf_file_close(&file);
}

void unseen_find(struct words *warnings, const struct elf_file *file,
                 const struct libraries *libraries)
{
    find_in_object(warnings, file);
    for (size_t index = 0; index < libraries->paths.count; index++)
        find_in_library(warnings, libraries->paths.items[index]);
}
