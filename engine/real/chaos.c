#include "engine/real/chaos.h"

#include "engine/child/access.h"
#include "engine/instrument/instrument.h"
#include "engine/stall.h"
#include "engine/system.h"

#include <errno.h>
#include <pthread.h>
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
    /* A program has no runner, and every stall adds to the length of its one execution. */
    PROGRAM_LONGEST = 17,
    PROGRAM_FIRST_GAP = 8,
    /* The runner pauses too, or threads on other CPUs would never catch it in an operation. */
    PAUSE_GAP = 8000,
    PAUSE_SHORTEST = 9,
    PAUSE_LONGEST = 12,
    /* Lets one interrupt wake several sleepers; each costs the runner microseconds. */
    TIMER_SLACK_NS = 100000,
};

static _Thread_local struct {
    const _Atomic uint32_t *stop; /* NULL in a thread that is never stalled */
    uint32_t index;
    bool is_runner;
    bool has_swapped;
    uint64_t random;
    uint64_t gap;                         /* of a program's thread */
    const struct reusectl_worker *worker; /* NULL in a program's thread */
    uint64_t operations;                  /* that it had finished when `recent` was begun */
    struct recent_reads recent;
} self;

/* Set before a program starts its first thread. */
static const struct trial_context *program;

static void rearm(void)
{
    const uint64_t gap = self.is_runner ? PAUSE_GAP : STRAY_GAP;

    reusectl_probes.countdown = reusectl_below(&self.random, 2 * gap);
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
    const int saved_errno = errno;

    futex_wait(self.stop, 0, draw_widely(&self.random, shortest, longest));
    errno = saved_errno;
}

/* At a probe point. `is_aimed` if the thread is about to check a value, and should wait with it. */
static void disturb(bool is_aimed)
{
    if (is_aimed && reusectl_below(&self.random, UNUSUAL_ODDS) == 0)
        stall(SHORTEST, LONGEST);
    else if (is_aimed)
        stall(USUAL_SHORTEST, USUAL_LONGEST);
    else if (reusectl_probes.countdown >= 0)
        return;
    else if (self.is_runner)
        pause_briefly();
    else
        stall(SHORTEST, STRAY_LONGEST);
    rearm();
}

void chaos_listen(enum reusectl_event event, const struct reusectl_site *site,
                  const volatile void *where, uint64_t first, uint64_t second)
{
    (void)where;
    if (self.stop)
        disturb(!self.is_runner && event == REUSECTL_EVENT_HOLD &&
                is_worth_holding(site, first, self.index) &&
                stall_is_due(&self.has_swapped, second != 0, first, &self.random));
}

/* Stalls grow rarer as a thread goes on, so that a short test has many and a long one still ends.
 */
static void disturb_program(void)
{
    if (reusectl_probes.countdown >= 0)
        return;
    stall(SHORTEST, PROGRAM_LONGEST);
    self.gap += self.gap / 8;
    reusectl_probes.countdown = reusectl_below(&self.random, lesser(self.gap, UINT32_MAX));
}

/* The first load of a word in an operation checks nothing, whatever earlier operations read. */
static bool is_check(const struct access *access)
{
    const uint64_t finished = atomic_load_explicit(&self.worker->operations, memory_order_relaxed);
    uint128_t held;

    if (finished != self.operations) {
        self.operations = finished;
        self.recent.count = 0;
    }
    return access_is_check(&self.recent, access, &held);
}

/* No hook tells whose counter a word holds, so each counts as one that any thread advances. */
static void before_access(const struct access *access)
{
    const uint64_t tag = reusectl_tag(REUSECTL_SHARED_KIND, 0, 0);

    if (program && self.stop)
        disturb_program();
    else if (self.stop)
        disturb(!self.is_runner && is_check(access) &&
                stall_is_due(&self.has_swapped, access->kind == ACCESS_CAS, tag, &self.random));
}

static void after_access(const struct access *access)
{
    recent_reads_note(&self.recent, access);
}

static void find_own_stack(void)
{
    pthread_attr_t attributes;
    void *lowest;
    size_t size;

    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return;
    if (pthread_attr_getstack(&attributes, &lowest, &size) == 0)
        instrument_set_stack(lowest, size);
    pthread_attr_destroy(&attributes);
}

static void join(const struct trial_context *run, uint32_t index, const _Atomic uint32_t *stop)
{
    self.stop = stop;
    self.index = index;
    self.random = stream_seed(run, STREAM_SCHEDULE, index);
    if (run->request->info->instrumented)
        find_own_stack();
}

void chaos_prepare(const struct trial_context *run)
{
    static const struct access_listener listener = {before_access, after_access};

    if (run->request->info->instrumented)
        access_listener = &listener;
    if (run->request->info->is_program)
        program = run;
}

void chaos_join_program(uint32_t index)
{
    static const _Atomic uint32_t never;

    if (!program)
        return;
    join(program, index, &never);
    self.gap = PROGRAM_FIRST_GAP;
    reusectl_probes.countdown = reusectl_below(&self.random, self.gap);
}

void chaos_join(const struct trial_context *run, const struct reusectl_worker *worker)
{
    chaos_join_program(worker->index);
    if (program || run->config.threads == 1)
        return;
    join(run, worker->index, worker->stop);
    self.worker = worker;
    self.is_runner = worker->index == RUNNER;
    if (!self.is_runner) {
        prctl(PR_SET_TIMERSLACK, (unsigned long)TIMER_SLACK_NS);
        reusectl_probes.wanted |= REUSECTL_EVENT_HOLD | WANT_ACCESSES;
    }
    rearm();
}
