#include "engine/sim/memory/races.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/memory/locations.h"
#include "engine/sim/memory/pool.h"
#include "engine/sim/memory/sites.h"
#include "engine/symbols/symbols.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>

enum atomicity { PLAIN, VOLATILE, ATOMIC };

/* An access, and the bytes for which no later one stands in for it. */
struct shadow {
    struct map_entry entry;
    const void *code;
    uint64_t epoch;
    uint32_t thread;
    uint8_t kind;
    uint8_t order;
    uint8_t atomicity;
    bool writes;
};

/* An access that is being compared with the earlier ones. */
struct check {
    const struct model_thread *thread;
    struct shadow access;
    bool is_free;
    bool ignored_a_race;
    struct shadow rival; /* its extent has no bytes if there is none */
};

static struct address_map shadows RUN_STATE;

static bool conflict(const struct shadow *one, const struct shadow *other)
{
    if (!one->writes && !other->writes)
        return false;
    return one->atomicity == PLAIN || other->atomicity == PLAIN ||
           (one->atomicity == VOLATILE && other->atomicity == VOLATILE);
}

/* Whether all that conflicts with the earlier access conflicts with the later one too. */
static bool stands_in_for(const struct shadow *later, const struct shadow *earlier)
{
    return (later->writes || !earlier->writes) && later->atomicity <= earlier->atomicity;
}

static bool are_volatile(const struct shadow *one, const struct shadow *other)
{
    return one->atomicity == VOLATILE && other->atomicity == VOLATILE;
}

static bool drop_bytes(struct map_entry *entry, uint16_t bytes, void *context)
{
    (void)context;
    entry->extent.bytes &= (uint16_t)~bytes;
    if (entry->extent.bytes != 0)
        return true;
    pool_free(entry, sizeof(struct shadow));
    return false;
}

static bool are_in_one_object(const void *code, const void *other_code)
{
    Dl_info one;
    Dl_info other;

    return dladdr(code, &one) && dladdr(other_code, &other) && one.dli_fbase == other.dli_fbase;
}

static bool compare(struct map_entry *entry, uint16_t bytes, void *context)
{
    const struct shadow *const earlier = (const struct shadow *)entry;
    struct check *const check = context;

    if (earlier->epoch <= clock_get(&check->thread->clock, earlier->thread))
        return !stands_in_for(&check->access, earlier) || drop_bytes(entry, bytes, NULL);
    if (!conflict(&check->access, earlier))
        return true;
    /* A prebuilt library frees by reference counts that no hook sees, as with C++ exceptions. */
    if (check->is_free && !are_in_one_object(check->access.code, earlier->code))
        return true;

    const struct extent overlap = {entry->extent.granule, bytes};
    const struct extent known = check->rival.entry.extent;

    if (sites_ignore_race(earlier->code, check->access.code,
                          are_volatile(earlier, &check->access))) {
        check->ignored_a_race = true;
    } else if (known.bytes == 0 || overlap.granule < known.granule) {
        /* Granules may be visited in any order, and a replay must name the same race. */
        check->rival = *earlier;
        check->rival.entry.extent = overlap;
    }
    return true;
}

static struct past_access past_access_of(const struct shadow *shadow)
{
    return (struct past_access){(int32_t)shadow->thread, shadow->code, shadow->kind, shadow->order,
                                0};
}

static const char *name_access(const struct shadow *shadow)
{
    static const char *const names[][2] = {[PLAIN] = {"read", "write"},
                                           [VOLATILE] = {"volatile read", "volatile write"},
                                           [ATOMIC] = {"atomic read", "atomic write"}};

    return names[shadow->atomicity][shadow->writes];
}

static _Noreturn void report(const struct check *check)
{
    const struct shadow *const earlier = &check->rival;
    const struct shadow *const later = &check->access;
    const struct data_race race = {extent_pointer(earlier->entry.extent), past_access_of(earlier),
                                   past_access_of(later)};
    char variable[NAME_SIZE];
    char first[TEXT_SIZE];
    char second[TEXT_SIZE];
    const bool named = symbols_variable(race.address, extent_size(earlier->entry.extent), variable,
                                        sizeof variable);

    sites_note_race(earlier->code, later->code);
    if (weak_memory_on_race)
        weak_memory_on_race(&race);
    verdict_give(OUTCOME_RACE, "T%" PRIu32 "'s %s%s%s at %s races with T%" PRIu32 "'s %s at %s%s",
                 later->thread, check->is_free ? "free" : name_access(later), named ? " of " : "",
                 named ? variable : "", symbols_position(later->code, first, sizeof first),
                 earlier->thread, name_access(earlier),
                 symbols_position(earlier->code, second, sizeof second),
                 are_volatile(earlier, later)
                     ? " (--ignore-races volatile takes such accesses for atomic ones)"
                     : "");
}

static void check_range(struct check *check, uintptr_t address, size_t size)
{
    check->access.thread = check->thread->index;
    check->access.epoch = thread_epoch(check->thread);
    map_visit(&shadows, address, size, compare, check);
    /* Code with no hooks may have ordered the two. Looking for that is too slow to do sooner. */
    if (check->rival.entry.extent.bytes != 0 &&
        !(weak_memory_has_unseen_atomics && locations_notice_unseen_writes()))
        report(check);
    shared_result->races_ignored += check->ignored_a_race;
}

static enum atomicity atomicity_of(const struct access *access)
{
    if (access->kind == ACCESS_READ || access->kind == ACCESS_WRITE)
        return PLAIN;
    return access->is_volatile ? VOLATILE : ATOMIC;
}

static bool has_written(const struct access *access)
{
    if (access->kind == ACCESS_CAS)
        return access->succeeded;
    return access->kind != ACCESS_READ && access->kind != ACCESS_LOAD;
}

static void remember(const struct shadow *access, struct extent extent)
{
    struct shadow *const shadow = pool_alloc(sizeof *shadow);

    *shadow = *access;
    shadow->entry.extent = extent;
    map_insert(&shadows, &shadow->entry);
}

void races_check(const struct model_thread *thread, const struct access *access)
{
    const uintptr_t start = (uintptr_t)access->address;
    struct check check = {.thread = thread,
                          .access = {.code = access->code,
                                     .kind = (uint8_t)access->kind,
                                     .order = (uint8_t)access->order,
                                     .atomicity = (uint8_t)atomicity_of(access),
                                     .writes = has_written(access)}};

    check_range(&check, start, access->size);
    for (size_t done = 0; done < access->size;) {
        const struct extent extent = first_extent(start + done, access->size - done);

        remember(&check.access, extent);
        done += extent_size(extent);
    }
}

void races_check_free(const struct model_thread *thread, const volatile void *address, size_t size,
                      const void *code)
{
    struct check check = {
        .thread = thread,
        .access = {.code = code, .kind = ACCESS_WRITE, .atomicity = PLAIN, .writes = true},
        .is_free = true};

    check_range(&check, (uintptr_t)address, size);
}

void races_forget(uintptr_t address, size_t size)
{
    map_visit(&shadows, address, size, drop_bytes, NULL);
}
