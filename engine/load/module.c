#include "engine/load/module.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <errno.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The engine runs on these too, so they keep their bindings, and a snapshot leaves them alone. */
static const char *const system_libraries[] = {
    "ld-linux",   "libc.so",      "libm.so",      "libpthread.so",  "libdl.so",   "librt.so",
    "libutil.so", "libgcc_s.so",  "libatomic.so", "libjemalloc.so", "libdw.so",   "libelf.so",
    "libz.so",    "liblzma.so",   "libbz2.so",    "libzstd.so",     "libasan.so", "libubsan.so",
    "libtsan.so", "libclang_rt.", NULL,
};
static const char *const runtime_libraries[] = {"libstdc++.so", "libc++.so", "libc++abi.so", NULL};

static bool is_among(const char *name, const char *const *prefixes)
{
    while (*prefixes && strncmp(name, *prefixes, strlen(*prefixes)) != 0)
        prefixes++;
    return *prefixes != NULL;
}

const Elf64_Phdr *module_segment(const struct module *module, uint32_t type)
{
    for (size_t index = 0; index < module->segment_count; index++) {
        if (module->segments[index].p_type == type)
            return &module->segments[index];
    }
    return NULL;
}

bool module_contains(const struct module *module, const void *address, uint32_t flags)
{
    const uintptr_t offset = (uintptr_t)address - (uintptr_t)module->base;

    for (size_t index = 0; index < module->segment_count; index++) {
        const Elf64_Phdr *const segment = &module->segments[index];

        if (segment->p_type == PT_LOAD && (segment->p_flags & flags) == flags &&
            offset - segment->p_vaddr < segment->p_memsz)
            return true;
    }
    return false;
}

static uint64_t dynamic_value(const struct module *module, int64_t tag)
{
    for (const Elf64_Dyn *entry = module->dynamic; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    }
    return 0;
}

/* The loader has added the base to these, unless the dynamic section is read-only. */
static const void *dynamic_table(const struct module *module, int64_t tag)
{
    const uint64_t value = dynamic_value(module, tag);
    const uintptr_t base = (uintptr_t)module->base;

    return value ? module->base + (value < base ? value : value - base) : NULL;
}

static bool describe(struct module *module, const struct dl_phdr_info *loaded)
{
    *module = (struct module){
        .path = loaded->dlpi_name,
        .base = (char *)loaded->dlpi_addr, /* NOLINT(performance-no-int-to-ptr) */
        .segments = loaded->dlpi_phdr,
        .segment_count = loaded->dlpi_phnum,
        .tls_id = loaded->dlpi_tls_modid,
    };

    const Elf64_Phdr *const dynamic = module_segment(module, PT_DYNAMIC);

    if (!dynamic || !module->base)
        return false;
    module->dynamic = (const Elf64_Dyn *)(module->base + dynamic->p_vaddr);
    module->strings = dynamic_table(module, DT_STRTAB);
    module->symbols = dynamic_table(module, DT_SYMTAB);
    module->gnu_hash = dynamic_table(module, DT_GNU_HASH);
    module->sysv_hash = dynamic_table(module, DT_HASH);
    module->relocations[0] = (struct relocations){
        dynamic_table(module, DT_RELA), dynamic_value(module, DT_RELASZ) / sizeof(Elf64_Rela)};
    module->relocations[1] = (struct relocations){
        dynamic_table(module, DT_JMPREL), dynamic_value(module, DT_PLTRELSZ) / sizeof(Elf64_Rela)};

    const uint64_t soname = dynamic_value(module, DT_SONAME);

    module->soname = soname ? module->strings + soname : module->path;
    module->is_runtime = is_among(module->soname, runtime_libraries);
    return true;
}

static bool is_named(const struct module *module, const char *name)
{
    const char *const slash = strrchr(module->path, '/');

    return strcmp(module->path, name) == 0 || strcmp(module->soname, name) == 0 ||
           (slash && strcmp(slash + 1, name) == 0);
}

struct search {
    const char *name;
    struct module *found;
};

static int consider(struct dl_phdr_info *loaded, size_t size, void *argument)
{
    const struct search *const search = argument;

    (void)size;
    return describe(search->found, loaded) && is_named(search->found, search->name);
}

static void add(struct module_list *list, const char *name)
{
    for (uint32_t index = 0; index < list->count; index++) {
        if (is_named(&list->modules[index], name))
            return;
    }
    if (list->count == MOST_MODULES)
        verdict_give(OUTCOME_ERROR, "it needs more than %d shared libraries", MOST_MODULES);
    if (dl_iterate_phdr(consider, &(struct search){name, &list->modules[list->count]}))
        list->count++;
}

