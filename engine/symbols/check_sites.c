#include "engine/symbols/check_sites.h"

#include "engine/symbols/index.h"
#include "engine/symbols/symbols.h"

#include <reusectl/probe.h>

#include <gelf.h>
#include <string.h>

enum { MOST_SLOTS = 64, FURTHEST_CALL = 512 };

struct scan {
    const char *path;
    Elf *elf;
    uint32_t slot_count;
    uint64_t slots[MOST_SLOTS]; /* of the global offset table, where the hooks' addresses go */
    site_visitor *visit;
    void *context;
};

struct bytes {
    const uint8_t *start;
    size_t size;
};

/* From that address to the end of its section. */
static struct bytes bytes_at(Elf *elf, uint64_t address)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;

        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_PROGBITS ||
            !(header.sh_flags & SHF_ALLOC) || address - header.sh_addr >= header.sh_size)
            continue;

        const Elf_Data *const data = elf_getdata(section, NULL);
        const size_t offset = address - header.sh_addr;

        if (data && data->d_buf && offset < data->d_size)
            return (struct bytes){(const uint8_t *)data->d_buf + offset, data->d_size - offset};
    }
    return (struct bytes){0};
}

/* Calls `each` with every relocation, and its symbol's name or NULL, until that returns false. */
static void visit_relocations(Elf *elf, bool (*each)(void *, const GElf_Rela *, const char *),
                              void *context)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        GElf_Shdr table_header;
        GElf_Rela relocation;
        GElf_Sym symbol;

        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_RELA)
            continue;

        Elf_Scn *const table = elf_getscn(elf, header.sh_link);

        for (int at = 0; gelf_getrela(elf_getdata(section, NULL), at, &relocation); at++) {
            const bool named =
                gelf_getshdr(table, &table_header) &&
                gelf_getsym(elf_getdata(table, NULL), (int)GELF_R_SYM(relocation.r_info), &symbol);

            if (!each(context, &relocation,
                      named ? elf_strptr(elf, table_header.sh_link, symbol.st_name) : NULL))
                return;
        }
    }
}

static bool note_slot(void *context, const GElf_Rela *relocation, const char *name)
{
    struct scan *const scan = context;

    if (name && strstr(name, "atomic") && strstr(name, "_compare_exchange"))
        scan->slots[scan->slot_count++] = relocation->r_offset;
    return scan->slot_count < MOST_SLOTS;
}

static bool is_slot(const struct scan *scan, uint64_t address)
{
    for (uint32_t index = 0; index < scan->slot_count; index++) {
        if (scan->slots[index] == address)
            return true;
    }
    return false;
}

static uint32_t word_at(const uint8_t *bytes)
{
    uint32_t word;

    memcpy(&word, bytes, sizeof word);
    return word;
}

#if defined __x86_64__

enum { INSTRUCTION_ALIGNMENT = 1 };

/* What an instruction of this length refers to, if it ends with a displacement. */
static uint64_t target_of(const uint8_t *code, uint64_t address, size_t length)
{
    return address + length + (uint64_t)(int32_t)word_at(code + length - sizeof(int32_t));
}

/* A stub is "jmp *slot(%rip)", perhaps after an endbr64 and a prefix. */
static bool is_stub(const struct scan *scan, uint64_t address)
{
    const struct bytes stub = bytes_at(scan->elf, address);

    for (size_t at = 0; at <= 5 && at + 6 <= stub.size; at++) {
        if (stub.start[at] == 0xff && stub.start[at + 1] == 0x25)
            return is_slot(scan, target_of(stub.start + at, address + at, 6));
    }
    return false;
}

/* The distance to the end of the next "call *%register", or 0. */
static size_t end_of_call_through(struct bytes code, uint32_t number)
{
    for (size_t at = 1; at < FURTHEST_CALL && at + 2 <= code.size; at++) {
        if (code.start[at] == 0xff && code.start[at + 1] == 0xd0 + number % 8 &&
            (number < 8 || code.start[at - 1] == 0x41))
            return at + 2;
    }
    return 0;
}

/* The distance to the return address if a hook is called from here, and else 0. */
static size_t hook_call_length(const struct scan *scan, struct bytes code, uint64_t address)
{
    const uint8_t *const at = code.start;

    if (code.size < 7)
        return 0;
    if (at[0] == 0xe8) /* call stub */
        return is_stub(scan, target_of(at, address, 5)) ? 5 : 0;
    if (at[0] == 0xff && at[1] == 0x15) /* call *slot(%rip) */
        return is_slot(scan, target_of(at, address, 6)) ? 6 : 0;
    if ((at[0] & 0xfb) == 0x48 && at[1] == 0x8b &&
        (at[2] & 0xc7) == 0x05 && /* mov slot, %register */
        is_slot(scan, target_of(at, address, 7)))
        return end_of_call_through(code, (at[0] & 4U) << 1 | (at[2] >> 3 & 7U));
    return 0;
}

