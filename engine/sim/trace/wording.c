#include "engine/sim/trace/wording.h"

#include "engine/sim/trace/recorder.h"
#include "engine/symbols/symbols.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { WIDEST_WORD = 16 };

void set_source_line(struct trace_event *event, const void *code)
{
    if (!code)
        return;

    const struct source_line line = symbols_line(code);

    snprintf(event->site, sizeof event->site, "%s", line.file);
    snprintf(event->function, sizeof event->function, "%s", line.function);
    event->line = line.line;
}

static void add_text(struct trace_entry *entry, const char *first, const char *second)
{
    char *const text = entry->event.text;

    snprintf(text + strlen(text), sizeof entry->event.text - strlen(text), "%s%s", first, second);
}

static struct name value_at(const struct access *access, uint128_t value)
{
    return name_contents(access->address, access->size, value);
}

/* Naming numbers the blocks, so the order of the names must not be the compiler's choice. */
static enum trace_kind word_swap(struct trace_entry *entry, const struct access *access,
                                 const char *place)
{
    const struct name found = value_at(access, access->found);

    if (access->succeeded) {
        entry_set_text(entry, "CAS %s: %s -> %s", place, found.text,
                       value_at(access, access->written).text);
        return TRACE_WRITE;
    }
    if (access->found == access->expected)
        entry_set_text(entry, "weak CAS %s fails for no reason, at %s", place, found.text);
    else
        entry_set_text(entry, "CAS %s fails: finds %s, not %s", place, found.text,
                       value_at(access, access->expected).text);
    return TRACE_MISS;
}

static enum trace_kind word_update(struct trace_entry *entry, const struct access *access,
                                   const char *place)
{
    static const char *const names[] = {
        [UPDATE_EXCHANGE] = "exchange", [UPDATE_ADD] = "fetch_add", [UPDATE_SUBTRACT] = "fetch_sub",
        [UPDATE_AND] = "fetch_and",     [UPDATE_OR] = "fetch_or",   [UPDATE_XOR] = "fetch_xor",
        [UPDATE_NAND] = "fetch_nand",
    };
    const struct name found = value_at(access, access->found);

    entry_set_text(entry, "%s %s: %s -> %s", names[access->update], place, found.text,
                   value_at(access, access->written).text);
    return TRACE_WRITE;
}

static enum trace_kind word_transfer(struct trace_entry *entry, const struct step *step,
                                     const char *place)
{
    static const char *const verbs[] = {[ACCESS_READ] = "reads",
                                        [ACCESS_WRITE] = "writes",
                                        [ACCESS_LOAD] = "loads",
                                        [ACCESS_STORE] = "stores"};
    const struct access *const access = &step->access;
    const bool writes = access->kind == ACCESS_WRITE || access->kind == ACCESS_STORE;

    if (access->size > WIDEST_WORD)
        entry_set_text(entry, "%s %zu bytes at %s", verbs[access->kind], access->size, place);
    else if (step->unfinished)
        entry_set_text(entry, "%s %s", verbs[access->kind], place);
    else
        entry_set_text(entry, "%s %s = %s", verbs[access->kind], place,
                       value_at(access, writes ? access->written : access->found).text);
    return writes ? TRACE_WRITE : TRACE_READ;
}

static enum trace_kind word_access(struct trace_entry *entry, const struct step *step)
{
    const struct access *const access = &step->access;
    const struct name place =
        access->address ? name_location(access->address, access->size) : (struct name){""};

    switch (access->kind) {
    case ACCESS_CAS:
        return word_swap(entry, access, place.text);
    case ACCESS_UPDATE:
        return word_update(entry, access, place.text);
    case ACCESS_FENCE:
        entry_set_text(entry, "fence (%s)", memory_order_name(access->order));
        return TRACE_FENCE;
    case ACCESS_FUTEX_WAIT:
        entry_set_text(entry, "futex wait finds %s = %s, and %s", place.text,
                       value_at(access, access->found).text,
                       access->succeeded ? "sleeps" : "returns");
        return TRACE_LIBRARY_CALL;
    case ACCESS_LIBRARY_CALL:
        entry_set_text(entry, "%s(%s)", access->function, place.text);
        return TRACE_LIBRARY_CALL;
    default:
        return word_transfer(entry, step, place.text);
    }
}

/* "T0's relaxed store at ring.c:12" */
static void add_store(struct trace_entry *entry, const char *before,
                      const struct past_access *store)
{
    char position[NAME_SIZE];
    char origin[2 * NAME_SIZE] = "the word's first value";

    if (store->thread >= 0)
        snprintf(origin, sizeof origin, "T%" PRId32 "'s %s store at %s", store->thread,
                 memory_order_name(store->order),
                 symbols_position(store->code, position, sizeof position));
    add_text(entry, before, origin);
}

static void add_staleness(struct trace_entry *entry, const struct step *step)
{
    const struct access *const access = &step->access;

    if (access->kind == ACCESS_STORE) {
        add_text(entry, "; it is overwritten by the earlier ", "");
    } else {
        add_store(entry, "; it reads ", &step->stale.read);
        add_text(entry, ", and misses the newer ", "");
    }
    add_text(entry, value_at(access, step->stale.missed.value).text, "");
    add_store(entry, " from ", &step->stale.missed);
}

void word_step(struct trace_entry *entry, const struct step *step)
{
    const struct access *const access = &step->access;
    const bool ordered = access->kind >= ACCESS_LOAD && access->kind <= ACCESS_CAS;
    const bool missed = access->kind == ACCESS_CAS && !access->succeeded;

    entry->address = (uintptr_t)access->address;
    entry->atomic = access->kind != ACCESS_READ && access->kind != ACCESS_WRITE;
    entry->event.kind = word_access(entry, step);
    if (ordered && scheduler.run->request->experiment->memory == MEMORY_C11)
        add_text(entry, ", ",
                 access->is_volatile
                     ? "volatile"
                     : memory_order_name(missed ? access->failure_order : access->order));
    if (step->is_stale) {
        entry->event.kind = TRACE_STALE;
        add_staleness(entry, step);
    }
}

static const char *verb_of(const struct past_access *access)
{
    return access->kind == ACCESS_READ || access->kind == ACCESS_LOAD ? "read" : "write";
}

void word_race(struct trace_entry *entry, const struct data_race *race)
{
    char position[NAME_SIZE];

    entry_set_text(entry, "%ss %s, and nothing orders that after T%" PRId32 "'s %s at %s",
                   verb_of(&race->later), name_location(race->address, 1).text,
                   race->earlier.thread, verb_of(&race->earlier),
                   symbols_position(race->earlier.code, position, sizeof position));
}
