#include "engine/symbols/symbols.h"

#include "engine/symbols/index.h"
#include "engine/symbols/spelling.h"

#include <dwarf.h>
#include <inttypes.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_FRAMES = 64,
    MODULE_SHIFT = 40,
    LONGEST_WRAPPER = 64, /* bytes of code: one call of a hook, with its arguments */
    MOST_WRAPPERS = 6,
};

/* A loaded file, found by an address in it or else by its number in the order of loading. */
struct module {
    uintptr_t address;
    uint32_t number;
    uintptr_t bias;
    const char *path;
};

struct frame {
    const char *path;
    uint32_t line;
    Dwarf_Die function;
};

/* The higher, the less a line tells the reader. */
enum origin { FROM_USER, FROM_STANDARD_LIBRARY, FROM_STANDARD_ATOMICS, FROM_NOWHERE };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void enter_module(struct module *module, const struct dl_phdr_info *info)
{
    module->bias = info->dlpi_addr;
    module->path = info->dlpi_name[0] ? info->dlpi_name : "/proc/self/exe";
}

static int match_address(struct dl_phdr_info *info, size_t size, void *wanted)
{
    struct module *const module = wanted;

    (void)size;
    module->number++;
    for (const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum;
         segment++) {
        if (segment->p_type == PT_LOAD &&
            module->address - info->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            enter_module(module, info);
            return 1;
        }
    }
    return 0;
}

static int match_number(struct dl_phdr_info *info, size_t size, void *wanted)
{
    struct module *const module = wanted;

    (void)size;
    enter_module(module, info);
    return --module->number == 0;
}

static bool find_module(uintptr_t address, struct module *module)
{
    *module = (struct module){.address = address};
    return dl_iterate_phdr(match_address, module) != 0;
}

uint64_t symbols_offset(const volatile void *address)
{
    struct module module;

    if (!find_module((uintptr_t)address, &module))
        return 0;
    return (uint64_t)module.number << MODULE_SHIFT | (module.address - module.bias);
}

const void *symbols_address(uint64_t offset)
{
    struct module module = {.number = (uint32_t)(offset >> MODULE_SHIFT)};

    if (module.number == 0 || dl_iterate_phdr(match_number, &module) == 0)
        return NULL;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (const void *)(module.bias + (offset & ((UINT64_C(1) << MODULE_SHIFT) - 1)));
}

void symbols_prepare(const char *path)
{
    pthread_mutex_lock(&lock);

    struct file_index *const index = index_open(path);

    if (index)
        index_fill(index);
    pthread_mutex_unlock(&lock);
}

static enum origin origin_of(const struct frame *frame)
{
    static const char *const standard_folders[] = {
        "/include/c++/",      "/lib/gcc/",   "/lib/gcc-cross/", "/lib/clang/",      "/rustc/",
        "/rustlib/src/rust/", "/src/rustc-", "-linux-gnu/c++/", "-linux-gnu/bits/",
    };

    if (!frame->path || frame->line == 0)
        return FROM_NOWHERE;
    for (size_t at = 0; at < sizeof standard_folders / sizeof *standard_folders; at++) {
        const char *const folder = strstr(frame->path, standard_folders[at]);

        if (folder)
            return strstr(folder, "atomic") ? FROM_STANDARD_ATOMICS : FROM_STANDARD_LIBRARY;
    }
    return FROM_USER;
}

/* The line that an inlined function was called from. */
static struct frame call_site(Dwarf_Die unit, Dwarf_Die inlined)
{
    struct frame frame = {0};
    Dwarf_Attribute attribute;
    Dwarf_Files *files;
    Dwarf_Word number;

    if (dwarf_formudata(dwarf_attr(&inlined, DW_AT_call_file, &attribute), &number) == 0 &&
        dwarf_getsrcfiles(&unit, &files, NULL) == 0)
        frame.path = dwarf_filesrc(files, number, NULL, NULL);
    if (dwarf_formudata(dwarf_attr(&inlined, DW_AT_call_line, &attribute), &number) == 0)
        frame.line = (uint32_t)number;
    return frame;
}

/* The innermost comes first. */
static uint32_t list_frames(struct file_index *index, uint64_t address, struct frame *frames)
{
    const struct unit *const unit = index ? index_unit_at(index, address) : NULL;

    if (!unit)
        return 0;

    Dwarf_Die die = unit->die;
    Dwarf_Line *const row = dwarf_getsrc_die(&die, address);
    struct frame frame = {.path = dwarf_linesrc(row, NULL, NULL)};
    uint32_t count = 0;
    int line;

    if (dwarf_lineno(row, &line) == 0)
        frame.line = (uint32_t)line;
    for (int32_t at = index_innermost_scope(unit, address); at != NO_SCOPE && count < MOST_FRAMES;
         at = unit->scopes.items[at].outer) {
        frame.function = unit->scopes.items[at].die;
        frames[count++] = frame;
        frame = call_site(die, frame.function);
    }
    return count;
}

