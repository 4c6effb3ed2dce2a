#include "engine/sim/memory/sites.h"

#include "engine/symbols/symbols.h"
#include "record/hash.h"

#include <stdio.h>
#include <string.h>

enum { CACHE_SIZE = 1024, DEEPEST_INLINING = 16 };

struct known_code {
    const void *code;
    uint64_t line;
    bool ignored;
};

/* None of this changes what a run does next, so it is no part of the run's state. */
static struct {
    const char *ignored;
    bool ignore_all;
    bool ignore_volatile;
    const struct order_changes *changes;
    struct known_code cache[CACHE_SIZE];
} sites;

/* Whether the text is the name, or ends in the separator and then the name. */
static bool ends_in(const char *text, const char *separator, const char *name, size_t length)
{
    const size_t total = strlen(text);
    const size_t gap = strlen(separator);

    if (total < length || memcmp(text + total - length, name, length) != 0)
        return false;
    return total == length ||
           (total >= length + gap && memcmp(text + total - length - gap, separator, gap) == 0);
}

/* Whether the list of ignored places names the text, or its last parts. */
static bool is_listed(const char *text, const char *separator)
{
    for (const char *name = sites.ignored; *name != '\0';) {
        const size_t length = strcspn(name, ",");

        if (length != 0 && ends_in(text, separator, name, length))
            return true;
        name += length + strspn(name + length, ", ");
    }
    return false;
}

static bool is_ignored(const struct source_line *line)
{
    const char *const path = line->path[0] != '\0' ? line->path : line->file;
    char position[PATH_SIZE];

    snprintf(position, sizeof position, "%s:%u", path, (unsigned)line->line);
    return is_listed(path, "/") || is_listed(position, "/") || is_listed(line->function, "::");
}

static const struct known_code *look_up(const void *code)
{
    struct known_code *const known = &sites.cache[(uintptr_t)code % CACHE_SIZE];
    struct source_line lines[DEEPEST_INLINING];

    if (known->code == code)
        return known;

    const uint32_t count = symbols_lines(code, lines, DEEPEST_INLINING);
    const uint64_t file = hash_bytes(HASH_START, lines[0].file, strlen(lines[0].file));

    *known = (struct known_code){code, hash_number(file, lines[0].line), false};
    for (uint32_t index = 0; index < count; index++)
        known->ignored |= is_ignored(&lines[index]);
    return known;
}

void sites_open(const char *ignored_races, const struct order_changes *changes)
{
    /* A child opens the model once, and should not pay for touching the cache. */
    if (sites.ignored)
        memset(sites.cache, 0, sizeof sites.cache);
    sites.ignored = ignored_races;
    sites.ignore_all = is_listed("all", ",");
    sites.ignore_volatile = is_listed("volatile", ",");
    sites.changes = changes;
}

bool sites_ignore_race(const void *code, const void *other_code, bool both_volatile)
{
    if (sites.ignore_all || (sites.ignore_volatile && both_volatile))
        return true;
    return sites.ignored[0] != '\0' && (look_up(code)->ignored || look_up(other_code)->ignored);
}

void sites_note_race(const void *code, const void *other_code)
{
    if (!sites.changes || !sites.changes->list)
        return;
    sites.changes->list->race = look_up(code)->line;
    sites.changes->list->race += look_up(other_code)->line;
}

bool same_site(const struct atomic_site *one, const struct atomic_site *other)
{
    return one->line == other->line && one->kind == other->kind &&
           memcmp(&one->strength, &other->strength, sizeof one->strength) == 0;
}

/* In a full list, a new site takes the place of the one that has gone unused for longest. */
static void list_site(struct site_list *list, const struct atomic_site *site, const void *code)
{
    struct listed_site *oldest = list->sites;

    for (struct listed_site *listed = list->sites; listed < list->sites + list->count; listed++) {
        if (same_site(&listed->site, site)) {
            listed->last_use = ++list->uses;
            return;
        }
        if (listed->last_use < oldest->last_use)
            oldest = listed;
    }

    struct listed_site *const added =
        list->count < MOST_SITES ? &list->sites[list->count++] : oldest;

    added->site = *site;
    added->last_use = ++list->uses;
    symbols_describe(code, added->place, sizeof added->place);
}

memory_order sites_strengthen(struct access *access)
{
    const struct order_changes *const changes = sites.changes;

    if (!changes)
        return memory_order_relaxed;

    const bool is_cas = access->kind == ACCESS_CAS;
    const struct atomic_site site = {
        look_up(access->code)->line,
        access->kind,
        {.order = (uint8_t)access->order,
         .failure_order = (uint8_t)(is_cas ? access->failure_order : memory_order_relaxed),
         .weak = is_cas && access->weak}};

    if (changes->list)
        list_site(changes->list, &site, access->code);
    for (uint32_t index = 0; index < changes->count; index++) {
        const struct order_change *const change = &changes->changes[index];

        if (same_site(&change->site, &site)) {
            access->order = change->strength.order;
            access->failure_order = change->strength.failure_order;
            access->weak = change->strength.weak;
            return change->strength.fence_after;
        }
    }
    return memory_order_relaxed;
}
