#include "engine/sim/trace/aba.h"

#include "engine/child/pages.h"

#include <string.h>

enum { WIDEST_WORD = 16 };

struct reading {
    uintptr_t address;
    size_t size;
    uint128_t value;
    struct trace_moment taken;
    bool plain;
    bool spans_lap;
    uint64_t changes[WIDEST_WORD]; /* of each byte, since then */
};

/* Those of one thread, the oldest first. */
static struct readings {
    uint32_t count;
    struct reading items[RECENT_READS];
} * readings_by_thread;

void aba_open(void)
{
    readings_by_thread = child_map(MAX_THREADS * sizeof *readings_by_thread);
}

void aba_forget(const struct sim_thread *thread)
{
    readings_by_thread[thread->worker.index].count = 0;
}

void aba_note_lap(void)
{
    for (uint32_t thread = 0; thread < scheduler.count; thread++) {
        for (uint32_t index = 0; index < readings_by_thread[thread].count; index++)
            readings_by_thread[thread].items[index].spans_lap = true;
    }
}

static uint8_t byte_of(uint128_t value, size_t index)
{
    return (uint8_t)(value >> (8 * index));
}

static bool overlaps(const struct reading *reading, uintptr_t address, size_t size)
{
    return reading->address < address + size && address < reading->address + reading->size;
}

static void count_changes(struct reading *reading, uintptr_t address, size_t size, uint128_t flips)
{
    for (size_t byte = 0; byte < reading->size; byte++) {
        const size_t within = reading->address + byte - address;

        reading->changes[byte] += within < size && byte_of(flips, within) != 0;
    }
}

void aba_note_change(const volatile void *address, size_t size, uint128_t before, uint128_t after)
{
    for (uint32_t thread = 0; thread < scheduler.count; thread++) {
        struct readings *const readings = &readings_by_thread[thread];

        for (uint32_t index = 0; index < readings->count; index++) {
            if (overlaps(&readings->items[index], (uintptr_t)address, size))
                count_changes(&readings->items[index], (uintptr_t)address, size, before ^ after);
        }
    }
}

/* How often the bytes that both cover have changed, if the access finds them as they were. */
static uint64_t changes_missed(const struct reading *reading, const struct access *access)
{
    uint64_t most = 0;

    for (size_t byte = 0; byte < reading->size; byte++) {
        const size_t within = reading->address + byte - (uintptr_t)access->address;

        if (within >= access->size)
            continue;
        if (byte_of(reading->value, byte) != byte_of(access->found, within))
            return 0;
        if (reading->changes[byte] > most)
            most = reading->changes[byte];
    }
    return most;
}

static void drop(struct readings *readings, uint32_t index)
{
    memmove(&readings->items[index], &readings->items[index + 1],
            (--readings->count - index) * sizeof *readings->items);
}

/* Many plain reads, as of the data under a sequence lock, must not push out an atomic one. */
static void make_room(struct readings *readings)
{
    uint32_t oldest = 0;

    if (readings->count < RECENT_READS)
        return;
    while (oldest < RECENT_READS && !readings->items[oldest].plain)
        oldest++;
    drop(readings, oldest % RECENT_READS);
}

bool aba_follow(const struct sim_thread *thread, const struct access *access,
                struct trace_moment now, struct aba *aba)
{
    struct readings *const readings = &readings_by_thread[thread->worker.index];
    const uintptr_t address = (uintptr_t)access->address;
    const bool compares = access->kind == ACCESS_CAS || access->kind == ACCESS_FUTEX_WAIT;
    const bool passes = compares ? access->succeeded : access->kind == ACCESS_LOAD;

    *aba = (struct aba){.matched = now, .counter = NO_COUNTER};
    if (access->kind == ACCESS_FENCE || access->kind == ACCESS_LIBRARY_CALL ||
        access->size > WIDEST_WORD)
        return false;
    for (uint32_t index = readings->count; index-- > 0;) {
        const struct reading *const reading = &readings->items[index];

        if (!overlaps(reading, address, access->size))
            continue;
        if (passes && changes_missed(reading, access) > aba->reuses) {
            aba->reuses = changes_missed(reading, access);
            aba->taken = reading->taken;
            aba->spans_lap = reading->spans_lap;
        }
        drop(readings, index);
    }
    /* A plain read is kept too, since code that predates C11 atomics reads its words that way. */
    if (access->kind != ACCESS_WRITE && access->kind != ACCESS_STORE && !(compares && passes)) {
        make_room(readings);
        readings->items[readings->count++] = (struct reading){
            address, access->size, access->kind == ACCESS_UPDATE ? access->written : access->found,
            now, .plain = access->kind == ACCESS_READ};
    }
    return aba->reuses != 0;
}
