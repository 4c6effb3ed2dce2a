#include "engine/sim/snapshot.h"

#include "engine/child/verdict.h"
#include "engine/sanitizers.h"
#include "engine/sim/scheduler.h"

#include <assert.h>

#ifdef CHECKS_ADDRESSES
#include <sanitizer/asan_interface.h>
#else
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

bool snapshots_are_possible(void)
{
#ifdef CHECKS_RACES
    return false;
#else
    return true;
#endif
}

/* It also clears the address sanitizer's marks there, which a copy would trip over or outdate. */
static size_t stack_in_use(const struct sim_thread *thread)
{
    const size_t size =
        (size_t)(thread->stack + thread->stack_size - (char *)thread->fiber.stack_pointer);

    ASAN_UNPOISON_MEMORY_REGION(thread->fiber.stack_pointer, size);
    return size;
}

void snapshot_save(struct snapshot *snapshot)
{
    const struct sim_log *const log = &shared_result->log;

    assert(!scheduler.current);
    image_save(&snapshot->image);
    snapshot->stacks_offset = snapshot->image.size;
    for (uint32_t index = 0; index < scheduler.count; index++) {
        const struct sim_thread *const thread = &scheduler.threads[index];

        image_add(&snapshot->image, thread->fiber.stack_pointer, stack_in_use(thread));
    }
    snapshot->wanted = reusectl_probes.wanted;
    snapshot->highest_sequence = atomic_load(&reusectl_probes.highest_sequence);
    snapshot->digest = log->digest;
    snapshot->skips = log->skips;
    snapshot->skipped_operations = log->skipped_operations;
    snapshot->attacked_counter = log->attacked_counter;
    snapshot->turns = log->interleaving.length;
}

void snapshot_restore(const struct snapshot *snapshot)
{
    struct sim_log *const log = &shared_result->log;
    const char *saved = snapshot->image.bytes + snapshot->stacks_offset;

    assert(!scheduler.current);
    log->undone_operations += scheduler.operations - log->skipped_operations;
    for (uint32_t index = 0; index < scheduler.count; index++)
        stack_in_use(&scheduler.threads[index]);
    image_restore(&snapshot->image);
    for (uint32_t index = 0; index < scheduler.count; index++) {
        const size_t size = stack_in_use(&scheduler.threads[index]);

        memcpy(scheduler.threads[index].fiber.stack_pointer, saved, size);
        saved += size;
    }
    reusectl_probes.wanted = snapshot->wanted;
    atomic_store_explicit(&reusectl_probes.highest_sequence, snapshot->highest_sequence,
                          memory_order_relaxed);
    log->digest = snapshot->digest;
    log->skips = snapshot->skips;
    log->skipped_operations = snapshot->skipped_operations;
    log->attacked_counter = snapshot->attacked_counter;
    log->interleaving.length = snapshot->turns;
    log->undone_operations -= scheduler.operations - log->skipped_operations;
    log->restores++;
    child_heartbeat();
}
