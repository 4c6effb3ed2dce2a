/*
 * The director of ordinary trials: the chaos schedule, with steps for time. Thread 0 never sleeps.
 * The others take short turns with it, and sleep mostly just before they check another's tag.
 */
#include "engine/sim/directors.h"
#include "engine/sim/history.h"
#include "engine/stall.h"

enum {
    LONGEST_TURN_LOG = 5,
    SHORTEST_STALL_LOG = 3,
    LONGEST_STALL_LOG = 17,
    LONGEST_STRAY_LOG = 14,
    TURNS_PER_STRAY_STALL = 8,
};

struct sleeper {
    uint64_t until;
    uint32_t thread;
};

/* The sleepers form a heap, with the next to wake on top. */
struct roster {
    uint32_t awake[MAX_THREADS];
    uint32_t awake_count;
    struct sleeper asleep[MAX_THREADS];
    uint32_t asleep_count;
};

static void put_to_sleep(struct roster *roster, uint32_t position, uint64_t until)
{
    uint32_t hole = roster->asleep_count++;

    for (; hole > 0 && roster->asleep[(hole - 1) / 2].until > until; hole = (hole - 1) / 2)
        roster->asleep[hole] = roster->asleep[(hole - 1) / 2];
    roster->asleep[hole] = (struct sleeper){until, roster->awake[position]};
    roster->awake[position] = roster->awake[--roster->awake_count];
}

static void wake_first(struct roster *roster)
{
    const struct sleeper last = roster->asleep[--roster->asleep_count];
    uint32_t hole = 0;

    roster->awake[roster->awake_count++] = roster->asleep[0].thread;
    for (uint32_t child; (child = 2 * hole + 1) < roster->asleep_count; hole = child) {
        if (child + 1 < roster->asleep_count &&
            roster->asleep[child + 1].until < roster->asleep[child].until)
            child++;
        if (roster->asleep[child].until >= last.until)
            break;
        roster->asleep[hole] = roster->asleep[child];
    }
    roster->asleep[hole] = last;
}

static uint64_t runner_turn(const struct roster *roster, uint64_t *random)
{
    if (roster->awake_count > 1)
        return draw_widely(random, 0, LONGEST_TURN_LOG);
    return roster->asleep_count ? roster->asleep[0].until - stage.steps : stage.patience;
}

/* Whether it ended at a check where a stall is due. */
static bool take_sleepers_turn(struct actor *actor, uint64_t *random)
{
    static bool has_swapped;
    const uint64_t end = stage.steps + draw_widely(random, 0, LONGEST_TURN_LOG + 1);

    while (stage.steps < end) {
        const struct leash leash = {.steps = end - stage.steps, .triggers.holds = 1};

        if (stage_advance(actor, &leash) != STOP_HOLDING)
            break;
        if (stall_is_due(&has_swapped, actor->swapping, actor->tag, random))
            return true;
    }
    return false;
}

static void give_turn(struct roster *roster, uint64_t *random)
{
    const uint32_t position = reusectl_below(random, roster->awake_count);
    struct actor *const actor = &stage.actors[roster->awake[position]];
    uint64_t stall = 0;

    if (actor->worker.index == RUNNER)
        stage_advance(actor, &(struct leash){.steps = runner_turn(roster, random)});
    else if (take_sleepers_turn(actor, random))
        stall = draw_widely(random, SHORTEST_STALL_LOG, LONGEST_STALL_LOG);
    else if (reusectl_below(random, TURNS_PER_STRAY_STALL) == 0)
        stall = draw_widely(random, SHORTEST_STALL_LOG, LONGEST_STRAY_LOG);

    /* It may only be waiting for a sleeper. */
    if (actor->busy && actor->steps >= stage.patience)
        stage_settle();
    else if (stall != 0)
        put_to_sleep(roster, position, stage.steps + stall);
}

void direct_stalls(uint64_t *random)
{
    static struct roster roster;

    for (; roster.awake_count < stage.count; roster.awake_count++)
        roster.awake[roster.awake_count] = roster.awake_count;
    while (stage.operations < stage.run->request->experiment->operations) {
        while (roster.asleep_count > 0 && roster.asleep[0].until <= stage.steps)
            wake_first(&roster);
        give_turn(&roster, random);
        if (history_is_nearly_full()) {
            stage_settle();
            history_seal();
        }
    }
}
