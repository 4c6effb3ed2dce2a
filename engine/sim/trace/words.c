#include "engine/sim/trace/words.h"

#include "engine/child/arena.h"
#include "engine/child/heap.h"
#include "engine/sim/trace/recorder.h"
#include "engine/symbols/symbols.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MOST_WORDS = 1024,
    MOST_UNNAMED = 256,
    POINTER_BITS = 48, /* what lies above them is a tag */
};

#define POINTER_MASK ((UINT64_C(1) << POINTER_BITS) - 1)

/* The words that have been looked at for counters. */
static struct word {
    const volatile void *address;
    size_t size;
    const void *checked_at; /* the last code that was compared with the counters' sites */
    uint32_t counters;      /* a bit for each of the log's that it holds */
} words[MOST_WORDS];
static uint32_t word_count;

static const void *numbered_blocks[TRACE_LOG_BLOCKS];

struct field {
    uint32_t low_bit;
    uint32_t bits;
    bool is_counter;
};

static struct word *find_word(const volatile void *address, size_t size)
{
    for (struct word *word = words; word < words + word_count; word++) {
        if (word->address == address && word->size == size)
            return word;
    }
    return NULL;
}

static uint32_t counters_named(const struct access *access, bool by_site)
{
    const struct found_counters *const counters = &trace_log->counters;
    struct name name;
    uint32_t found = 0;

    if (by_site)
        symbols_describe(access->code, name.text, sizeof name.text);
    else
        name = name_word(access->address, access->size);
    for (uint32_t index = 0; index < counters->count && index < MAX_COUNTERS; index++) {
        const struct found_counter *const counter = &counters->items[index];

        if (counter->word_bits == 8 * access->size &&
            strcmp(by_site ? counter->site : counter->place, name.text) == 0)
            found |= 1U << index;
    }
    return found;
}

/* The slots of a ring and the nodes of a list are not known by name, but by the code at them. */
bool learn_word(const struct access *access)
{
    if (trace_log->counters.count == 0 || access->kind < ACCESS_LOAD ||
        access->kind == ACCESS_FENCE || access->kind == ACCESS_LIBRARY_CALL)
        return false;

    struct word *word = find_word(access->address, access->size);

    if (word ? word->counters != 0 || word->checked_at == access->code : word_count == MOST_WORDS)
        return false;
    if (!word) {
        word = &words[word_count++];
        *word =
            (struct word){access->address, access->size, .counters = counters_named(access, false)};
    }
    word->checked_at = access->code;
    if (word->counters == 0)
        word->counters = counters_named(access, true);
    return word->counters != 0;
}

int32_t counter_in_word(const volatile void *where, size_t bytes)
{
    const struct word *const word = find_word(where, bytes);

    return word && word->counters ? __builtin_ctz(word->counters) : NO_COUNTER;
}

/* A block keeps its number when it is freed and allocated again, since its pointer comes back. */
static uint32_t number_block(const struct heap_block *block)
{
    uint32_t index = 0;
    char site[2 * NAME_SIZE];

    while (index < trace_log->block_count && numbered_blocks[index] != block->start)
        index++;
    if (index == trace_log->block_count && index < TRACE_LOG_BLOCKS) {
        numbered_blocks[index] = block->start;
        snprintf(trace_log->blocks[index], sizeof trace_log->blocks[index],
                 "%zu byte%s allocated at %s", block->size, block->size == 1 ? "" : "s",
                 symbols_describe(block->allocated_at, site, sizeof site));
        trace_log->block_count++;
    }
    return index + 1;
}

static bool name_in_heap(const volatile void *where, bool as_pointer, struct name *name)
{
    const struct heap_block *const block = heap_is_open ? heap_block_at(where) : NULL;

    if (!block)
        return false;

    const size_t offset = (uintptr_t)where - (uintptr_t)block->start;
    const uint32_t number = number_block(block);
    const int length = number <= TRACE_LOG_BLOCKS
                           ? snprintf(name->text, sizeof name->text, "block%" PRIu32, number)
                           : snprintf(name->text, sizeof name->text, "a block");

    if (offset != 0 || !as_pointer)
        snprintf(name->text + length, sizeof name->text - (size_t)length, "+%zu", offset);
    return true;
}

static bool name_in_stack(const volatile void *where, struct name *name)
{
    for (uint32_t index = 0; index < scheduler.count; index++) {
        const struct sim_thread *const thread = &scheduler.threads[index];
        const size_t offset = (uintptr_t)where - (uintptr_t)thread->stack;

        if (offset < thread->stack_size)
            return snprintf(name->text, sizeof name->text, "T%" PRIu32 "'s stack-%zu", index,
                            thread->stack_size - offset) > 0;
    }
    return false;
}

static bool name_address(const volatile void *where, size_t bytes, bool as_pointer,
                         struct name *name)
{
    size_t offset;

