#include "tests/unit/memory/driver.h"

#include "engine/child/verdict.h"
#include "engine/sim/memory/c11.h"
#include "engine/sim/scheduler.h"

/* These two keep the real scheduler out of the program. */
struct scheduler scheduler;

uint32_t scheduler_choose(uint32_t bound)
{
    return driver_choice == DRIVER_RANDOM ? reusectl_below(&driver_random, bound)
                                          : (uint32_t)driver_choice;
}

uint64_t driver_random = 1;
int32_t driver_choice = DRIVER_RANDOM;

static const struct weak_memory *model;

const struct weak_memory *driver_open(void)
{
    static const struct experiment experiment = {.memory = MEMORY_C11, .ignored_races = "all"};
    static const struct workload_info info;
    static const struct trial_request request = {.info = &info, .experiment = &experiment};
    static struct shared_result result;

    shared_result = &result;
    driver_choice = DRIVER_RANDOM;
    weak_memory_has_unseen_atomics = false;
    model = c11_open(&(struct trial_context){.request = &request});
    model->synchronize_all();
    driver_races();
    return model;
}

void driver_switch(uint32_t thread)
{
    static struct sim_thread threads[DRIVER_THREADS];

    threads[thread].worker.index = thread;
    scheduler.current = &threads[thread];
}

struct access driver_perform(uint32_t thread, struct access access)
{
    driver_switch(thread);
    model->perform(&access);
    return access;
}

uint64_t driver_races(void)
{
    const uint64_t races = shared_result->races_ignored;

    shared_result->races_ignored = 0;
    return races;
}

static enum access_kind kind_of(const struct litmus_step *step)
{
    static const enum access_kind kinds[] = {
        ['r'] = ACCESS_READ,  ['w'] = ACCESS_WRITE,  ['R'] = ACCESS_LOAD,
        ['W'] = ACCESS_STORE, ['A'] = ACCESS_UPDATE, ['X'] = ACCESS_UPDATE,
        ['C'] = ACCESS_CAS,   ['c'] = ACCESS_CAS,    ['F'] = ACCESS_FENCE};

    return kinds[(unsigned char)step->kind];
}

static uint8_t take_step(const struct litmus_step *step, uint32_t *words)
{
    const enum access_kind kind = kind_of(step);
    const bool is_plain = kind == ACCESS_READ || kind == ACCESS_WRITE;
    const struct access access = driver_perform(
        step->thread, (struct access){.kind = kind,
                                      .address = &words[is_plain ? LITMUS_WORDS : step->word],
                                      .size = sizeof *words,
                                      .code = step,
                                      .order = step->order,
                                      .failure_order = step->failure_order,
                                      .update = step->kind == 'A' ? UPDATE_ADD : UPDATE_EXCHANGE,
                                      .weak = step->kind == 'c',
                                      .operand = step->operand,
                                      .expected = step->expected});

    return kind == ACCESS_STORE ? 0 : access.found % 16;
}

struct litmus_outcome driver_run(const struct litmus *test)
{
    static uint32_t words[LITMUS_WORDS + 1];
    struct litmus_outcome outcome = {0};
    uint32_t next[LITMUS_THREADS];
    uint32_t turns[LITMUS_STEPS];

    memset(words, 0, sizeof words);
    for (uint32_t index = test->count; index-- > 0;) {
        turns[index] = test->steps[index].thread;
        next[turns[index]] = index;
    }
    for (uint32_t left = test->count; left > 0; left--) {
        const uint32_t turn = reusectl_below(&driver_random, left);
        const uint32_t index = next[turns[turn]]++;

        turns[turn] = turns[left - 1];
        outcome.found[index] = take_step(&test->steps[index], words);
    }
    model->synchronize_all();
    for (uint32_t word = 0; word < LITMUS_WORDS; word++)
        outcome.final[word] = words[word] % 16;
    outcome.race = driver_races() != 0;
    return outcome;
}
