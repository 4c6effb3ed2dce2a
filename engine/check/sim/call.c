#include "engine/check/sim/call.h"

#include "engine/sim/weak_memory.h"

#include <stdlib.h>

enum { SHORTEST_PHASE = 12, REFUSALS_PER_THREAD = 8 };

static void draw_goal(struct mix *mix, int64_t depth, uint64_t *random)
{
    const uint64_t bits = reusectl_random(random);
    const int scale = __builtin_ctzll(bits | UINT64_C(1) << DEPTH_LOG);

    /* Half of the goals are 0, a quarter are 2 or 3, an eighth are 4 to 7, and so on. */
    mix->goal = scale == 0 ? 0 : (1 << scale) + (int64_t)reusectl_below(random, 1U << scale);
    mix->quarters = 3 + (uint32_t)(bits >> 63);
    mix->calls_left = SHORTEST_PHASE + 2 * (uint32_t)llabs(mix->goal - depth);
    mix->refusals = 0;
}

enum shape_call mix_draw(struct mix *mix, int64_t depth, uint64_t *random)
{
    const uint32_t quarter = reusectl_below(random, 4);

    if (mix->calls_left == 0 && !scheduler.repeating)
        draw_goal(mix, depth, random);
    if (depth == mix->goal || mix->calls_left == 0)
        return quarter < 2 && depth < 2 << DEPTH_LOG ? CALL_ADD : CALL_REMOVE;
    if (depth >= 2 << DEPTH_LOG)
        return CALL_REMOVE;
    return (quarter < mix->quarters) == (depth < mix->goal) ? CALL_ADD : CALL_REMOVE;
}

void mix_note(struct mix *mix, bool done)
{
    if (scheduler.repeating || mix->calls_left == 0)
        return;
    if (done) {
        mix->calls_left--;
        mix->refusals = 0;
    } else if (++mix->refusals >= REFUSALS_PER_THREAD * adapter.threads) {
        /* The structure is full. Fewer refusals might all have come from threads in other roles. */
        mix->calls_left = 0;
    }
}

bool call_at_rest(uint32_t thread, void (*body)(void *state), void *state)
{
    struct sim_thread *const caller = &scheduler.threads[thread];

    if (caller->busy)
        return false;
    if (weak_memory)
        weak_memory->synchronize_all();
    return scheduler_call(caller, body, state);
}
