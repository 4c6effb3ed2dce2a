#include "engine/symbols/index.h"

#include <dwarf.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEEPEST_NESTING = 256 };

struct file_index {
    struct file_index *next;
    struct stat status;
    Elf *elf;
    Dwarf *dwarf; /* NULL without debug information */
    VECTOR(struct unit) units;
};

static struct file_index *indexes;

/* Returns a vector's items with room for one more, if there is memory for that. */
static void *with_room(void *items, size_t count, size_t *capacity, size_t item_size)
{
    if (count < *capacity)
        return items;

    void *const grown = reallocarray(items, 2 * count + 16, item_size);

    if (!grown)
        return items;
    *capacity = 2 * count + 16;
    return grown;
}

/* For want of memory the item is dropped, and some place goes without a name. */
#define APPEND(vector, item)                                                                       \
    ((vector).items = with_room((vector).items, (vector).count, &(vector).capacity, sizeof(item)), \
     (vector).count < (vector).capacity && ((vector).items[(vector).count++] = (item), true))

/* Returns the new scope, or `outer` if the function has no code of its own. */
static int32_t add_scope(struct unit *unit, Dwarf_Die *die, int32_t outer)
{
    const bool inlined = dwarf_tag(die) == DW_TAG_inlined_subroutine;
    const struct scope scope = {*die, inlined ? outer : NO_SCOPE};
    struct scope_range range = {.scope = (int32_t)unit->scopes.count};
    Dwarf_Addr base;
    ptrdiff_t next = dwarf_ranges(die, 0, &base, &range.start, &range.end);

    if (next <= 0 || !APPEND(unit->scopes, scope))
        return outer;
    /* The linker gives the address 0 to code that it has dropped. */
    while (next > 0 && (range.start == 0 || APPEND(unit->ranges, range)))
        next = dwarf_ranges(die, next, &base, &range.start, &range.end);
    return range.scope;
}

static bool static_address(Dwarf_Die *die, uint64_t *address)
{
    Dwarf_Attribute location;
    Dwarf_Attribute entry;
    Dwarf_Op *operations;
    size_t count;

    if (!dwarf_attr(die, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &operations, &count) != 0 || count != 1)
        return false;
    *address = operations->number;
    return operations->atom == DW_OP_addr ||
           (operations->atom == DW_OP_addrx &&
            dwarf_getlocation_attr(&location, operations, &entry) == 0 &&
            dwarf_formaddr(&entry, address) == 0);
}

static void add_variable(struct unit *unit, Dwarf_Die *die)
{
    struct variable variable = {.die = *die};
    Dwarf_Attribute attribute;
    Dwarf_Die type;

    if (static_address(die, &variable.start) && variable.start != 0 &&
        dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), &type) &&
        dwarf_aggregate_size(&type, &variable.size) == 0)
        (void)APPEND(unit->variables, variable);
}

static bool is_class(int tag)
{
    return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

/* A namespace is left out of a name, except for a Rust closure, whose namespace is its function. */
static void add_declaration(struct unit *unit, Dwarf_Die *die, Dwarf_Die *parent)
{
    const char *const name = dwarf_diename(die);
    const struct declaration declaration = {dwarf_dieoffset(die), dwarf_diename(parent)};

    if (name && declaration.owner && (is_class(dwarf_tag(parent)) || name[0] == '{'))
        (void)APPEND(unit->declarations, declaration);
}

/* NOLINTNEXTLINE(misc-no-recursion): DWARF is a tree, and the depth is bounded. */
static void add_children(struct unit *unit, Dwarf_Die *parent, int32_t outer, uint32_t depth)
{
    Dwarf_Die die;

    if (depth > DEEPEST_NESTING || dwarf_child(parent, &die) != 0)
        return;
    do {
        const int tag = dwarf_tag(&die);

        if (tag == DW_TAG_subprogram)
            add_declaration(unit, &die, parent);
        if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine)
            add_children(unit, &die, add_scope(unit, &die, outer), depth + 1);
        else if (tag == DW_TAG_lexical_block || tag == DW_TAG_namespace || is_class(tag))
            add_children(unit, &die, outer, depth + 1);
        else if (tag == DW_TAG_variable)
            add_variable(unit, &die);
    } while (dwarf_siblingof(&die, &die) == 0);
}

static const struct unit *indexed(struct unit *unit)
{
    Dwarf_Lines *lines;
    size_t count;

    if (!unit->indexed) {
        unit->indexed = true;
        add_children(unit, &unit->die, NO_SCOPE, 0);
        /* libdw keeps the line table once it has read it. */
        dwarf_getsrclines(&unit->die, &lines, &count);
    }
    return unit;
}

