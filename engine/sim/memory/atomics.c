#include "engine/sim/memory/atomics.h"

#include "engine/sim/memory/locations.h"

#include <limits.h>
#include <string.h>

/* With these two limits, a thread that spins gets on whatever the choices are. */
enum { MOST_STALE_READS = 32, MOST_SPURIOUS_FAILURES = 3 };

/* What the number from the scheduler asks for, should the model allow it. */
struct choice {
    bool stale_read;
    bool early_store;
    bool spurious_failure;
    uint32_t which; /* of the older stores */
};

/* An access under way. */
struct step {
    struct model_thread *thread;
    struct access *access;
    struct location *location;
    uint32_t shift;  /* of the access's bits within the location's value */
    uint128_t mask;  /* likewise, before the shift */
    bool is_partial; /* it spans only a part of the location */
};

/* These describe the last access only, so they are no part of the run's state. */
static struct {
    bool was_stale;
    bool failed_spuriously;
    struct stale_access record;
} last;

static struct choice decode(uint32_t number)
{
    return (struct choice){.stale_read = number % 2 == 1,
                           .early_store = number % 4 == 3,
                           .spurious_failure = number / 4 % 8 == 7,
                           .which = number / 32};
}

static bool acquires(memory_order order)
{
    return order != memory_order_relaxed && order != memory_order_release;
}

static bool releases(memory_order order)
{
    return order >= memory_order_release;
}

static uint128_t mask_of(size_t size)
{
    return ~(uint128_t)0 >> CHAR_BIT * (sizeof(uint128_t) - size);
}

static uint128_t value_of(const struct step *step, const struct store *store)
{
    return store->access.value >> step->shift & step->mask;
}

static uint128_t value_to_write(const struct access *access)
{
    if (access->kind != ACCESS_UPDATE)
        return access->operand;
    switch (access->update) {
    case UPDATE_EXCHANGE:
        break;
    case UPDATE_ADD:
        return access->found + access->operand;
    case UPDATE_SUBTRACT:
        return access->found - access->operand;
    case UPDATE_AND:
        return access->found & access->operand;
    case UPDATE_OR:
        return access->found | access->operand;
    case UPDATE_XOR:
        return access->found ^ access->operand;
    case UPDATE_NAND:
        return ~(access->found & access->operand);
    }
    return access->operand;
}

static bool would_write(const struct access *access, uint128_t found)
{
    if (access->kind == ACCESS_CAS)
        return found == (access->expected & mask_of(access->size));
    return access->kind != ACCESS_LOAD;
}

static memory_order order_of(const struct access *access, bool writes)
{
    return access->kind == ACCESS_CAS && !writes ? access->failure_order : access->order;
}

static sc_set fences_before(const struct model_thread *thread)
{
    return sc_fences() ? sc_happening_before(thread) & sc_fences() : 0;
}

/*
 * Lists the stores other than the newest that the access may read, or directly follow.
 *
 * It goes back from the newest. It cannot pass a store that happens before it, or of which a read
 * does. Passing a store also orders the seq_cst events before the access ahead of those after that
 * store, so it cannot pass one for which the reverse order already holds.
 */
static uint32_t list_older_stores(const struct step *step, struct store **stores)
{
    const struct model_thread *const thread = step->thread;
    const sc_set fenced = sc_with_predecessors(fences_before(thread));
    const sc_set ordered = sc_with_predecessors(sc_strongly_happening_before(thread));
    bool may_be_seq_cst = true;
    uint32_t count = 0;

    for (struct store *passed = step->location->newest; passed->older; passed = passed->older) {
        if (store_happens_before(passed, thread) ||
            clock_covers_any(&thread->clock, &passed->readers) ||
            ((passed->writing.after | passed->reading.after) & fenced) != 0)
            break;
        may_be_seq_cst &= (passed->writing.after & ordered) == 0;

        const bool writes = would_write(step->access, value_of(step, passed->older));

        if (writes && (passed->is_update || step->is_partial))
            continue;
        if (may_be_seq_cst || order_of(step->access, writes) != memory_order_seq_cst)
            stores[count++] = passed->older;
    }
    return count;
}

