#include "engine/load/bind.h"

#include "record/hash.h"

#include <string.h>

#if defined(__x86_64__)
enum { CALL_SLOT = R_X86_64_JUMP_SLOT, GOT_SLOT = R_X86_64_GLOB_DAT, POINTER = R_X86_64_64 };
#elif defined(__aarch64__)
enum { CALL_SLOT = R_AARCH64_JUMP_SLOT, GOT_SLOT = R_AARCH64_GLOB_DAT, POINTER = R_AARCH64_ABS64 };
#endif

/* Returns the address that a module's reference should have, or 0 to leave it. */
typedef uintptr_t resolver(const struct module *module, const char *name, const void *context);

static void rebind(const struct module *module, resolver *resolve, const void *context)
{
    bool is_writable = false;

    for (const struct relocations *table = module->relocations; table < module->relocations + 2;
         table++) {
        for (const Elf64_Rela *entry = table->entries; entry < table->entries + table->count;
             entry++) {
            const uint64_t type = ELF64_R_TYPE(entry->r_info);
            const Elf64_Sym *const symbol = &module->symbols[ELF64_R_SYM(entry->r_info)];
            char *const slot = module->base + entry->r_offset;

            if (type != CALL_SLOT && type != GOT_SLOT && type != POINTER)
                continue;

            const uintptr_t target = resolve(module, module->strings + symbol->st_name, context);
            const uintptr_t value = target + (uintptr_t)entry->r_addend;

            if (!target || memcmp(slot, &value, sizeof value) == 0 ||
                !module_contains(module, slot, PF_W))
                continue;
            if (!is_writable)
                module_protect(module, is_writable = true);
            memcpy(slot, &value, sizeof value);
        }
    }
    if (is_writable)
        module_protect(module, false);
}

/*
 * A weak variable is C++'s vague linkage, of which the process must go on having one copy. A weak
 * function is inline or a template, and only its own module should prefer it.
 */
static bool takes_precedence(const Elf64_Sym *symbol, bool is_own)
{
    const bool is_strong = ELF64_ST_BIND(symbol->st_info) == STB_GLOBAL;

    if (symbol->st_shndx == SHN_ABS)
        return false;
    if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC)
        return is_strong || is_own;
    return is_strong && ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT;
}

static uintptr_t find_own_definition(const struct module *module, const char *name,
                                     const void *context)
{
    const struct module_list *const list = context;

    for (const struct module *owner = list->modules; owner < list->modules + list->count; owner++) {
        const Elf64_Sym *const symbol = owner->is_runtime ? NULL : module_definition(owner, name);

        if (symbol)
            return takes_precedence(symbol, owner == module)
                       ? (uintptr_t)owner->base + symbol->st_value
                       : 0;
    }
    return 0;
}

void bind_own_definitions(const struct module_list *list)
{
    for (uint32_t index = 0; index < list->count; index++)
        rebind(&list->modules[index], find_own_definition, list);
}

/* The C++ library has thousands of relocations, and each trial looks all of them up. */
enum { INDEX_SIZE = 2048 };

struct stand_in_index {
    const struct module_list *list;
    const struct stand_in *slots[INDEX_SIZE];
};

static size_t slot_of(const struct stand_in_index *index, const char *name)
{
    size_t slot = hash_bytes(HASH_START, name, strnlen(name, 32)) % INDEX_SIZE;

    while (index->slots[slot] && strcmp(index->slots[slot]->name, name) != 0)
        slot = (slot + 1) % INDEX_SIZE;
    return slot;
}

static uintptr_t find_stand_in(const struct module *module, const char *name, const void *context)
{
    const struct stand_in_index *const index = context;
    const struct stand_in *const stand_in = index->slots[slot_of(index, name)];

    if (!stand_in || find_own_definition(module, name, index->list))
        return 0;
    return stand_in->function ? (uintptr_t)stand_in->function : (uintptr_t)stand_in->variable;
}

void bind_stand_ins(const struct module_list *list, const struct module *module,
                    const struct stand_in *const *tables)
{
    struct stand_in_index index = {.list = list};

    for (; *tables; tables++) {
        for (const struct stand_in *entry = *tables; entry->name; entry++)
            index.slots[slot_of(&index, entry->name)] = entry;
    }
    rebind(module, find_stand_in, &index);
}
