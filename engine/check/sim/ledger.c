#include "engine/check/sim/ledger.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_CAPACITY = 8 };

struct ledger *ledger_new(enum order order, uint32_t threads)
{
    struct ledger *const ledger = state_alloc(sizeof *ledger);

    ledger->order = order;
    ledger->threads = threads;
    ledger->offers = state_alloc(threads * sizeof *ledger->offers);
    ledger->capacity = FIRST_CAPACITY;
    ledger->entries = ledger->room = state_alloc(FIRST_CAPACITY * sizeof *ledger->room);
    return ledger;
}

static struct ledger_entry *append_entry(struct ledger *ledger)
{
    if (ledger->entries + ledger->count == ledger->room + ledger->capacity) {
        if (ledger->count > ledger->capacity / 2) {
            ledger->capacity *= 2;
            ledger->room = state_alloc(ledger->capacity * sizeof *ledger->room);
        }
        ledger->entries =
            memmove(ledger->room, ledger->entries, ledger->count * sizeof *ledger->room);
    }
    return &ledger->entries[ledger->count++];
}

/* Values mostly leave near one end, so this and the next work from the nearer one. */
static struct ledger_entry *find_entry(const struct ledger *ledger, uint64_t value)
{
    for (uint32_t front = 0, back = ledger->count; front < back; front++) {
        if (ledger->entries[front].value == value)
            return &ledger->entries[front];
        if (ledger->entries[--back].value == value)
            return &ledger->entries[back];
    }
    return NULL;
}

static void remove_entry(struct ledger *ledger, struct ledger_entry *entry)
{
    const size_t before = (size_t)(entry - ledger->entries);
    const size_t after = --ledger->count - before;

    if (before < after) {
        memmove(ledger->entries + 1, ledger->entries, before * sizeof *entry);
        ledger->entries++;
    } else {
        memmove(entry, entry + 1, after * sizeof *entry);
    }
}

static struct ledger_offer *find_offer(const struct ledger *ledger, uint64_t value)
{
    for (uint32_t thread = 0; thread < ledger->threads && value != 0; thread++) {
        if (ledger->offers[thread].value == value)
            return &ledger->offers[thread];
    }
    return NULL;
}

static void note_departure(struct ledger *ledger, uint32_t value, uint32_t putter, int32_t taker)
{
    ledger->departures[value % REMEMBERED_VALUES] =
        (struct ledger_departure){value, (int16_t)putter, (int16_t)taker};
}

static _Noreturn void fail_doubled(uint64_t value, int32_t first, uint32_t second)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "the value %" PRIu64 " came out twice, to T%" PRId32 " and %s T%" PRIu32, value,
                 first, first == (int32_t)second ? "again to" : "to", second);
}

static _Noreturn void fail_refused(uint64_t value, uint32_t putter, uint32_t taker)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "the value %" PRIu64 " came out to T%" PRIu32 ", although T%" PRIu32
                 "'s put of it returned false",
                 value, taker, putter);
}

static _Noreturn void fail_unknown(const struct ledger *ledger, uint32_t thread, uint64_t value)
{
    const struct ledger_departure *const gone = &ledger->departures[value % REMEMBERED_VALUES];

    if (value == 0 || value > (ledger->wrapped ? LAP_VALUE : ledger->last_value))
        container_fail_invented(thread, value);
    if (gone->value != value)
        verdict_give(OUTCOME_CHECKSUM,
                     "T%" PRIu32 " took the value %" PRIu64
                     ", which had come out already, or whose put had returned false",
                     thread, value);
    if (gone->taker < 0)
        fail_refused(value, (uint32_t)gone->putter, thread);
    fail_doubled(value, gone->taker, thread);
}

void ledger_fail_lap_value(uint32_t thread, bool taking)
{
    verdict_give(OUTCOME_CHECKSUM,
                 "the value %d, which every put of a lap uses, came out more often than it went "
                 "in, as T%" PRIu32 "'s %s",
                 LAP_VALUE, thread, taking ? "take showed" : "put returned false");
}

