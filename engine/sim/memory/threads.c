#include "engine/sim/memory/threads.h"

#include "engine/child/state.h"
#include "engine/sim/memory/address_map.h"
#include "engine/sim/memory/pool.h"

struct lock {
    struct map_entry entry;
    struct vector_clock released;
};

static struct {
    struct model_thread **all; /* NULL for one that has done nothing yet */
    uint32_t capacity;
    struct vector_clock synchronized; /* what happens before every thread's next step */
    struct address_map locks;
} threads RUN_STATE;

static struct model_thread *add_thread(uint32_t index)
{
    struct model_thread *const thread = pool_alloc(sizeof *thread);

    if (index >= threads.capacity) {
        const uint32_t capacity = 2 * index + 4;

        threads.all = pool_grow(threads.all, threads.capacity * sizeof(struct model_thread *),
                                capacity * sizeof(struct model_thread *));
        threads.capacity = capacity;
    }
    thread->index = index;
    clock_join(&thread->clock, &threads.synchronized);
    clock_set(&thread->clock, index, 1);
    return threads.all[index] = thread;
}

struct model_thread *thread_at(uint32_t index)
{
    return index < threads.capacity && threads.all[index] ? threads.all[index] : add_thread(index);
}

void thread_release_lock(struct model_thread *thread, const volatile void *lock)
{
    const struct extent extent = first_extent((uintptr_t)lock, 1);
    struct lock *record = (struct lock *)map_find(&threads.locks, extent);

    if (!record) {
        record = pool_alloc(sizeof *record);
        record->entry.extent = extent;
        map_insert(&threads.locks, &record->entry);
    }
    clock_join(&record->released, &thread->clock);
    thread_tick(thread);
}

void thread_acquire_lock(struct model_thread *thread, const volatile void *lock)
{
    const struct lock *const record =
        (const struct lock *)map_find(&threads.locks, first_extent((uintptr_t)lock, 1));

    if (record)
        clock_join(&thread->clock, &record->released);
}

static bool free_lock(struct map_entry *entry, uint16_t bytes, void *context)
{
    struct lock *const lock = (struct lock *)entry;

    (void)bytes;
    (void)context;
    clock_clear(&lock->released);
    pool_free(lock, sizeof *lock);
    return false;
}

void threads_forget_locks(uintptr_t address, size_t size)
{
    map_visit(&threads.locks, address, size, free_lock, NULL);
}

/* Ends every thread's epoch, and brings the clock up to those that ended. */
static void collect_epochs(struct vector_clock *clock)
{
    for (uint32_t index = 0; index < threads.capacity; index++) {
        struct model_thread *const thread = threads.all[index];

        if (thread) {
            clock_set(clock, index, thread_epoch(thread));
            thread_tick(thread);
        }
    }
}

void thread_acquire_all(struct model_thread *thread)
{
    collect_epochs(&thread->clock);
}

void threads_synchronize(void)
{
    collect_epochs(&threads.synchronized);
    for (uint32_t index = 0; index < threads.capacity; index++) {
        if (threads.all[index])
            clock_join(&threads.all[index]->clock, &threads.synchronized);
    }
}