#else

enum { INSTRUCTION_ALIGNMENT = 4 };

static uint64_t sign_extend(uint64_t value, uint32_t bits)
{
    const uint64_t sign = UINT64_C(1) << (bits - 1);

    return (value ^ sign) - sign;
}

/* A stub has "adrp x16, page" and then "ldr x17, [x16, offset]", perhaps after a bti. */
static bool is_stub(const struct scan *scan, uint64_t address)
{
    const struct bytes stub = bytes_at(scan->elf, address);

    for (size_t at = 0; at <= 4 && at + 8 <= stub.size; at += 4) {
        const uint32_t adrp = word_at(stub.start + at);
        const uint32_t ldr = word_at(stub.start + at + 4);
        const uint64_t pages = sign_extend((adrp >> 5 & 0x7ffff) << 2 | (adrp >> 29 & 3), 21);

        if ((adrp & 0x9f00001f) == 0x90000010 && (ldr & 0xffc003ff) == 0xf9400211)
            return is_slot(scan, ((((address + at) >> 12) + pages) << 12) +
                                     (uint64_t)(ldr >> 10 & 0xfff) * 8);
    }
    return false;
}

static size_t hook_call_length(const struct scan *scan, struct bytes code, uint64_t address)
{
    const uint32_t word = code.size >= 4 ? word_at(code.start) : 0;
    const bool is_branch_and_link = word >> 26 == 0x25;

    return is_branch_and_link && is_stub(scan, address + sign_extend(word & 0x3ffffff, 26) * 4) ? 4
                                                                                                : 0;
}

#endif

static void scan_code(const struct scan *scan, uint64_t start)
{
    const struct bytes code = bytes_at(scan->elf, start);

    for (size_t at = 0; at < code.size; at += INSTRUCTION_ALIGNMENT) {
        const size_t length =
            hook_call_length(scan, (struct bytes){code.start + at, code.size - at}, start + at);
        char name[2 * NAME_SIZE];

        if (length != 0 &&
            symbols_describe_in_file(scan->path, start + at + length, name, sizeof name))
            scan->visit(scan->context, name);
    }
}

void visit_swaps(const char *path, site_visitor *visit, void *context)
{
    struct scan scan = {path, index_elf(index_open(path)), .visit = visit, .context = context};

    if (!scan.elf)
        return;
    visit_relocations(scan.elf, note_slot, &scan);
    for (Elf_Scn *section = NULL;
         scan.slot_count != 0 && (section = elf_nextscn(scan.elf, section));) {
        GElf_Shdr header;

        if (gelf_getshdr(section, &header) && (header.sh_flags & SHF_EXECINSTR))
            scan_code(&scan, header.sh_addr);
    }
}

struct pointer {
    uint64_t address;
    uint64_t value;
};

static bool relocate(void *context, const GElf_Rela *relocation, const char *name)
{
    struct pointer *const pointer = context;

    (void)name;
    if (relocation->r_offset == pointer->address)
        pointer->value = (uint64_t)relocation->r_addend;
    return relocation->r_offset != pointer->address;
}

static void visit_listed_sites(Elf *elf, uint64_t start, site_visitor *visit, void *context)
{
    const struct bytes list = bytes_at(elf, start);
    struct reusectl_site site;

    for (size_t at = 0; at + sizeof site <= list.size; at += sizeof site) {
        memcpy(&site, list.start + at, sizeof site);

        struct pointer pointer = {start + at, (uintptr_t)site.name};

        visit_relocations(elf, relocate, &pointer);

        const struct bytes name = bytes_at(elf, pointer.value);

        if (!(site.claims & REUSECTL_HARMLESS) && name.start && memchr(name.start, 0, name.size))
            visit(context, (const char *)name.start);
    }
}

void visit_annotated_checks(const char *path, site_visitor *visit, void *context)
{
    Elf *const elf = index_elf(index_open(path));
    size_t names;

    if (!elf || elf_getshdrstrndx(elf, &names) != 0)
        return;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        const char *const name =
            gelf_getshdr(section, &header) ? elf_strptr(elf, names, header.sh_name) : NULL;

        if (name && strcmp(name, "reusectl_sites") == 0)
            visit_listed_sites(elf, header.sh_addr, visit, context);
    }
}
