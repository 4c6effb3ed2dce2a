#include "engine/child/heap.h"

#include "engine/child/arena.h"
#include "engine/child/pages.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/trace/tracer.h"
#include "engine/sim/weak_memory.h"
#include "engine/symbols/symbols.h"

#include <inttypes.h>
#include <stdio.h>

/* Sizes go up by granules to 256 bytes, and from there in eight steps to each power of two. */
enum { STEP_BITS = 3, FINE_LIMIT = 256, CLASSES = 16 + (40 << STEP_BITS), RECENT_SLOTS = 1024 };

bool heap_is_open;

/* In order of address, since the arena only grows. */
static struct heap_block *blocks;
static size_t block_bytes RUN_STATE;
static uint64_t allocations RUN_STATE;
/* Each list is a chain of indexes, counted from 1. */
static uint32_t free_lists[CLASSES] RUN_STATE;

void heap_open(void)
{
    blocks = child_map((arena.capacity / ARENA_GRANULE + 1) * sizeof *blocks);
    state_add_region((struct state_region){STATE_OF_ENGINE, (char *)blocks, .used = &block_bytes});
    heap_is_open = true;
}

static size_t class_of(size_t size, size_t *capacity)
{
    if (size <= FINE_LIMIT) {
        const size_t class = size ? (size - 1) / ARENA_GRANULE : 0;

        *capacity = (class + 1) * ARENA_GRANULE;
        return class;
    }

    const size_t shift = (size_t)(63 - STEP_BITS - __builtin_clzll(size - 1));
    const size_t steps = (size - 1) >> shift;

    *capacity = (steps + 1) << shift;
    return ((shift - 4) << STEP_BITS) + steps;
}

static struct heap_block *find_block(const volatile void *where)
{
    /* Only a hint, which is checked, and so no part of the run's state. */
    static uint32_t recent[RECENT_SLOTS];
    uint32_t *const hint = &recent[(uintptr_t)where / ARENA_GRANULE % RECENT_SLOTS];
    size_t low = 0;
    size_t high = block_bytes / sizeof *blocks;

    if (*hint < high && blocks[*hint].start == where)
        return &blocks[*hint];
    if (high == 0)
        return NULL;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;

        if ((uintptr_t)blocks[middle].start <= (uintptr_t)where)
            low = middle;
        else
            high = middle;
    }
    *hint = (uint32_t)low;
    return (uintptr_t)where - (uintptr_t)blocks[low].start < blocks[low].capacity ? &blocks[low]
                                                                                  : NULL;
}

const struct heap_block *heap_block_at(const volatile void *where)
{
    return find_block(where);
}

static struct heap_block *take_block(size_t size, size_t alignment)
{
    size_t capacity;

    for (uint32_t *link = &free_lists[class_of(size, &capacity)]; *link != 0;) {
        struct heap_block *const block = &blocks[*link - 1];

        if (((uintptr_t)block->start & (alignment - 1)) == 0) {
            *link = block->next_free;
            arena_mark(block->start, capacity, false);
            return block;
        }
        link = &block->next_free;
    }

    struct heap_block *const block = &blocks[block_bytes / sizeof *blocks];

    block->start = arena_reserve(capacity, alignment);
    block->capacity = capacity;
    block_bytes += sizeof *block;
    return block;
}

void *heap_allocate(size_t size, size_t alignment, const void *code)
{
    if (size > arena.capacity)
        return arena_reserve(size, alignment); /* which ends the trial */

    struct heap_block *const block = take_block(size, alignment);

    *block = (struct heap_block){block->start, size, block->capacity, ++allocations,
                                 .allocated_at = code};
    if (weak_memory)
        weak_memory->forget(block->start, block->capacity);
    if (scheduler.tracing)
        tracer_heap(block->start, false, code);
    return block->start;
}

struct deed {
    char text[TEXT_SIZE / 2];
};

/* "T1 reads at stack.c:20 in pop" */
static struct deed describe_deed(int32_t thread, const char *verb, const void *code)
{
    struct deed deed;
    char who[16] = "set-up";
    char place[TEXT_SIZE / 2];

    if (thread >= 0)
        snprintf(who, sizeof who, "T%" PRId32, thread);
    else if (atomic_load(&shared_result->phase) == PHASE_CHECKING)
        snprintf(who, sizeof who, "the main thread");
    snprintf(deed.text, sizeof deed.text, "%s %s at %s", who, verb,
             symbols_describe(code, place, sizeof place));
    return deed;
}

static int32_t current_thread(void)
{
    return scheduler.current ? (int32_t)scheduler.current->worker.index : -1;
}

static _Noreturn void report_misuse(const char *misuse, const char *verb, const void *code,
                                    const struct heap_block *block)
{
    verdict_give(OUTCOME_FAULT, "%s: %s, after %s", misuse,
                 describe_deed(current_thread(), verb, code).text,
                 describe_deed(block->freed_by, "freed it", block->freed_at).text);
}

void heap_report_use_after_free(const struct access *access)
{
    const bool reads = access->kind == ACCESS_READ || access->kind == ACCESS_LOAD;
    const bool writes = access->kind == ACCESS_WRITE || access->kind == ACCESS_STORE;
    const char *const other = writes ? "writes to a block" : "uses a block";

    report_misuse("use after free", reads ? "reads a block" : other, access->code,
                  find_block(access->address));
}

void heap_free(void *start, const void *code)
{
    if (!start)
        return;

    struct heap_block *const block = find_block(start);
    size_t capacity;

    if (!block || block->start != start)
        verdict_give(OUTCOME_FAULT, "invalid free: %s",
                     describe_deed(current_thread(), "frees what starts no block", code).text);
    if (block->freed_at)
        report_misuse("double free", "frees a block", code, block);
    if (weak_memory && scheduler.current)
        weak_memory->check_free(start, block->size, code);

    uint32_t *const list = &free_lists[class_of(block->size, &capacity)];

    block->freed_at = code;
    block->freed_by = current_thread();
    block->next_free = *list;
    *list = (uint32_t)(block - blocks) + 1;
    arena_mark(start, capacity, true);
    if (scheduler.tracing)
        tracer_heap(start, true, code);
}
