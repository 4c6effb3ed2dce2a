#include "engine/child/arena.h"

#include "engine/child/pages.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <string.h>
#include <sys/mman.h>

enum { FINE_CLASSES = 32, CLASSES = FINE_CLASSES + 64, MAX_NUMBERED = 4096 };

/* Only a wish, so that a debugger shows the same addresses each time. */
#define PREFERRED_ADDRESS UINT64_C(0x200000000000)

struct free_list {
    void **blocks;
    size_t count;
    size_t capacity;
};

bool arena_is_open;
struct arena arena RUN_STATE;

static size_t marks_used RUN_STATE;
static struct free_list free_lists[CLASSES] RUN_STATE;

/* Only a traced run keeps these, for reusectl_block_number(). */
static struct {
    uint32_t *serials; /* of the allocation that last covered each granule */
    uint32_t serial;
    uint32_t numbered[MAX_NUMBERED]; /* the serials that have been asked for, in that order */
    uint32_t numbered_count;
} names;

static void map_arena(size_t capacity)
{
    void *const wish = (void *)PREFERRED_ADDRESS; /* NOLINT(performance-no-int-to-ptr) */

    arena.capacity = capacity / ARENA_GRANULE * ARENA_GRANULE;
    arena.base = mmap(wish, capacity, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (arena.base == MAP_FAILED)
        arena.base = child_map(capacity);
    madvise(arena.base, capacity, MADV_HUGEPAGE);
    arena.freed = child_map(capacity / ARENA_GRANULE + sizeof(uint64_t));
    state_add_region((struct state_region){STATE_OF_WORKLOAD, arena.base, .used = &arena.used});
    state_add_region((struct state_region){STATE_OF_ENGINE, arena.freed, .used = &marks_used});
    arena_is_open = true;
}

void arena_open(size_t capacity, bool naming)
{
    if (!arena_is_open)
        map_arena(capacity);
    if (naming)
        names.serials = child_map((arena.capacity / ARENA_GRANULE + 1) * sizeof *names.serials);
}

void *arena_reserve(size_t size, size_t alignment)
{
    const size_t start = (arena.used + alignment - 1) & ~(alignment - 1);

    if (start > arena.capacity || size > arena.capacity - start)
        verdict_give(OUTCOME_ERROR, "the simulated trial needs more than %zu MiB of memory",
                     arena.capacity >> 20);
    arena.used = (start + size + ARENA_GRANULE - 1) / ARENA_GRANULE * ARENA_GRANULE;
    marks_used = (arena.used / ARENA_GRANULE + 7) / 8 * 8;
    return arena.base + start;
}

void arena_mark(const void *block, size_t size, bool freed)
{
    size_t offset;

    if (arena_offset(block, &offset) && size <= arena.used - offset)
        memset(arena.freed + offset / ARENA_GRANULE, freed, size / ARENA_GRANULE);
}

/* Small sizes go up by granules, and the rest by powers of two. */
static size_t class_of(size_t size, size_t *rounded)
{
    if (size <= (size_t)ARENA_GRANULE * FINE_CLASSES) {
        const size_t class = size ? (size - 1) / ARENA_GRANULE : 0;

        *rounded = (class + 1) * ARENA_GRANULE;
        return class;
    }

    const size_t below = (size_t)(63 - __builtin_clzll(size - 1));

    *rounded = below < 63 ? (size_t)2 << below : SIZE_MAX;
    return FINE_CLASSES + below;
}

void *arena_alloc(size_t size)
{
    size_t rounded;
    struct free_list *const list = &free_lists[class_of(size, &rounded)];
    char *const block =
        list->count ? list->blocks[--list->count] : arena_reserve(rounded, ARENA_GRANULE);
    size_t offset;

    arena_mark(block, rounded, false);
    if (names.serials && arena_offset(block, &offset)) {
        names.serial++;
        for (size_t granule = 0; granule < rounded / ARENA_GRANULE; granule++)
            names.serials[offset / ARENA_GRANULE + granule] = names.serial;
    }
    return block;
}

void arena_free(void *block, size_t size)
{
    size_t rounded;
    struct free_list *const list = &free_lists[class_of(size, &rounded)];

    if (!block)
        return;
    if (list->count == list->capacity) {
        const size_t capacity = list->capacity ? 2 * list->capacity : 32;
        void **const blocks = state_alloc(capacity * sizeof *blocks);

        for (size_t index = 0; index < list->count; index++)
            blocks[index] = list->blocks[index];
        *list = (struct free_list){blocks, list->count, capacity};
    }
    arena_mark(block, rounded, true);
    list->blocks[list->count++] = block;
}

bool arena_offset(const volatile void *where, size_t *offset)
{
    *offset = (uintptr_t)where - (uintptr_t)arena.base;
    return *offset < arena.used;
}

/* Numbers go by first mention, so they stay short however many blocks a lap has used. */
uint64_t reusectl_block_number(const void *where, size_t *offset)
{
    size_t position;

    if (!names.serials || !arena_offset(where, &position) ||
        !names.serials[position / ARENA_GRANULE])
        return 0;

    size_t first = position / ARENA_GRANULE;
    const uint32_t serial = names.serials[first];
    uint32_t number = 0;

    while (first > 0 && names.serials[first - 1] == serial)
        first--;
    *offset = position - first * ARENA_GRANULE;
    while (number < names.numbered_count && names.numbered[number] != serial)
        number++;
    if (number == names.numbered_count && number < MAX_NUMBERED)
        names.numbered[names.numbered_count++] = serial;
    return number + 1;
}
