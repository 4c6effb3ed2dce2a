#include "engine/real/chaos.h"

#include "engine/stall.h"
#include "engine/system.h"

#include <sys/prctl.h>

/* Lengths are powers of two of nanoseconds; gaps are mean numbers of probe points. */
enum {
    /* Most stalls last 0.25 to 2 ms, in which the runner gets through thousands of tags. */
    USUAL_SHORTEST = 18,
    USUAL_LONGEST = 21,
    SHORTEST = 14,
    LONGEST = 23,
    UNUSUAL_ODDS = 4,
    STRAY_GAP = 100,
    STRAY_LONGEST = 19,
    /* The runner pauses too, or threads on other CPUs would never catch it in an operation. */
    PAUSE_GAP = 8000,
    PAUSE_SHORTEST = 9,
    PAUSE_LONGEST = 12,
    /* Lets one interrupt wake several sleepers; each costs the runner microseconds. */
    TIMER_SLACK_NS = 100000,
};

static _Thread_local struct {
    const struct reusectl_worker *worker;
    uint64_t random;
    bool has_swapped;
} self;

static void rearm(void)
{
    const uint64_t gap = self.worker->index == RUNNER ? PAUSE_GAP : STRAY_GAP;

    reusectl_probes.countdown = reusectl_below(&self.random, 2 * gap);
}

void chaos_join(const struct trial_context *run, const struct reusectl_worker *worker)
{
    if (run->config.threads == 1)
        return;
    self.worker = worker;
    self.random = stream_seed(run, STREAM_SCHEDULE, worker->index);
    if (worker->index != RUNNER) {
        prctl(PR_SET_TIMERSLACK, (unsigned long)TIMER_SLACK_NS);
        reusectl_probes.wanted |= REUSECTL_EVENT_HOLD;
    }
    rearm();
}

static void pause_briefly(void)
{
    const uint64_t until_ns =
        monotonic_ns() + draw_widely(&self.random, PAUSE_SHORTEST, PAUSE_LONGEST);

    while (monotonic_ns() < until_ns)
        continue;
}

/* The end of the trial cuts it short. */
static void stall(uint32_t shortest, uint32_t longest)
{
    futex_wait(self.worker->stop, 0, draw_widely(&self.random, shortest, longest));
}

void chaos_listen(enum reusectl_event event, const struct reusectl_site *site,
                  const volatile void *where, uint64_t first, uint64_t second)
{
    (void)where;
    if (!self.worker)
        return;
    if (self.worker->index == RUNNER) {
        pause_briefly();
    } else if (event == REUSECTL_EVENT_HOLD && is_worth_holding(site, first, self.worker->index) &&
               stall_is_due(&self.has_swapped, second != 0, first, &self.random)) {
        if (reusectl_below(&self.random, UNUSUAL_ODDS) == 0)
            stall(SHORTEST, LONGEST);
        else
            stall(USUAL_SHORTEST, USUAL_LONGEST);
    } else if (reusectl_probes.countdown < 0) {
        stall(SHORTEST, STRAY_LONGEST);
    } else {
        return;
    }
    rearm();
}
