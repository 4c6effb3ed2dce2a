#include "engine/child/verdict.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct shared_result *shared_result;
void (*child_tally)(void);
void (*child_ended)(const struct trial *trial);
_Thread_local int32_t child_worker = -1;

void child_enter_phase(enum phase phase)
{
    atomic_store(&shared_result->phase, phase);
    child_heartbeat();
}

void verdict_claim(void)
{
    static _Thread_local bool claimed;

    /* This thread crashed while it was giving its verdict, so the parent must judge. */
    if (claimed)
        _exit(EXIT_FAILURE);
    claimed = true;

    uint32_t none = VERDICT_NONE;

    while (!atomic_compare_exchange_strong(&shared_result->verdict_state, &none, VERDICT_CLAIMED)) {
        none = VERDICT_NONE;
        pause();
    }
}

void verdict_conclude(enum outcome outcome)
{
    shared_result->outcome = outcome;
    atomic_store(&shared_result->verdict_state, VERDICT_GIVEN);
    if (child_tally)
        child_tally();
    if (child_ended) {
        struct trial trial = {.outcome = outcome, .operations = shared_result->operations};

        memcpy(trial.detail, shared_result->detail, sizeof trial.detail);
        child_ended(&trial);
    }
    _exit(EXIT_SUCCESS);
}

static _Noreturn __attribute__((format(printf, 3, 0))) void
conclude_saying(enum outcome outcome, enum obstacle obstacle, const char *format, va_list arguments)
{
    verdict_claim();
    shared_result->obstacle = obstacle;
    vsnprintf(shared_result->detail, sizeof shared_result->detail, format, arguments);
    verdict_conclude(outcome);
}

void verdict_give(enum outcome outcome, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    conclude_saying(outcome, OBSTACLE_MACHINE, format, arguments);
}

void verdict_mistake(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    conclude_saying(OUTCOME_ERROR, OBSTACLE_MISTAKE, format, arguments);
}

void verdict_setup_declined(void)
{
    if (errno == ENOMEM)
        verdict_give(OUTCOME_ERROR, "no memory to be had: the workload's setup() returned NULL");
    reusectl_fail(REUSECTL_STRUCTURE, "the workload's setup() returned NULL");
}

void verdict_pass(void)
{
    verdict_claim();
    verdict_conclude(OUTCOME_OK);
}

void reusectl_fail(enum reusectl_failure failure, const char *format, ...)
{
    const enum outcome outcome =
        failure == REUSECTL_CHECKSUM ? OUTCOME_CHECKSUM : OUTCOME_STRUCTURE;
    va_list arguments;

    va_start(arguments, format);
    /* Before any operation has run, this is how setup() says why it declines. */
    if (atomic_load(&shared_result->phase) < PHASE_RUNNING)
        conclude_saying(OUTCOME_ERROR, OBSTACLE_REFUSAL, format, arguments);
    conclude_saying(outcome, OBSTACLE_MACHINE, format, arguments);
}
