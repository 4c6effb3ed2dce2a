/*
 * Judges the calls on a queue, a stack or a bag as they return, and fails the trial at the first
 * that no correct structure could have made. It keeps one entry for each value that is inside.
 *
 * Every put has a value of its own, and a call that returns false claims nothing. So a history is
 * linearizable only if no value is invented, doubled or lost, and none is overtaken:
 *
 * - In a queue, when b comes out, each a whose put preceded that of b is overdue.
 * - In a stack, when b comes out, each a that was put by then and stays inside must lie beneath b.
 *   That moves the latest moment at which a can have gone in back to that of b. If this is before
 *   the put of a began, a is overdue.
 *
 * An overdue value is still in order if a take that is already under way returns it. For a queue
 * and a bag these rules are complete. For a stack they can miss a flaw that shows only in how
 * several overlapping takes nest.
 *
 * The puts of a repeated period all use LAP_VALUE, which is only counted. Its copies are held to
 * the same rules, as if each of those puts had lasted from the start of the first to the end of the
 * last.
 */
#ifndef ENGINE_CHECK_SIM_LEDGER_H
#define ENGINE_CHECK_SIM_LEDGER_H

#include "engine/check/driver.h"
#include "engine/check/moment.h"

enum { LAP_VALUE = LARGEST_VALUE, REMEMBERED_VALUES = 16 };

struct ledger_entry {
    uint32_t value;
    uint32_t overtaken_by; /* if it is overdue, the value that made it so; else 0 */
    struct call_start offered;
    struct call_end stored;
    /* If its take begins after `since`, it went in before `latest`, or was taken too late. */
    struct call_end latest;
    struct call_end since;
};

/* A put that is under way. */
struct ledger_offer {
    uint32_t value; /* 0 for none */
    int32_t taker;  /* -1 unless the value has come out already */
    struct call_start began;
};

/* What became of a value that is gone, for messages. */
struct ledger_departure {
    uint32_t value;
    int16_t putter;
    int16_t taker; /* -1 if its put returned false */
};

struct ledger {
    enum order order;
    uint32_t threads;
    uint32_t putting; /* calls under way */
    uint32_t taking;

    struct {
        int64_t inside;   /* puts that returned true, less takes that returned it */
        int64_t offering; /* puts under way */
        uint64_t first_began;
        uint64_t last_ended;
    } lap;

    /* In the order in which their puts returned. They lie somewhere within `room`. */
    struct ledger_entry *entries;
    uint32_t count;
    uint32_t overdue;
    struct ledger_entry *room;
    uint32_t capacity;

    uint32_t last_value;
    bool wrapped; /* values have been used again */
    struct ledger_offer *offers;
    struct ledger_departure departures[REMEMBERED_VALUES];
};

struct ledger *ledger_new(enum order order, uint32_t threads);

static inline int64_t ledger_inside(const struct ledger *ledger)
{
    return ledger->count + ledger->lap.inside;
}

/* Returns the value to put. */
uint32_t ledger_begin_put(struct ledger *ledger, uint32_t thread);
void ledger_end_put(struct ledger *ledger, uint32_t thread, bool done);
void ledger_end_take(struct ledger *ledger, uint32_t thread, struct call_start *began, bool done,
                     uint64_t value);
/* Call it once nothing more comes out. */
void ledger_close(const struct ledger *ledger);

/* The rest runs in each call of a lap, so its usual cases are inline. */

_Noreturn void ledger_fail_lap_value(uint32_t thread, bool taking);

static inline void ledger_begin_lap_put(struct ledger *ledger)
{
    if (ledger->lap.inside + ledger->lap.offering++ == 0)
        ledger->lap.first_began = moment_untimed();
    ledger->putting++;
}

static inline void ledger_end_lap_put(struct ledger *ledger, uint32_t thread, bool done)
{
    ledger->putting--;
    ledger->lap.offering--;
    if (done) {
        ledger->lap.inside++;
        ledger->lap.last_ended = moment_untimed();
    } else if (ledger->lap.inside + ledger->lap.offering < 0) {
        ledger_fail_lap_value(thread, false);
    }
}

static inline struct call_start ledger_begin_take(struct ledger *ledger, bool in_lap)
{
    ledger->taking++;
    return in_lap ? (struct call_start){moment_untimed(), NULL} : moment_start();
}

/* Does the work of ledger_end_take() and returns true, if there is nothing to judge but a count. */
static inline bool ledger_end_lap_take(struct ledger *ledger, uint64_t value)
{
    const bool overtakes_none =
        ledger->count == 0 || ledger->order == ORDER_ANY ||
        (ledger->order == ORDER_LIFO &&
         ledger->entries[ledger->count - 1].stored.time < ledger->lap.last_ended);

    if (value != LAP_VALUE || ledger->lap.inside <= 0 || !overtakes_none || ledger->overdue != 0)
        return false;
    ledger->taking--;
    ledger->lap.inside--;
    return true;
}

#endif