/* The store that the access reads, or directly follows. */
static struct store *choose_store(const struct step *step, struct choice choice)
{
    struct location *const location = step->location;
    const bool wanted = step->access->kind == ACCESS_STORE ? choice.early_store : choice.stale_read;
    struct store *stores[MOST_STORES];

    if (!wanted || !location->newest->older)
        return location->newest;
    /* A prebuilt lock, or Rust's park(), may have ordered the newer stores before this access. */
    if (weak_memory_has_unseen_atomics)
        window_notice_unseen_writes();

    const uint32_t count = list_older_stores(step, stores);

    return count == 0 ? location->newest : stores[choice.which % count];
}

static bool fails_spuriously(const struct step *step, struct choice choice)
{
    struct model_thread *const thread = step->thread;

    if (step->access->kind != ACCESS_CAS || !step->access->weak)
        return false;

    const bool fails =
        choice.spurious_failure && thread->spurious_failures < MOST_SPURIOUS_FAILURES;

    thread->spurious_failures = fails ? thread->spurious_failures + 1 : 0;
    return fails;
}

static void read_from(struct model_thread *thread, struct store *store, memory_order order)
{
    clock_join(acquires(order) ? &thread->clock : &thread->unfenced, &store->released);
    if (clock_get(&store->readers, thread->index) == 0)
        clock_set(&store->readers, thread->index, thread_epoch(thread));
    /* Code with no hooks may have stored the same value again, and released by that. */
    if (weak_memory_has_unseen_atomics && acquires(order) && store->access.kind == ACCESS_WRITE)
        thread_acquire_all(thread);
}

/*
 * Fits an access that comes directly after `store` into the order of seq_cst events. `ordered` are
 * those that strongly happened before it, until it acquired from that store.
 */
static struct sc_bounds place_among_seq_cst(const struct step *step, const struct store *store,
                                            bool writes, sc_set ordered)
{
    const sc_set fences = fences_before(step->thread);
    sc_set self = 0;

    if (order_of(step->access, writes) == memory_order_seq_cst) {
        sc_set coherent = 0;

        for (const struct store *older = store; older; older = older->older)
            coherent |= older->writing.before | older->reading.before;
        if (!writes)
            coherent &= sc_happening_before(step->thread);
        self = sc_add(step->thread, false, ordered | fences | coherent);
    }

    sc_set after_writes = 0;
    sc_set after_reads = 0;

    for (const struct store *newer = step->location->newest; newer != store; newer = newer->older) {
        after_writes |= newer->writing.after;
        after_reads |= newer->reading.after;
    }
    sc_order(fences | self, after_writes);
    sc_order(fences, after_reads);
    return (struct sc_bounds){.before = fences | self, .after = self};
}

static struct past_access describe(const struct step *step, bool writes)
{
    const struct access *const access = step->access;

    return (struct past_access){(int32_t)step->thread->index, access->code, access->kind,
                                order_of(access, writes), writes ? access->written : access->found};
}

static void record_stale_access(const struct step *step, const struct store *store, bool writes)
{
    const struct store *const newest = step->location->newest;

    last.was_stale = true;
    last.record = (struct stale_access){describe(step, writes), store->access, newest->access, 0};
    last.record.read.value = value_of(step, store);
    last.record.missed.value = value_of(step, newest);
    for (const struct store *newer = newest; newer != store; newer = newer->older)
        last.record.missed_count++;
}

static void write_after(const struct step *step, struct store *older, struct sc_bounds bounds)
{
    const struct model_thread *const thread = step->thread;
    struct past_access write = describe(step, true);

    write.value = (older->access.value & ~(step->mask << step->shift)) | write.value << step->shift;

    struct store *const store =
        location_insert(step->location, older, &write, thread_epoch(thread));

    /* An update continues a release sequence. So does a store that keeps a part of the value. */
    store->is_update = write.kind != ACCESS_STORE || step->is_partial;
    store->writing = bounds;
    clock_join(&store->released, releases(write.order) ? &thread->clock : &thread->fenced);
    if (store->is_update)
        clock_join(&store->released, &older->released);
}

