#include "engine/sim/memory/locations.h"

#include "engine/child/state.h"
#include "engine/sim/memory/pool.h"

#include <string.h>

/* A seq_cst fence looks at every location in the window. */
enum { WINDOW_LOCATIONS = 256 };

static struct address_map locations RUN_STATE;

static struct {
    LIST_HEAD(, location) locations; /* those that were accessed in it */
    uint32_t count;
    /* Events that came before stores now forgotten. For want of better, fences follow them all. */
    sc_set forgotten;
} window RUN_STATE;

static uint128_t value_in_memory(const struct location *location)
{
    return word_value(extent_pointer(location->entry.extent), extent_size(location->entry.extent));
}

/* Frees a store and those older than it, and returns the seq_cst events before any of them. */
static sc_set free_stores(struct store *store)
{
    sc_set before = 0;

    for (struct store *older; store; store = older) {
        older = store->older;
        before |= store->writing.before | store->reading.before;
        clock_clear(&store->released);
        clock_clear(&store->readers);
        pool_free(store, sizeof *store);
    }
    window.forgotten |= before;
    return before;
}

void location_trim(struct location *location, uint32_t count)
{
    struct store *oldest = location->newest;

    if (location->store_count <= count)
        return;
    for (uint32_t kept = 1; kept < count; kept++)
        oldest = oldest->older;
    oldest->writing.before |= free_stores(oldest->older);
    oldest->older = NULL;
    location->store_count = count;
}

struct store *location_insert(struct location *location, struct store *older,
                              const struct past_access *access, uint64_t epoch)
{
    struct store *const store = pool_alloc(sizeof *store);
    struct store **link = &location->newest;

    while (*link != older)
        link = &(*link)->older;
    store->access = *access;
    store->epoch = epoch;
    store->older = older;
    *link = store;
    location->store_count++;
    if (store == location->newest)
        memcpy(extent_pointer(location->entry.extent), &access->value,
               extent_size(location->entry.extent));
    return store;
}

static void leave_window(struct location *location)
{
    if (!location->in_window)
        return;
    LIST_REMOVE(location, window);
    location->in_window = false;
    window.count--;
}

static void enter_window(struct location *location)
{
    if (location->in_window)
        return;
    LIST_INSERT_HEAD(&window.locations, location, window);
    location->in_window = true;
    window.count++;
}

static bool free_location(struct map_entry *entry, uint16_t bytes, void *context)
{
    struct location *const location = (struct location *)entry;

    (void)bytes;
    (void)context;
    leave_window(location);
    free_stores(location->newest);
    pool_free(location, sizeof *location);
    return false;
}

void locations_forget(uintptr_t address, size_t size)
{
    map_visit(&locations, address, size, free_location, NULL);
}

/* Puts a write that the model did not make in the place of all the location's stores. */
static void replace_stores(struct location *location, const struct past_access *write,
                           uint64_t epoch)
{
    struct store *const store = location->newest;

    location_trim(location, 1);
    store->writing.before |= store->reading.before;
    window.forgotten |= store->writing.before;
    store->access = *write;
    store->epoch = epoch;
}

/* True if the location turns out to have been written unseen. */
static bool refresh(struct location *location)
{
    const uint128_t value = value_in_memory(location);

    if (location->value_pending)
        location->newest->access.value = value;
    location->value_pending = false;
    if (location->newest->access.value == value)
        return false;
    replace_stores(location,
                   &(struct past_access){.thread = -1, .kind = ACCESS_WRITE, .value = value}, 0);
    threads_synchronize();
    return true;
}

static bool refresh_entry(struct map_entry *entry, uint16_t bytes, void *found)
{
    (void)bytes;
    *(bool *)found |= refresh((struct location *)entry);
    return true;
}

bool locations_notice_unseen_writes(void)
{
    bool found = false;

    map_visit_all(&locations, refresh_entry, &found);
    return found;
}

void window_notice_unseen_writes(void)
{
    struct location *location;

    LIST_FOREACH(location, &window.locations, window)
    refresh(location);
}