    if (name_in_heap(where, as_pointer, name) || name_in_stack(where, name))
        return true;
    name->text[0] = '&';
    if (symbols_variable(where, bytes, name->text + as_pointer, sizeof name->text - 1))
        return true;
    return arena_offset(where, &offset) &&
           snprintf(name->text, sizeof name->text, "state+%zu", offset) > 0;
}

/* Its address differs from run to run, but the order in which such addresses are met does not. */
static struct name number_address(const volatile void *where)
{
    static const volatile void *unnamed[MOST_UNNAMED];
    struct name name = {"an address"};
    uint32_t index = 0;

    while (index < MOST_UNNAMED && unnamed[index] && unnamed[index] != where)
        index++;
    if (index < MOST_UNNAMED) {
        unnamed[index] = where;
        snprintf(name.text, sizeof name.text, "address%" PRIu32, index + 1);
    }
    return name;
}

struct name name_location(const volatile void *where, size_t bytes)
{
    struct name name;

    return name_address(where, bytes ? bytes : 1, false, &name) ? name : number_address(where);
}

struct name name_block(const void *start)
{
    struct name name;

    return name_in_heap(start, true, &name) ? name : number_address(start);
}

static bool name_pointer(uint64_t value, struct name *name)
{
    const uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    char *const address = (char *)(uintptr_t)value; /* NOLINT(performance-no-int-to-ptr) */
    unsigned char resident;

    if (value >> 32 == 0 || value > POINTER_MASK ||
        mincore(address - value % page, 1, &resident) != 0)
        return false;
    if (!name_address(address, 0, true, name))
        *name = number_address(address);
    return true;
}

static struct name name_number(uint64_t value, uint32_t bits)
{
    const uint64_t ones = bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
    struct name pointer;
    struct name name;

    if (name_pointer(value, &name))
        return name;
    if (bits == 64 && name_pointer(value & POINTER_MASK, &pointer))
        snprintf(name.text, sizeof name.text, "(%s, #%" PRIu64 ")", pointer.text,
                 value >> POINTER_BITS);
    else if (bits >= 32 && ones - value < 4096)
        snprintf(name.text, sizeof name.text, "-%" PRIu64, ones - value + 1);
    else
        snprintf(name.text, sizeof name.text, value >> 32 ? "%#" PRIx64 : "%" PRIu64, value);
    return name;
}

/* The counter that begins at this bit, or else the bits up to the next one or the next half. */
static struct field field_at(uint32_t counters, uint32_t low_bit, uint32_t word_bits)
{
    uint32_t end = low_bit < 64 && word_bits > 64 ? 64 : word_bits;

    for (uint32_t index = 0; index < MAX_COUNTERS; index++) {
        const struct found_counter *const counter = &trace_log->counters.items[index];

        if (!(counters >> index & 1))
            continue;
        if (counter->low_bit == low_bit && counter->bits - 1 < 64)
            return (struct field){low_bit, counter->bits, true};
        if (counter->low_bit > low_bit && counter->low_bit < end)
            end = counter->low_bit;
    }
    return (struct field){low_bit, end - low_bit, false};
}

static struct name name_field(struct field field, uint128_t word, bool alone)
{
    const uint64_t value = (uint64_t)(word >> field.low_bit) & (UINT64_MAX >> (64 - field.bits));
    struct name name;

    if (field.is_counter)
        snprintf(name.text, sizeof name.text, "%s%" PRIu64, alone ? "" : "#", value);
    /* A counter may sit in the low bits that a pointer's alignment leaves free. */
    else if (field.low_bit % 64 == 0 || !name_pointer(value << field.low_bit % 64, &name))
        name = name_number(value, field.bits);
    return name;
}

static void add_text(struct name *name, const char *first, const char *second)
{
    const size_t length = strlen(name->text);

    snprintf(name->text + length, sizeof name->text - length, "%s%s", first, second);
}

struct name name_contents(const volatile void *where, size_t bytes, uint128_t value)
{
    const struct word *const word = find_word(where, bytes);
    const uint32_t word_bits = 8 * (uint32_t)bytes;
    struct name name = {""};
    bool has_payload = false;

    for (uint32_t bit = 0; bit < word_bits;) {
        const struct field field = field_at(word ? word->counters : 0, bit, word_bits);
        const struct name part = name_field(field, value, field.bits >= word_bits);
        const bool is_padding = word && word->counters && has_payload && !field.is_counter &&
                                strcmp(part.text, "0") == 0;

        if (field.bits >= word_bits)
            return part;
        if (!is_padding)
            add_text(&name, name.text[0] != '\0' ? ", " : "(", part.text);
        has_payload |= !field.is_counter;
        bit += field.bits;
    }
    add_text(&name, ")", "");
    return name;
}