static _Noreturn void fail_order(const struct ledger *ledger, uint32_t early, uint32_t taker,
                                 uint32_t late, const char *putter)
{
    verdict_give(OUTCOME_HISTORY,
                 "the value %" PRIu32 " came out of order: T%" PRIu32 " took it ahead of %" PRIu32
                 ", which %s had put %s it",
                 early, taker, late, putter, ledger->order == ORDER_FIFO ? "before" : "on top of");
}

static _Noreturn void fail_overdue(const struct ledger *ledger, const struct ledger_entry *entry)
{
    char putter[16];

    snprintf(putter, sizeof putter, "T%" PRIu32, entry->stored.thread);
    fail_order(ledger, entry->overtaken_by, entry->since.thread, entry->value, putter);
}

uint32_t ledger_begin_put(struct ledger *ledger, uint32_t thread)
{
    do {
        if (++ledger->last_value == LAP_VALUE) {
            ledger->last_value = 1;
            ledger->wrapped = true;
        }
    } while (ledger->wrapped &&
             (find_entry(ledger, ledger->last_value) || find_offer(ledger, ledger->last_value)));
    ledger->putting++;
    ledger->offers[thread] = (struct ledger_offer){ledger->last_value, -1, moment_start()};
    return ledger->last_value;
}

void ledger_end_put(struct ledger *ledger, uint32_t thread, bool done)
{
    struct ledger_offer *const offer = &ledger->offers[thread];

    ledger->putting--;
    if (!done && offer->taker >= 0)
        fail_refused(offer->value, thread, (uint32_t)offer->taker);
    if (done && offer->taker < 0) {
        const struct call_end now = moment_end(thread);

        *append_entry(ledger) = (struct ledger_entry){
            .value = offer->value, .offered = offer->began, .stored = now, .latest = now};
    } else {
        note_departure(ledger, offer->value, thread, offer->taker);
        moment_forget(&offer->began);
    }
    offer->value = 0;
}

/* A take that has just returned a value. */
struct take {
    uint32_t value;
    const struct call_start *began;
    struct call_end ended;
};

static void make_overdue(struct ledger *ledger, struct ledger_entry *entry, const struct take *take)
{
    entry->overtaken_by = take->value;
    entry->since = take->ended;
    ledger->overdue++;
}

static void overtake_in_queue(struct ledger *ledger, const struct take *take,
                              const struct call_start *offered)
{
    for (struct ledger_entry *entry = ledger->entries;
         entry < ledger->entries + ledger->count && entry->stored.time < offered->time; entry++) {
        if (entry->overtaken_by == 0 && precedes(&entry->stored, offered))
            make_overdue(ledger, entry, take);
    }
}

/*
 * Whatever stays inside beyond this take, and went in before the entry came out, went in before the
 * result. By the clock that holds even if the entry's own take began before `since`. Under a weak
 * model it does not follow, since later takes need not come after `since`.
 */
static const struct call_end *latest_entering(const struct ledger_entry *entry,
                                              const struct take *take)
{
    return !take->began->seen || precedes(&entry->since, take->began) ? &entry->latest
                                                                      : &entry->stored;
}

static void overtake_in_stack(struct ledger *ledger, const struct take *take,
                              const struct call_end *entered)
{
    for (uint32_t index = ledger->count;
         index-- > 0 && ledger->entries[index].stored.time > entered->time;) {
        struct ledger_entry *const entry = &ledger->entries[index];
        const struct call_end *const latest = latest_entering(entry, take);

        if (latest->time <= entered->time || !precedes(latest, take->began) ||
            (entry->overtaken_by != 0 && take->began->seen))
            continue;
        entry->latest = *entered;
        if (entry->overtaken_by != 0)
            continue;
        entry->since = take->ended;
        if (precedes(entered, &entry->offered))
            make_overdue(ledger, entry, take);
    }
}