/* Merges a location into a new one that overlaps it. */
static bool absorb(struct map_entry *entry, uint16_t bytes, void *context)
{
    struct location *const old = (struct location *)entry;
    struct location *const merged = context;

    refresh(old);
    /* After a plain write the memory may well hold another object, as a stack slot does. */
    if (old->newest->access.kind != ACCESS_WRITE || !old->newest->access.code)
        merged->entry.extent.bytes |= entry->extent.bytes;
    clock_join(&merged->newest->released, &old->newest->released);
    merged->newest->writing.before |= free_stores(old->newest);
    old->newest = NULL;
    return free_location(entry, bytes, NULL);
}

static struct location *add_location(struct extent word)
{
    struct location *const location = pool_alloc(sizeof *location);

    location->entry.extent = word;
    location->newest = pool_alloc(sizeof *location->newest);
    location->store_count = 1;
    map_visit(&locations, extent_start(word), extent_size(word), absorb, location);
    location->newest->access = (struct past_access){
        .thread = -1, .kind = ACCESS_WRITE, .value = value_in_memory(location)};
    map_insert(&locations, &location->entry);
    return location;
}

struct location *location_of(const volatile void *address, size_t size)
{
    const struct extent word = first_extent((uintptr_t)address, size);
    struct location *location = (struct location *)map_find(&locations, word);

    if (location && (location->entry.extent.bytes & word.bytes) == word.bytes)
        refresh(location);
    else
        location = add_location(word);
    enter_window(location);
    return location;
}

struct overwriting {
    struct past_access write;
    uint64_t epoch;
};

static bool overwrite(struct map_entry *entry, uint16_t bytes, void *context)
{
    struct location *const location = (struct location *)entry;
    const struct overwriting *const overwriting = context;

    (void)bytes;
    replace_stores(location, &overwriting->write, overwriting->epoch);
    location->value_pending = true;
    return true;
}

void locations_overwrite(const struct model_thread *thread, const struct access *access)
{
    struct overwriting overwriting = {
        {.thread = (int32_t)thread->index, .code = access->code, .kind = access->kind},
        thread_epoch(thread)};

    map_visit(&locations, (uintptr_t)access->address, access->size, overwrite, &overwriting);
}

void window_end(void)
{
    while (!LIST_EMPTY(&window.locations)) {
        struct location *const location = LIST_FIRST(&window.locations);

        location_trim(location, 1);
        location->newest->writing = location->newest->reading = (struct sc_bounds){0};
        leave_window(location);
    }
    window.forgotten = 0;
    sc_clear();
}

void window_make_room(void)
{
    if (sc_is_full() || window.count >= WINDOW_LOCATIONS)
        window_end();
}

/*
 * The events that this location's coherence order puts before a fence by the thread. A store that
 * the thread has only seen read counts against other fences, but not against seq_cst accesses.
 */
static sc_set before_fence(const struct location *location, const struct model_thread *thread)
{
    bool seen_write = false;
    bool seen_read = false;
    sc_set before = 0;

    for (const struct store *store = location->newest; store; store = store->older) {
        const sc_set both = store->writing.before | store->reading.before;

        if (seen_write)
            before |= both;
        else if (seen_read)
            before |= both & sc_fences();
        seen_write |= store_happens_before(store, thread);
        seen_read |= clock_covers_any(&thread->clock, &store->readers);
        if (seen_read)
            before |= store->writing.before & sc_fences();
    }
    return before;
}

void window_add_fence(const struct model_thread *thread)
{
    sc_set before = sc_happening_before(thread) | window.forgotten;
    struct location *location;

    LIST_FOREACH(location, &window.locations, window)
    before |= before_fence(location, thread);

    const sc_set fence = sc_add(thread, true, before);

    LIST_FOREACH(location, &window.locations, window)
    {
        for (struct store *store = location->newest; store->older; store = store->older) {
            store->writing.after |= store_happens_before(store, thread) ? fence : 0;
            store->reading.after |= clock_covers_any(&thread->clock, &store->readers) ? fence : 0;
        }
    }
}
