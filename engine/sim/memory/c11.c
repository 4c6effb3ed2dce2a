#include "engine/sim/memory/c11.h"

#include "engine/sim/memory/atomics.h"
#include "engine/sim/memory/locations.h"
#include "engine/sim/memory/pool.h"
#include "engine/sim/memory/races.h"
#include "engine/sim/memory/sites.h"
#include "engine/sim/plan.h"
#include "engine/sim/scheduler.h"

/* Records grow with the memory that a run touches. At this size the model starts afresh. */
enum { MOST_BYTES = 32 << 20 };

void (*weak_memory_on_race)(const struct data_race *race);
bool weak_memory_has_unseen_atomics;

const char *memory_order_name(memory_order order)
{
    static const char *const names[] = {"relaxed", "consume", "acquire",
                                        "release", "acq_rel", "seq_cst"};

    return order <= memory_order_seq_cst ? names[order] : "unknown";
}

static struct model_thread *current_thread(void)
{
    return scheduler.current ? thread_at(scheduler.current->worker.index) : NULL;
}

static void forget(const volatile void *address, size_t size)
{
    races_forget((uintptr_t)address, size);
    locations_forget((uintptr_t)address, size);
    threads_forget_locks((uintptr_t)address, size);
}

static void synchronize_all(void)
{
    threads_synchronize();
    window_end();
    forget(NULL, SIZE_MAX);
}

static void perform_atomic(struct model_thread *thread, struct access *access)
{
    const memory_order fence_after = sites_strengthen(access);

    if (access->kind == ACCESS_FENCE) {
        atomics_fence(thread, access->order);
    } else {
        atomics_access(thread, access, scheduler_choose(ATOMIC_CHOICES));
        races_check(thread, access);
    }
    thread_tick(thread);
    if (fence_after != memory_order_relaxed) {
        atomics_fence(thread, fence_after);
        thread_tick(thread);
    }
}

static bool is_atomic(const struct access *access)
{
    return access->kind >= ACCESS_LOAD && access->kind <= ACCESS_FENCE && !access->is_volatile;
}

static void perform(struct access *access)
{
    struct model_thread *const thread = current_thread();

    atomics_begin_access();
    if (!thread) {
        if (is_atomic(access) && access->kind != ACCESS_FENCE)
            atomics_access_directly(access);
        return;
    }
    if (access->kind == ACCESS_LIBRARY_CALL)
        return;
    if (pool_bytes_in_use() > MOST_BYTES)
        synchronize_all();

    if (is_atomic(access)) {
        perform_atomic(thread, access);
    } else if (access->kind == ACCESS_FUTEX_WAIT) {
        atomics_note(thread, access);
        thread_tick(thread);
    } else if (access->is_volatile) {
        /* It is checked first, or a volatile read would acquire the write that it races with. */
        races_check(thread, access);
        atomics_note(thread, access);
        thread_tick(thread);
    } else {
        races_check(thread, access);
        if (access->kind == ACCESS_WRITE)
            locations_overwrite(thread, access);
    }
}

static void release(const volatile void *object)
{
    if (scheduler.current)
        thread_release_lock(current_thread(), object);
}

static void acquire(const volatile void *object)
{
    if (scheduler.current)
        thread_acquire_lock(current_thread(), object);
}

static void check_free(const volatile void *address, size_t size, const void *code)
{
    /* Unseen atomics order frees too, and in the freed block they leave no sign of it. */
    if (scheduler.current && !weak_memory_has_unseen_atomics)
        races_check_free(current_thread(), address, size, code);
    locations_forget((uintptr_t)address, size);
}

static uint64_t mark(void)
{
    struct model_thread *const thread = current_thread();

    if (!thread)
        return 0;
    thread_tick(thread);
    return thread_epoch(thread) - 1;
}

static uint64_t latest_mark_seen(uint32_t thread)
{
    return scheduler.current ? clock_get(&current_thread()->clock, thread) : UINT64_MAX;
}

const struct weak_memory *c11_open(const struct trial_context *run)
{
    static const struct weak_memory model = {
        .perform = perform,
        .release = release,
        .acquire = acquire,
        .forget = forget,
        .check_free = check_free,
        .synchronize_all = synchronize_all,
        .mark = mark,
        .latest_mark_seen = latest_mark_seen,
        .last_stale_access = atomics_last_stale_access,
        .last_spurious_failure = atomics_last_spurious_failure,
    };
    const struct trial_request *const request = run->request;

    weak_memory_has_unseen_atomics |= request->info->has_unseen_atomics;
    sites_open(request->experiment->ignored_races, request->plan ? request->plan->orders : NULL);
    return &model;
}