static const char *last_part(const char *path)
{
    const char *const slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

/* The frame is not the outermost. */
static bool is_wrapper(const struct frame *frame)
{
    Dwarf_Die function = frame->function;
    Dwarf_Addr base;
    Dwarf_Addr start;
    Dwarf_Addr end;
    uint64_t bytes = 0;

    for (ptrdiff_t next = 0; (next = dwarf_ranges(&function, next, &base, &start, &end)) > 0;)
        bytes += end - start;
    return bytes <= LONGEST_WRAPPER && frame[1].path && strcmp(frame->path, frame[1].path) != 0;
}

static uint32_t lines_from_dwarf(struct file_index *index, uint64_t address,
                                 struct source_line *lines, uint32_t most)
{
    struct frame frames[MOST_FRAMES];
    const uint32_t frame_count = list_frames(index, address, frames);
    uint32_t count = 0;

    for (enum origin origin = FROM_USER; origin < FROM_NOWHERE && count == 0; origin++) {
        for (const struct frame *frame = frames; frame < frames + frame_count; frame++) {
            if (!frame->path || origin_of(frame) != origin || count == most)
                continue;

            struct source_line *const line = &lines[count++];

            *line = (struct source_line){.path = frame->path, .line = frame->line};
            line->is_wrapper = frame + 1 < frames + frame_count && is_wrapper(frame);
            snprintf(line->file, sizeof line->file, "%s", last_part(frame->path));
            spell_function(index, frame->function, line->function, sizeof line->function);
        }
    }
    return count;
}

uint32_t symbols_lines(const void *code, struct source_line *lines, uint32_t most)
{
    struct module module;
    uint64_t offset;

    *lines = (struct source_line){.path = "", .file = "an unknown place"};
    if (!code || !find_module((uintptr_t)code - 1, &module))
        return 1;
    pthread_mutex_lock(&lock);

    const uint64_t address = module.address - module.bias;
    struct file_index *const index = index_open(module.path);
    const uint32_t count = lines_from_dwarf(index, address, lines, most);

    if (count == 0) {
        const char *const symbol = index ? index_symbol_at(index, address, &offset) : NULL;

        snprintf(lines->file, sizeof lines->file, "%.40s+%#" PRIx64, last_part(module.path),
                 address);
        spell_symbol(symbol ? symbol : "", lines->function, sizeof lines->function);
    }
    pthread_mutex_unlock(&lock);
    return count ? count : 1;
}

static struct source_line first_unwrapped(const struct source_line *lines, uint32_t count)
{
    uint32_t index = 0;

    while (index + 1 < count && lines[index].is_wrapper)
        index++;
    return lines[index];
}

struct source_line symbols_line(const void *code)
{
    struct source_line lines[MOST_WRAPPERS];

    return first_unwrapped(lines, symbols_lines(code, lines, MOST_WRAPPERS));
}

static const char *spell_line(struct source_line line, bool with_function, char *text, size_t size)
{
    const bool named = with_function && line.function[0];
    char number[16] = "";

    if (line.line != 0)
        snprintf(number, sizeof number, ":%" PRIu32, line.line);
    snprintf(text, size, "%s%s%s%s", line.file, number, named ? " in " : "",
             named ? line.function : "");
    return text;
}

const char *symbols_position(const void *code, char *text, size_t size)
{
    return spell_line(symbols_line(code), false, text, size);
}

const char *symbols_describe(const void *code, char *text, size_t size)
{
    return spell_line(symbols_line(code), true, text, size);
}

bool symbols_describe_in_file(const char *path, uint64_t code, char *text, size_t size)
{
    struct source_line lines[MOST_WRAPPERS];

    pthread_mutex_lock(&lock);

    const uint32_t count = lines_from_dwarf(index_open(path), code - 1, lines, MOST_WRAPPERS);

    pthread_mutex_unlock(&lock);
    if (count == 0 || origin_of(&(struct frame){lines->path, .line = lines->line}) != FROM_USER)
        return false;
    spell_line(first_unwrapped(lines, count), true, text, size);
    return true;
}

static bool name_variable(struct file_index *index, uint64_t address, size_t bytes, char *text,
                          size_t size)
{
    const struct variable *const variable = index_variable_at(index, address);
    uint64_t offset;

    if (variable) {
        spell_variable(variable, address - variable->start, bytes, text, size);
        return true;
    }

    const char *const symbol = index_symbol_at(index, address, &offset);

    if (!symbol)
        return false;
    spell_symbol(symbol, text, size);
    if (offset != 0)
        snprintf(text + strlen(text), size - strlen(text), "+%" PRIu64, offset);
    return true;
}

bool symbols_variable(const volatile void *address, size_t bytes, char *text, size_t size)
{
    struct module module;

    if (!find_module((uintptr_t)address, &module))
        return false;
    pthread_mutex_lock(&lock);

    struct file_index *const index = index_open(module.path);
    const bool named =
        index && name_variable(index, module.address - module.bias, bytes, text, size);

    pthread_mutex_unlock(&lock);
    return named;
}
