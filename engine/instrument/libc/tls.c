#include "engine/instrument/libc/tls.h"

#include "engine/child/arena.h"
#include "engine/child/pages.h"
#include "engine/load/bind.h"

#include <string.h>

/* A descriptor is a function and its argument. This one returns the argument, and saves all else.
 */
void tls_descriptor_function(void);

#if defined(__x86_64__)
enum { OFFSET_SLOT = R_X86_64_TPOFF64, DESCRIPTOR_SLOT = R_X86_64_TLSDESC };
#define DESCRIPTOR_BODY "endbr64; mov 8(%rax), %rax; ret\n"
#define READ_THREAD_POINTER "mov %%fs:0, %0"
#elif defined(__aarch64__)
enum { OFFSET_SLOT = R_AARCH64_TLS_TPREL, DESCRIPTOR_SLOT = R_AARCH64_TLSDESC };
#define DESCRIPTOR_BODY "hint 34; ldr x0, [x0, #8]; ret\n"
#define READ_THREAD_POINTER "mrs %0, tpidr_el0"
#endif

__asm__(".pushsection .text\n"
        ".balign 4\n"
        ".globl tls_descriptor_function\n"
        ".hidden tls_descriptor_function\n"
        "tls_descriptor_function:\n" DESCRIPTOR_BODY ".popsection\n");

struct tls_index {
    size_t module;
    size_t offset;
};

void *real_tls_get_addr(const struct tls_index *index) __asm__("__tls_get_addr");

/* One module's variables. */
static struct part {
    const struct module *module;
    const Elf64_Phdr *segment;
    size_t offset; /* in a block */
} parts[MOST_MODULES];
static uint32_t part_count;
static size_t block_size;
static size_t block_alignment = ARENA_GRANULE;

/* A word that holds a variable's distance from the thread pointer. */
static struct slot {
    uintptr_t *word;
    size_t offset; /* of the variable in a block */
} * slots;
static size_t slot_count;

static char *current_block;

static void *get_address(const struct tls_index *index)
{
    for (const struct part *part = parts; part < parts + part_count; part++) {
        if (part->module->tls_id == index->module)
            return current_block + part->offset + index->offset;
    }
    return real_tls_get_addr(index);
}

static void add_part(const struct module *module)
{
    const Elf64_Phdr *const segment = module_segment(module, PT_TLS);

    if (!segment)
        return;

    const size_t alignment = segment->p_align ? segment->p_align : 1;
    const size_t offset = (block_size + alignment - 1) / alignment * alignment;

    parts[part_count++] = (struct part){module, segment, offset};
    block_size = offset + segment->p_memsz;
    if (alignment > block_alignment)
        block_alignment = alignment;
}

/* False if the variable is not the workload's, as reusectl_probes is not. */
static bool find_variable(const struct module *module, const Elf64_Rela *entry, size_t *offset)
{
    const Elf64_Sym *const wanted = &module->symbols[ELF64_R_SYM(entry->r_info)];
    const bool is_local = ELF64_ST_BIND(wanted->st_info) == STB_LOCAL;

    for (const struct part *part = parts; part < parts + part_count; part++) {
        const Elf64_Sym *const own = part->module == module ? wanted : NULL;
        const Elf64_Sym *const symbol =
            is_local ? own : module_definition(part->module, module->strings + wanted->st_name);

        if (symbol) {
            *offset = part->offset + symbol->st_value + (size_t)entry->r_addend;
            return true;
        }
    }
    return false;
}

static void add_slots(const struct module *module, const struct relocations *table)
{
    for (size_t index = 0; index < table->count; index++) {
        const Elf64_Rela *const entry = &table->entries[index];
        const uint64_t type = ELF64_R_TYPE(entry->r_info);
        size_t offset;

        if ((type != OFFSET_SLOT && type != DESCRIPTOR_SLOT) ||
            !find_variable(module, entry, &offset))
            continue;

        uintptr_t *word = (uintptr_t *)(module->base + entry->r_offset);

        module_protect(module, true);
        if (type == DESCRIPTOR_SLOT)
            *word++ = (uintptr_t)tls_descriptor_function;
        slots[slot_count++] = (struct slot){word, offset};
    }
}

void tls_open(const struct module_list *list, bool redirect)
{
    static const struct stand_in stand_ins[] = {STAND_IN("__tls_get_addr", get_address), {0}};
    const struct module *const end = list->modules + list->count;
    size_t most_slots = 1;

    for (const struct module *module = list->modules; module < end; module++) {
        add_part(module);
        most_slots += module->relocations[0].count + module->relocations[1].count;
    }
    if (!redirect || part_count == 0)
        return;
    slots = child_map(most_slots * sizeof *slots);
    for (const struct module *module = list->modules; module < end; module++) {
        bind_stand_ins(list, module, (const struct stand_in *const[]){stand_ins, NULL});
        add_slots(module, &module->relocations[0]);
        add_slots(module, &module->relocations[1]);
    }
}

char *tls_new_block(void)
{
    char *const block = arena_reserve(block_size, block_alignment);

    for (const struct part *part = parts; part < parts + part_count; part++)
        memcpy(block + part->offset, part->module->base + part->segment->p_vaddr,
               part->segment->p_filesz);
    return block;
}

void tls_switch(char *block)
{
    uintptr_t thread_pointer;

    __asm__(READ_THREAD_POINTER : "=r"(thread_pointer));
    current_block = block;
    for (size_t index = 0; index < slot_count; index++)
        *slots[index].word = (uintptr_t)block + slots[index].offset - thread_pointer;
}