bool module_list_find(struct module_list *list, const char *path)
{
    list->count = 0;
    add(list, path);
    for (const struct module *module = list->modules; module < list->modules + list->count;
         module++) {
        for (const Elf64_Dyn *entry = module->dynamic; entry->d_tag != DT_NULL; entry++) {
            if (entry->d_tag == DT_NEEDED &&
                !is_among(module->strings + entry->d_un.d_val, system_libraries))
                add(list, module->strings + entry->d_un.d_val);
        }
    }
    return list->count != 0;
}

static bool defines(const struct module *module, uint32_t index, const char *name)
{
    const Elf64_Sym *const symbol = &module->symbols[index];

    return symbol->st_shndx != SHN_UNDEF && strcmp(module->strings + symbol->st_name, name) == 0;
}

/*
 * The table has a header of four words, a Bloom filter, the buckets, and then a hash for each
 * symbol from `first` on. The lowest bit of such a hash marks the end of a bucket.
 */
static const Elf64_Sym *find_by_gnu_hash(const struct module *module, const char *name)
{
    const uint32_t bucket_count = module->gnu_hash[0];
    const uint32_t first = module->gnu_hash[1];
    const uint32_t *const buckets = module->gnu_hash + 4 + 2 * (size_t)module->gnu_hash[2];
    const uint32_t *const hashes = buckets + bucket_count;
    uint32_t hash = 5381;

    for (const char *letter = name; *letter; letter++)
        hash = hash * 33 + (unsigned char)*letter;
    for (uint32_t index = buckets[hash % bucket_count]; index != 0 && index >= first; index++) {
        if ((hashes[index - first] | 1) == (hash | 1) && defines(module, index, name))
            return &module->symbols[index];
        if (hashes[index - first] & 1)
            break;
    }
    return NULL;
}

const Elf64_Sym *module_definition(const struct module *module, const char *name)
{
    if (module->gnu_hash)
        return find_by_gnu_hash(module, name);

    /* The older table is rare, and serves here only to count the symbols. */
    for (uint32_t index = 1; module->sysv_hash && index < module->sysv_hash[1]; index++) {
        if (defines(module, index, name))
            return &module->symbols[index];
    }
    return NULL;
}

bool module_imports(const struct module *module, const char *prefix)
{
    const size_t length = strlen(prefix);

    for (const struct relocations *table = module->relocations; table < module->relocations + 2;
         table++) {
        for (size_t index = 0; index < table->count; index++) {
            const Elf64_Sym *const symbol =
                &module->symbols[ELF64_R_SYM(table->entries[index].r_info)];

            if (symbol->st_shndx == SHN_UNDEF && ELF64_ST_BIND(symbol->st_info) == STB_GLOBAL &&
                strncmp(module->strings + symbol->st_name, prefix, length) == 0)
                return true;
        }
    }
    return false;
}

void module_protect(const struct module *module, bool writable)
{
    const Elf64_Phdr *const relro = module_segment(module, PT_GNU_RELRO);
    const uint64_t page_mask = ~((uint64_t)sysconf(_SC_PAGESIZE) - 1);

    if (!relro)
        return;

    const uint64_t start = relro->p_vaddr & page_mask;
    const uint64_t end = (relro->p_vaddr + relro->p_memsz) & page_mask;

    if (mprotect(module->base + start, end - start, PROT_READ | (writable ? PROT_WRITE : 0)) != 0)
        verdict_give(OUTCOME_ERROR, "cannot rebind %s: %s", module->path, strerror(errno));
}

/* The loader fills the PLT's slots in as they are first called, so they are no state of the run. */
static uint64_t end_of_plt_slots(const struct module *module, uint64_t start)
{
    const struct relocations *const table = &module->relocations[1];
    const char *const header = dynamic_table(module, DT_PLTGOT);
    const uint64_t header_end = (uint64_t)(header - module->base) + 3 * sizeof(void *);
    uint64_t end = header_end;

    if (!header || header > module->base + start)
        return start;
    for (size_t index = 0; index < table->count; index++) {
        if (table->entries[index].r_offset == end)
            end += sizeof(void *);
    }
    return end > start ? end : start;
}

void module_add_state(const struct module *module)
{
    const Elf64_Phdr *const relro = module_segment(module, PT_GNU_RELRO);

    for (size_t index = 0; index < module->segment_count; index++) {
        const Elf64_Phdr *const segment = &module->segments[index];
        const uint64_t end = (segment->p_vaddr + segment->p_memsz + 7) / 8 * 8;
        uint64_t start = segment->p_vaddr;

        if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_W))
            continue;
        if (relro && relro->p_vaddr >= start && relro->p_vaddr < end)
            start = end_of_plt_slots(module, relro->p_vaddr + relro->p_memsz);
        start = start / 8 * 8;
        if (start < end)
            state_add_region(
                (struct state_region){STATE_OF_WORKLOAD, module->base + start, end - start, NULL});
    }
}