static void carry_out(const struct step *step, struct choice choice)
{
    struct access *const access = step->access;
    struct location *const location = step->location;
    const bool spurious = fails_spuriously(step, choice);
    struct store *const store = spurious ? location->newest : choose_store(step, choice);
    const bool matches = would_write(access, value_of(step, store));
    const bool writes = matches && !spurious;
    const memory_order order = order_of(access, writes);
    const sc_set ordered =
        order == memory_order_seq_cst ? sc_strongly_happening_before(step->thread) : 0;

    access->found = value_of(step, store);
    access->written = writes ? value_to_write(access) & step->mask : access->found;
    access->succeeded = writes && access->kind == ACCESS_CAS;
    if (store != location->newest)
        record_stale_access(step, store, writes);
    if (matches && spurious) {
        last.failed_spuriously = true;
        last.record.access = describe(step, false);
    }
    if (access->kind != ACCESS_STORE)
        read_from(step->thread, store, order);

    const struct sc_bounds bounds = place_among_seq_cst(step, store, writes, ordered);

    if (writes)
        write_after(step, store, bounds);
    else
        store->reading.before |= bounds.before;
    if (last.was_stale && ++location->stale_reads % MOST_STALE_READS == 0)
        location_trim(location, 1);
    location_trim(location, MOST_STORES);
}

void atomics_access_directly(struct access *access)
{
    access->found = access->written = word_value(access->address, access->size);
    access->succeeded = false;
    if (!would_write(access, access->found))
        return;
    access->written = value_to_write(access) & mask_of(access->size);
    access->succeeded = access->kind == ACCESS_CAS;
    memcpy((void *)access->address, &access->written, access->size);
}

void atomics_access(struct model_thread *thread, struct access *access, uint32_t choice)
{
    const struct extent word = first_extent((uintptr_t)access->address, access->size);

    /* A misaligned word that lies in two granules has no location, so it orders everything. */
    if (extent_size(word) != access->size) {
        locations_overwrite(thread, access);
        atomics_access_directly(access);
        threads_synchronize();
        return;
    }
    window_make_room();

    struct location *const location = location_of(access->address, access->size);
    const struct extent whole = location->entry.extent;

    carry_out(
        &(struct step){thread, access, location,
                       .shift = CHAR_BIT * (uint32_t)(extent_start(word) - extent_start(whole)),
                       .mask = mask_of(access->size), .is_partial = whole.bytes != word.bytes},
        decode(choice));
}

void atomics_fence(struct model_thread *thread, memory_order order)
{
    if (acquires(order))
        clock_join(&thread->clock, &thread->unfenced);
    if (releases(order))
        clock_join(&thread->fenced, &thread->clock);
    if (order == memory_order_seq_cst) {
        window_make_room();
        window_add_fence(thread);
    }
}

void atomics_note(struct model_thread *thread, const struct access *access)
{
    window_make_room();

    struct store *const newest = location_of(access->address, access->size)->newest;

    if (access->kind == ACCESS_STORE) {
        locations_overwrite(thread, access);
        clock_join(&newest->released, &thread->clock);
        newest->writing.before |= fences_before(thread);
    } else {
        read_from(thread, newest, memory_order_acquire);
        newest->reading.before |= fences_before(thread);
    }
}

void atomics_begin_access(void)
{
    last.was_stale = last.failed_spuriously = false;
}

const struct stale_access *atomics_last_stale_access(void)
{
    return last.was_stale ? &last.record : NULL;
}

const struct past_access *atomics_last_spurious_failure(void)
{
    return last.failed_spuriously ? &last.record.access : NULL;
}
