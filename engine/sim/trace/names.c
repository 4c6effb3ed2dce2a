#include "engine/sim/trace/names.h"

#include "engine/child/arena.h"
#include "engine/child/heap.h"
#include "engine/sim/trace/provenance.h"
#include "engine/symbols/symbols.h"

#include <reusectl/word.h>

#include <inttypes.h>
#include <stdio.h>

static const char *kind_name(uint64_t tag)
{
    const char *const name = scheduler.run->workload->tag_names[reusectl_tag_kind(tag)];

    return name ? name : "tag";
}

struct name name_tag(uint64_t tag)
{
    struct name name;

    if (reusectl_tag_kind(tag) == REUSECTL_SHARED_KIND)
        snprintf(name.text, sizeof name.text, "%s #%" PRIu64, kind_name(tag),
                 reusectl_tag_sequence(tag));
    else
        snprintf(name.text, sizeof name.text, "%s T%" PRIu32 "#%" PRIu64, kind_name(tag),
                 reusectl_tag_owner(tag), reusectl_tag_sequence(tag));
    return name;
}

static bool name_memory(const void *where, struct name *name)
{
    size_t offset;
    const uint64_t block = reusectl_block_number(where, &offset);

    if (block != 0)
        return snprintf(name->text, sizeof name->text, "block%" PRIu64 "+%zu", block, offset) > 0;
    return arena_offset(where, &offset) &&
           snprintf(name->text, sizeof name->text, "state+%zu", offset) > 0;
}

struct name name_place(const volatile void *where)
{
    const struct trial_context *const run = scheduler.run;
    const void *const address = (const void *)where;
    struct name name = {""};
    uint64_t tag;

    if (run->workload->name_place &&
        run->workload->name_place(run->state, address, name.text, sizeof name.text))
        return name;
    if (provenance_counter_at(where, &tag))
        snprintf(name.text, sizeof name.text, "T%" PRIu32 "'s %s descriptor",
                 reusectl_tag_owner(tag), kind_name(tag));
    else if (!name_memory(address, &name))
        snprintf(name.text, sizeof name.text, "an unnamed word");
    return name;
}

struct name name_value(const volatile void *where, uint64_t value)
{
    const struct trial_context *const run = scheduler.run;
    struct name name = {""};

    if (run->workload->name_value && run->workload->name_value(run->state, (const void *)where,
                                                               value, name.text, sizeof name.text))
        return name;
    if (reusectl_is_tag(value) && run->workload->tag_names[reusectl_tag_kind(value)])
        return name_tag(value);
    if (!name_memory(reusectl_to_pointer(value), &name))
        snprintf(name.text, sizeof name.text, "%" PRIu64, value);
    return name;
}

struct name name_word(const volatile void *where, size_t bytes)
{
    const struct heap_block *const block = heap_is_open ? heap_block_at(where) : NULL;
    char position[NAME_SIZE];
    struct name name = {"an unnamed word"};
    size_t offset;

    if (block)
        snprintf(name.text, sizeof name.text, "the word at offset %zu of a block allocated at %s",
                 (size_t)((uintptr_t)where - (uintptr_t)block->start),
                 symbols_position(block->allocated_at, position, sizeof position));
    else if (arena_offset(where, &offset))
        snprintf(name.text, sizeof name.text, "state+%zu", offset);
    else
        symbols_variable(where, bytes, name.text, sizeof name.text);
    return name;
}