/* Each copy of LAP_VALUE that this take overtook needs a take that is under way. */
static void overtake_lap_values(const struct ledger *ledger, const struct take *take,
                                const struct ledger_entry *entry)
{
    if (weak_memory || ledger->order == ORDER_ANY || ledger->lap.inside <= ledger->taking)
        return;
    if (ledger->order == ORDER_FIFO ? ledger->lap.last_ended < entry->offered.time
                                    : entry->stored.time < ledger->lap.first_began &&
                                          ledger->lap.last_ended < take->began->time)
        fail_order(ledger, take->value, take->ended.thread, LAP_VALUE, "a lap");
}

static void take_entry(struct ledger *ledger, const struct take *take, struct ledger_entry *found)
{
    struct ledger_entry entry = *found;

    if (entry.overtaken_by != 0 && precedes(&entry.since, take->began))
        fail_overdue(ledger, &entry);
    ledger->overdue -= entry.overtaken_by != 0;
    remove_entry(ledger, found);
    note_departure(ledger, entry.value, entry.stored.thread, (int32_t)take->ended.thread);
    if (ledger->order == ORDER_FIFO)
        overtake_in_queue(ledger, take, &entry.offered);
    else if (ledger->order == ORDER_LIFO)
        overtake_in_stack(ledger, take, latest_entering(&entry, take));
    overtake_lap_values(ledger, take, &entry);
    moment_forget(&entry.offered);
}

static void take_value(struct ledger *ledger, uint32_t thread, const struct call_start *began,
                       uint64_t value)
{
    struct ledger_entry *const entry = find_entry(ledger, value);
    struct ledger_offer *const offer = entry ? NULL : find_offer(ledger, value);
    const struct take take = {(uint32_t)value, began, moment_end(thread)};

    if (entry) {
        take_entry(ledger, &take, entry);
        return;
    }
    if (!offer)
        fail_unknown(ledger, thread, value);
    if (offer->taker >= 0)
        fail_doubled(value, offer->taker, thread);
    offer->taker = (int32_t)thread;
    if (ledger->order == ORDER_FIFO)
        overtake_in_queue(ledger, &take, &offer->began);
}

/* It leaves the clock alone, and changes each entry once at most, so that a lap stays periodic. */
static void take_lap_value(struct ledger *ledger, uint32_t thread, const struct call_start *began)
{
    const struct take take = {LAP_VALUE, began, {.time = moment_untimed(), .thread = thread}};

    if (--ledger->lap.inside + ledger->lap.offering < 0)
        ledger_fail_lap_value(thread, true);
    if (weak_memory || began->seen)
        return;
    if (ledger->order == ORDER_FIFO)
        overtake_in_queue(ledger, &take, &(struct call_start){.time = ledger->lap.first_began});
    else if (ledger->order == ORDER_LIFO && ledger->lap.offering == 0)
        overtake_in_stack(ledger, &take, &(struct call_end){.time = ledger->lap.last_ended});
}

void ledger_end_take(struct ledger *ledger, uint32_t thread, struct call_start *began, bool done,
                     uint64_t value)
{
    ledger->taking--;
    if (done && value == LAP_VALUE)
        take_lap_value(ledger, thread, began);
    else if (done)
        take_value(ledger, thread, began, value);
    moment_forget(began);

    /* Under a weak model, a take that has yet to begin may be in time too. */
    if (ledger->overdue > ledger->taking && !weak_memory) {
        const struct ledger_entry *entry = ledger->entries;

        while (entry->overtaken_by == 0)
            entry++;
        verdict_give(OUTCOME_HISTORY,
                     "the value %" PRIu32 " was lost or is out of order: T%" PRIu32 " took %" PRIu32
                     " ahead of it, although T%" PRIu32 " had put it %s",
                     entry->value, entry->since.thread, entry->overtaken_by, entry->stored.thread,
                     ledger->order == ORDER_FIFO ? "first" : "on top");
    }
}

void ledger_close(const struct ledger *ledger)
{
    if (ledger->count > 0)
        container_fail_lost(ledger->entries->value, ledger->entries->stored.thread,
                            ledger_inside(ledger));
    if (ledger->lap.inside > 0)
        verdict_give(OUTCOME_CHECKSUM,
                     "the value %d, which every put of a lap uses, was lost: %" PRId64
                     " of its copies never came out",
                     LAP_VALUE, ledger->lap.inside);
}
