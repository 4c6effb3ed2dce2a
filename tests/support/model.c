#include "tests/support/model.h"

#include "tests/support/unit.h"

#include <ucontext.h>

enum { CALLS_TOGETHER = 5, CALLS_ALONE = 100, STACK_SIZE = 1 << 16, MAX_STEPS = 100000 };

struct timed_call {
    struct call call;
    uint64_t began;
    uint64_t ended;
};

struct thread {
    ucontext_t context;
    struct timed_call calls[CALLS_ALONE];
    uint32_t made;
    uint32_t ordered; /* calls that the search has placed */
    _Alignas(16) char stack[STACK_SIZE];
};

static struct {
    const struct scenario *scenario;
    uint32_t thread_count;
    uint32_t call_count;
    uint32_t running;
    uint64_t random;
    uint64_t clock;
    int64_t until_stop; /* steps of thread 0; negative if it never stops */
    bool stopped;       /* it did stop, in the middle of its calls */
    ucontext_t scheduler;
    struct thread threads[MODEL_THREADS];
} trial;

_Thread_local struct reusectl_probes reusectl_probes;

uint32_t draw(uint32_t bound)
{
    return reusectl_below(&trial.random, bound);
}

/* A turn ends when it has run out, and now and then just before the check of a tag. */
void reusectl_on_event(enum reusectl_event event, const struct reusectl_site *site,
                       const volatile void *where, uint64_t first, uint64_t second)
{
    (void)event, (void)site, (void)where, (void)first, (void)second;
    if (reusectl_probes.countdown < 0 || draw(8) == 0)
        swapcontext(&trial.threads[trial.running].context, &trial.scheduler);
}

static void make_calls(void)
{
    const uint32_t index = trial.running;
    struct thread *const self = &trial.threads[index];

    for (; self->made < trial.call_count; self->made++) {
        struct timed_call *const timed = &self->calls[self->made];

        *timed = (struct timed_call){.call.thread = index, .began = ++trial.clock};
        trial.scenario->perform(&timed->call);
        timed->ended = ++trial.clock;
    }
}

static void prepare(struct thread *thread)
{
    getcontext(&thread->context);
    thread->context.uc_stack = (stack_t){.ss_sp = thread->stack, .ss_size = STACK_SIZE};
    thread->context.uc_link = &trial.scheduler;
    makecontext(&thread->context, make_calls, 0);
    thread->made = 0;
    thread->ordered = 0;
}

/* Gives a thread a turn of at most `steps` + 1 steps. Returns whether it has made all its calls. */
static bool take_turn(uint32_t index, int64_t steps)
{
    const bool will_stop = index == 0 && trial.until_stop > 0;
    const int64_t turn = will_stop && steps >= trial.until_stop ? trial.until_stop - 1 : steps;

    trial.running = index;
    reusectl_probes.countdown = turn;
    swapcontext(&trial.scheduler, &trial.threads[index].context);
    if (trial.threads[index].made == trial.call_count)
        return true;
    if (will_stop) {
        trial.until_stop -= turn - reusectl_probes.countdown;
        trial.stopped = trial.until_stop == 0;
    }
    return false;
}

/*
 * False if the calls do not end. Some rounds have short turns, and some have turns of whole calls.
 * A thread that has stopped goes on only when all the others have finished.
 */
static bool interleave(void)
{
    const uint32_t longest_turn = 4U << 2 * draw(4);
    uint32_t unfinished = trial.thread_count;

    reusectl_probes.wanted = REUSECTL_EVENT_HOLD;
    trial.stopped = false;
    for (uint32_t index = 0; index < trial.thread_count; index++)
        prepare(&trial.threads[index]);
    for (uint32_t steps = 0; unfinished > 0 && steps < MAX_STEPS;) {
        const uint32_t index = draw(trial.thread_count);
        const uint32_t turn = draw(longest_turn);

        if (trial.threads[index].made == trial.call_count ||
            (index == 0 && trial.stopped && unfinished > 1))
            continue;
        steps += turn + 1;
        unfinished -= take_turn(index, turn);
    }
    return unfinished == 0;
}

/* Wing and Gong's search: any call may come next that began before the first pending one ended. */
static bool can_order_rest(const struct model *model)
{
    uint64_t first_end = UINT64_MAX;

    for (uint32_t index = 0; index < trial.thread_count; index++) {
        const struct thread *const thread = &trial.threads[index];

        if (thread->ordered < thread->made && thread->calls[thread->ordered].ended < first_end)
            first_end = thread->calls[thread->ordered].ended;
    }
    if (first_end == UINT64_MAX)
        return trial.scenario->matches == NULL || trial.scenario->matches(model);
    for (uint32_t index = 0; index < trial.thread_count; index++) {
        struct thread *const thread = &trial.threads[index];
        struct model next = *model;

        if (thread->ordered == thread->made || thread->calls[thread->ordered].began > first_end ||
            !trial.scenario->apply(&next, &thread->calls[thread->ordered].call))
            continue;
        thread->ordered++;
        if (can_order_rest(&next))
            return true;
        thread->ordered--;
    }
    return false;
}

static bool round_is_right(const struct scenario *scenario, uint32_t threads, uint32_t seed,
                           int64_t until_stop)
{
    trial.scenario = scenario;
    trial.thread_count = threads;
    trial.call_count = threads == 1 ? CALLS_ALONE : CALLS_TOGETHER;
    trial.random = seed;
    trial.until_stop = until_stop;
    scenario->start();

    const bool right = interleave() && can_order_rest(&(struct model){{0}});

    scenario->finish();
    return right;
}

/* The seed of the first round that goes wrong, counting from 1; else 0. */
static uint32_t first_bad_seed(const struct scenario *scenario, uint32_t threads, uint32_t rounds)
{
    for (uint32_t seed = 1; seed <= rounds; seed++) {
        if (!round_is_right(scenario, threads, seed, -1))
            return seed;
    }
    return 0;
}

void hold_against_model(const struct scenario *scenario, uint32_t threads, uint32_t rounds)
{
#ifdef SANITIZED /* where a switch costs many times as much */
    rounds /= threads == 1 ? 1 : 20;
#endif

    const uint32_t seed = first_bad_seed(scenario, threads, rounds);

    if (seed != 0)
        fail_msg("with seed %u, %u threads hang or depart from the model", seed, threads);
}

bool departs_from_model(const struct scenario *scenario, uint32_t threads, uint32_t rounds)
{
    return first_bad_seed(scenario, threads, rounds) != 0;
}

uint64_t stops_survived(const struct scenario *scenario, uint32_t threads, uint32_t rounds)
{
    uint64_t stops = 0;

#ifdef SANITIZED
    rounds = rounds / 20 + 1;
#endif
    for (uint32_t seed = 1; seed <= rounds; seed++) {
        int64_t step = 0;

        do {
            if (!round_is_right(scenario, threads, seed, ++step))
                return 0;
            stops += trial.stopped;
        } while (trial.stopped);
    }
    return stops;
}
