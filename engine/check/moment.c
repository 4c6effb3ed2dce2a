#include "engine/check/moment.h"

#include "engine/child/state.h"
#include "engine/sim/scheduler.h"

#include <string.h>

/* It moves by two, which leaves the odd times for moment_untimed(). */
uint64_t moment_clock RUN_STATE;

/* Spare arrays of marks, linked through their first words. */
static uint64_t *spare RUN_STATE;

static uint64_t *copy_marks(void)
{
    uint64_t *seen = spare;

    if (seen)
        memcpy(&spare, seen, sizeof spare);
    else
        seen = state_alloc(scheduler.count * sizeof *seen);
    for (uint32_t thread = 0; thread < scheduler.count; thread++)
        seen[thread] = weak_memory->latest_mark_seen(thread);
    return seen;
}

struct call_start moment_start(void)
{
    return (struct call_start){moment_clock += 2, weak_memory ? copy_marks() : NULL};
}

struct call_end moment_end(uint32_t thread)
{
    return (struct call_end){moment_clock += 2, weak_memory ? weak_memory->mark() : 0, thread};
}

void moment_forget(struct call_start *start)
{
    if (!start->seen)
        return;
    memcpy(start->seen, &spare, sizeof spare);
    spare = start->seen;
    start->seen = NULL;
}