static void list_units(struct file_index *index)
{
    struct unit unit = {0};
    Dwarf_CU *at = NULL;

    while (dwarf_get_units(index->dwarf, at, &at, NULL, NULL, &unit.die, NULL) == 0) {
        Dwarf_Attribute attribute;

        if (!unit.die.addr)
            continue;

        const char *const folder =
            dwarf_formstring(dwarf_attr(&unit.die, DW_AT_comp_dir, &attribute));

        unit.prebuilt = folder && (strncmp(folder, "/rustc/", strlen("/rustc/")) == 0 ||
                                   strncmp(folder, "/rust/deps", strlen("/rust/deps")) == 0);
        (void)APPEND(index->units, unit);
    }
}

static bool same_file(const struct stat *one, const struct stat *other)
{
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino &&
           one->st_size == other->st_size && one->st_mtim.tv_sec == other->st_mtim.tv_sec &&
           one->st_mtim.tv_nsec == other->st_mtim.tv_nsec;
}

/* The file is mapped or read whole, so that no descriptor stays open. */
static Elf *read_elf(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0)
        return NULL;
    elf_version(EV_CURRENT);

    Elf *elf = elf_begin(file, ELF_C_READ_MMAP, NULL);

    if (elf && (elf_kind(elf) != ELF_K_ELF || elf_cntl(elf, ELF_C_FDREAD) != 0)) {
        elf_end(elf);
        elf = NULL;
    }
    close(file);
    return elf;
}

struct file_index *index_open(const char *path)
{
    struct file_index *index;
    struct stat status;

    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return NULL;
    for (index = indexes; index; index = index->next) {
        if (same_file(&index->status, &status))
            return index;
    }
    index = calloc(1, sizeof *index);
    if (!index || !(index->elf = read_elf(path))) {
        free(index);
        return NULL;
    }
    index->status = status;
    index->dwarf = dwarf_begin_elf(index->elf, DWARF_C_READ, NULL);
    if (index->dwarf)
        list_units(index);
    index->next = indexes;
    indexes = index;
    return index;
}

Elf *index_elf(const struct file_index *index)
{
    return index ? index->elf : NULL;
}

void index_fill(struct file_index *index)
{
    for (size_t at = 0; at < index->units.count; at++) {
        if (!index->units.items[at].prebuilt)
            indexed(&index->units.items[at]);
    }
}

/* clang writes no table of address ranges, so each unit is asked in turn. */
const struct unit *index_unit_at(struct file_index *index, uint64_t address)
{
    for (size_t at = 0; at < index->units.count; at++) {
        struct unit *const unit = &index->units.items[at];

        if (dwarf_haspc(&unit->die, address) == 1 &&
            index_innermost_scope(indexed(unit), address) != NO_SCOPE)
            return unit;
    }
    return NULL;
}

int32_t index_innermost_scope(const struct unit *unit, uint64_t address)
{
    for (size_t at = unit->ranges.count; at-- > 0;) {
        const struct scope_range *const range = &unit->ranges.items[at];

        if (address >= range->start && address < range->end)
            return range->scope;
    }
    return NO_SCOPE;
}

static int by_offset(const void *key, const void *item)
{
    const Dwarf_Off one = *(const Dwarf_Off *)key;
    const Dwarf_Off other = ((const struct declaration *)item)->offset;

    return (one > other) - (one < other);
}

const char *index_owner(struct file_index *index, Dwarf_Die *declaration)
{
    const Dwarf_Off offset = dwarf_dieoffset(declaration);

    for (size_t at = 0; at < index->units.count; at++) {
        struct unit *const unit = &index->units.items[at];

        if (unit->die.cu != declaration->cu || indexed(unit)->declarations.count == 0)
            continue;

        const struct declaration *const found = bsearch(
            &offset, unit->declarations.items, unit->declarations.count, sizeof *found, by_offset);

        return found ? found->owner : NULL;
    }
    return NULL;
}

const struct variable *index_variable_at(struct file_index *index, uint64_t address)
{
    index_fill(index);
    for (size_t at = 0; at < index->units.count; at++) {
        const struct unit *const unit = &index->units.items[at];

        for (size_t entry = 0; !unit->prebuilt && entry < unit->variables.count; entry++) {
            const struct variable *const variable = &unit->variables.items[entry];

            if (address - variable->start < variable->size)
                return variable;
        }
    }
    return NULL;
}

const char *index_symbol_at(const struct file_index *index, uint64_t address, uint64_t *offset)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(index->elf, section));) {
        GElf_Shdr header;
        GElf_Sym symbol;

        if (!gelf_getshdr(section, &header) ||
            (header.sh_type != SHT_SYMTAB && header.sh_type != SHT_DYNSYM))
            continue;

        Elf_Data *const table = elf_getdata(section, NULL);

        for (int at = 0; gelf_getsym(table, at, &symbol); at++) {
            *offset = address - symbol.st_value;
            if (*offset < symbol.st_size && symbol.st_shndx != SHN_UNDEF &&
                GELF_ST_TYPE(symbol.st_info) != STT_TLS)
                return elf_strptr(index->elf, header.sh_link, symbol.st_name);
        }
    }
    return NULL;
}
