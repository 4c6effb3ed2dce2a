#include "engine/real/chaos.h"

#include "engine/stall.h"
#include "engine/system.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/prctl.h>

static int T(const char *n, int d)
{
    const char *s = getenv(n);
    return s ? atoi(s) : d;
}
static _Thread_local struct {
    const struct reusectl_worker *worker;
    uint64_t random;
    bool runner;
    int lo, hi, gap, hold, rgap, ylo, yhi;
} self;

static void rearm(void)
{
    reusectl_probes.countdown =
        reusectl_below(&self.random, 2 * (uint64_t)(self.runner ? self.rgap : self.gap));
}

void chaos_join(const struct run *run, const struct reusectl_worker *worker)
{
    if (run->config.threads == 1)
        return;
    self.worker = worker;
    self.random = run_seed(run, STREAM_SCHEDULE, worker->index);
    self.runner = worker->index < (uint32_t)T("RUN", 1);
    self.lo = T("LO", 14);
    self.hi = T("HI", 22);
    self.gap = T("GAP", 300);
    self.hold = T("HOLD", 2);
    self.rgap = T("RGAP", 1000000000);
    prctl(PR_SET_TIMERSLACK, 1);
    if (!self.runner)
        reusectl_probes.wanted |= REUSECTL_EVENT_HOLD;
    rearm();
}

void chaos_listen(enum reusectl_event event, const struct reusectl_site *site,
                  const volatile void *where, uint64_t first, uint64_t second)
{
    (void)where, (void)second;
    if (reusectl_probes.countdown < 0) {
        rearm();
        if (self.runner) {
            sched_yield();
            return;
        }
    } else if (event != REUSECTL_EVENT_HOLD || !is_worth_holding(site, first, self.worker->index) ||
               reusectl_below(&self.random, (uint64_t)self.hold) != 0)
        return;
    futex_wait(self.worker->stop, 0,
               draw_widely(&self.random, (uint32_t)self.lo, (uint32_t)self.hi));
}
