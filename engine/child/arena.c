#include "engine/child/arena.h"

#include "engine/child/pages.h"
#include "engine/child/verdict.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { GRANULE = 16, FINE_CLASSES = 32, CLASSES = FINE_CLASSES + 64, MAX_NUMBERED = 4096 };

/* Only a wish, so that a debugger shows the same addresses each time. */
#define PREFERRED_ADDRESS UINT64_C(0x200000000000)

struct free_list {
    void **blocks;
    size_t count;
    size_t capacity;
};

bool arena_is_open;

static struct {
    char *base;
    size_t capacity;
    size_t used;
    struct free_list freed[CLASSES];
    uint32_t *serials; /* of the allocation that last covered each granule */
    uint32_t serial;
    uint32_t numbered[MAX_NUMBERED]; /* the serials that have been asked for, in that order */
    uint32_t numbered_count;
} arena;

void arena_open(size_t capacity, bool naming)
{
    void *const wish = (void *)PREFERRED_ADDRESS; /* NOLINT(performance-no-int-to-ptr) */

    arena.capacity = capacity;
    arena.base = mmap(wish, capacity, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (arena.base == MAP_FAILED)
        arena.base = child_map(capacity);
    madvise(arena.base, capacity, MADV_HUGEPAGE);
    if (naming)
        arena.serials = child_map((capacity / GRANULE + 1) * sizeof *arena.serials);
    arena_is_open = true;
}

void *arena_reserve(size_t size, size_t alignment)
{
    const size_t start = (arena.used + alignment - 1) & ~(alignment - 1);

    if (start > arena.capacity || size > arena.capacity - start)
        verdict_give(OUTCOME_ERROR, "the simulated trial needs more than %zu MiB of memory",
                     arena.capacity >> 20);
    arena.used = start + size;
    return arena.base + start;
}

/* Small sizes go up by granules, and the rest by powers of two. */
static size_t class_of(size_t size, size_t *rounded)
{
    if (size <= (size_t)GRANULE * FINE_CLASSES) {
        const size_t class = size ? (size - 1) / GRANULE : 0;

        *rounded = (class + 1) * GRANULE;
        return class;
    }

    const size_t below = (size_t)(63 - __builtin_clzll(size - 1));

    *rounded = below < 63 ? (size_t)2 << below : SIZE_MAX;
    return FINE_CLASSES + below;
}

void *arena_alloc(size_t size)
{
    size_t rounded;
    struct free_list *const list = &arena.freed[class_of(size, &rounded)];
    char *const block = list->count ? list->blocks[--list->count] : arena_reserve(rounded, GRANULE);
    size_t offset;

    if (arena.serials && arena_offset(block, &offset)) {
        arena.serial++;
        for (size_t granule = 0; granule < rounded / GRANULE; granule++)
            arena.serials[offset / GRANULE + granule] = arena.serial;
    }
    return block;
}

void arena_free(void *block, size_t size)
{
    size_t rounded;
    struct free_list *const list = &arena.freed[class_of(size, &rounded)];

    if (!block)
        return;
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 256;
        list->blocks = reallocarray(list->blocks, list->capacity, sizeof *list->blocks);
        if (!list->blocks)
            verdict_give(OUTCOME_ERROR, "no memory to be had for the simulator");
    }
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

    if (!arena.serials || !arena_offset(where, &position) || !arena.serials[position / GRANULE])
        return 0;

    size_t first = position / GRANULE;
    const uint32_t serial = arena.serials[first];
    uint32_t number = 0;

    while (first > 0 && arena.serials[first - 1] == serial)
        first--;
    *offset = position - first * GRANULE;
    while (number < arena.numbered_count && arena.numbered[number] != serial)
        number++;
    if (number == arena.numbered_count && number < MAX_NUMBERED)
        arena.numbered[arena.numbered_count++] = serial;
    return number + 1;
}
