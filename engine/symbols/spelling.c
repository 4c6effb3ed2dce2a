#include "engine/symbols/spelling.h"

#include "record/text.h"

#include <dwarf.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Bounds every walk along references, which a damaged file could make circular. */
enum { LONGEST_CHAIN = 32 };

static bool follow(Dwarf_Die *die, unsigned int name, Dwarf_Die *target)
{
    Dwarf_Attribute attribute;

    return dwarf_formref_die(dwarf_attr(die, name, &attribute), target) != NULL;
}

static int length_without_arguments(const char *name)
{
    return (int)(strncmp(name, "operator<", strlen("operator<")) == 0 ? strlen(name)
                                                                      : strcspn(name, "<"));
}

void spell_function(struct file_index *index, Dwarf_Die function, char *text, size_t size)
{
    const char *const name = dwarf_diename(&function);

    for (uint32_t links = 0; links < LONGEST_CHAIN; links++) {
        if (!follow(&function, DW_AT_abstract_origin, &function) &&
            !follow(&function, DW_AT_specification, &function))
            break;
    }

    const char *const owner = index_owner(index, &function);

    text[0] = '\0';
    if (owner && length_without_arguments(owner) > 0)
        text_append(text, size, "%.*s::", length_without_arguments(owner), owner);
    if (name)
        text_append(text, size, "%.*s", length_without_arguments(name), name);
}

void spell_symbol(const char *symbol, char *text, size_t size)
{
    enum { RUST_HASH_LENGTH = 17 };
    struct part {
        const char *start;
        int length;
    } last = {0}, before = {0};
    const bool mangled = strncmp(symbol, "_Z", 2) == 0;
    const char *at = mangled ? symbol + 2 + strspn(symbol + 2, "NKLZ") : "";
    const bool nested = mangled && symbol[2] == 'N';

    /* Each part is its length and then its letters. */
    while (*at >= '1' && *at <= '9' && (nested || !last.start)) {
        char *start;
        const size_t length = strtoul(at, &start, 10);

        if (length > strlen(start) || (length == RUST_HASH_LENGTH && *start == 'h' && last.start))
            break;
        before = last;
        last = (struct part){start, (int)length};
        at = start + length;
    }
    if (before.start)
        snprintf(text, size, "%.*s::%.*s", before.length, before.start, last.length, last.start);
    else if (last.start)
        snprintf(text, size, "%.*s", last.length, last.start);
    else
        snprintf(text, size, "%s", symbol);
}

/* The bytes that are being named, as the walk goes down through a variable's type. */
struct descent {
    Dwarf_Die type;
    uint64_t offset;
    uint64_t bytes;
    char *text;
    size_t size;
};

static bool type_of(Dwarf_Die *die, Dwarf_Die *type, Dwarf_Word *size)
{
    Dwarf_Attribute attribute;

    return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0 && dwarf_aggregate_size(type, size) == 0 && *size != 0;
}

static uint64_t number_of(Dwarf_Die *die, unsigned int name, uint64_t otherwise)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number;

    return dwarf_formudata(dwarf_attr(die, name, &attribute), &number) == 0 ? number : otherwise;
}

static bool enter_element(struct descent *walk)
{
    Dwarf_Die element;
    Dwarf_Die dimension;
    Dwarf_Word element_size;
    Dwarf_Word stride;

    if (!type_of(&walk->type, &element, &element_size) || walk->bytes > element_size ||
        dwarf_aggregate_size(&walk->type, &stride) != 0 ||
        dwarf_child(&walk->type, &dimension) != 0)
        return false;
    do {
        const uint64_t count =
            number_of(&dimension, DW_AT_count, number_of(&dimension, DW_AT_upper_bound, 0) + 1);

        if (count == 0 || stride < count)
            return false;
        stride /= count;
        text_append(walk->text, walk->size, "[%" PRIu64 "]", walk->offset / stride);
        walk->offset %= stride;
    } while (dwarf_siblingof(&dimension, &dimension) == 0);
    walk->type = element;
    return true;
}

/* A member that fills its whole structure, as in std::atomic or UnsafeCell, adds nothing. */
static bool enter_member(struct descent *walk)
{
    const uint64_t whole = number_of(&walk->type, DW_AT_byte_size, 0);
    Dwarf_Die member;

    if ((walk->bytes == 0 && walk->offset == 0) || dwarf_child(&walk->type, &member) != 0)
        return false;
    do {
        const uint64_t start = number_of(&member, DW_AT_data_member_location, UINT64_MAX);
        const char *const name = dwarf_diename(&member);
        Dwarf_Die type;
        Dwarf_Word size;

        if (start > walk->offset || dwarf_hasattr(&member, DW_AT_bit_size) ||
            !type_of(&member, &type, &size) || walk->offset - start >= size ||
            walk->offset - start + walk->bytes > size)
            continue;
        if (name && size < whole)
            text_append(walk->text, walk->size, ".%s", name);
        walk->offset -= start;
        walk->type = type;
        return true;
    } while (dwarf_siblingof(&member, &member) == 0);
    return false;
}

void spell_variable(const struct variable *variable, uint64_t offset, uint64_t bytes, char *text,
                    size_t size)
{
    struct descent walk = {.offset = offset, .bytes = bytes, .text = text, .size = size};
    Dwarf_Die die = variable->die;
    const char *const name = dwarf_diename(&die);
    Dwarf_Word whole;
    bool deeper = type_of(&die, &walk.type, &whole);

    snprintf(text, size, "%s", name ? name : "a variable");
    for (uint32_t depth = 0; deeper && depth < LONGEST_CHAIN; depth++)
        deeper =
            dwarf_tag(&walk.type) == DW_TAG_array_type ? enter_element(&walk) : enter_member(&walk);
    if (walk.offset != 0)
        text_append(text, size, "+%" PRIu64, walk.offset);
}
