#include "engine/instrument/program/program.h"

#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/instrument/libc/libc.h"
#include "engine/instrument/program/output.h"
#include "engine/instrument/program/real.h"
#include "engine/load/bind.h"
#include "engine/sim/scheduler.h"
#include "engine/symbols/symbols.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int (*program_main)(int count, char **arguments, char **environment);
static struct exit_handler *exit_handlers RUN_STATE;

struct who {
    char text[16];
};

/* "T1: ", or nothing outside the threads. */
static struct who who(void)
{
    struct who who = {""};

    if (child_worker >= 0)
        snprintf(who.text, sizeof who.text, "T%" PRId32 ": ", child_worker);
    return who;
}

static enum outcome fault_or_error(void)
{
    return atomic_load(&shared_result->phase) < PHASE_RUNNING ? OUTCOME_ERROR : OUTCOME_FAULT;
}

static _Noreturn void fail_assertion(const char *text, const char *path, uint32_t line)
{
    const char *const slash = strrchr(path, '/');

    verdict_give(fault_or_error(), "%sassertion failed at %s:%" PRIu32 ": %s", who().text,
                 slash ? slash + 1 : path, line, text);
}

const struct stand_in assert_stand_ins[] = {STAND_IN("__assert_fail", fail_assertion), {0}};

static _Noreturn void fail(const char *deed)
{
    char words[TEXT_SIZE];

    output_last_words(words, sizeof words);
    verdict_give(fault_or_error(), "%sthe program %s%s%s", who().text, deed, words[0] ? ": " : "",
                 words);
}

/* A library that aborts has printed its reason, and its own line would say nothing. */
static _Noreturn void abort_program(void)
{
    char position[NAME_SIZE * 2];
    char deed[TEXT_SIZE];

    snprintf(deed, sizeof deed, "aborted at %s",
             symbols_position(CALLER, position, sizeof position));
    fail(CALL("abort").from_library ? "aborted" : deed);
}

static _Noreturn void exit_at_once(int status)
{
    char deed[32];

    snprintf(deed, sizeof deed, "exited with status %d", status & 0xff);
    if ((status & 0xff) != 0)
        fail(deed);
    if (atomic_load(&shared_result->phase) < PHASE_RUNNING)
        fail("exited before main()");
    if (!scheduler.current)
        verdict_pass();
    /* The other threads may still run before the process is gone. */
    libc_step(CALL("exit"), NULL);
    scheduler_exit(true);
}

static _Noreturn void exit_program(int status)
{
    if (arena_is_open)
        exit_handlers_run(&libc_self->tls_destructors);
    exit_handlers_run(&exit_handlers);
    exit_at_once(status);
}

static int add_exit_handler(void (*function)(void *argument), void *argument, void *module)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* for real threads */

    (void)module;
    pthread_mutex_lock(&lock);
    exit_handler_add(&exit_handlers, function, argument);
    pthread_mutex_unlock(&lock);
    return 0;
}

static const struct stand_in exit_stand_ins[] = {
    STAND_IN("abort", abort_program),
    STAND_IN("exit", exit_program),
    STAND_IN("_exit", exit_at_once),
    STAND_IN("_Exit", exit_at_once),
    STAND_IN("quick_exit", exit_at_once),
    STAND_IN("__cxa_atexit", add_exit_handler),
    {0},
};

void program_open(const struct module_list *list, bool simulated)
{
    const struct stand_in *const tables[] = {assert_stand_ins, exit_stand_ins, output_stand_ins,
                                             simulated ? NULL : real_thread_stand_ins, NULL};

    /* Printing a backtrace takes steps, and a run must not depend on the environment. */
    unsetenv("RUST_BACKTRACE");
    output_start_capture();
    for (uint32_t index = 0; index < list->count; index++)
        bind_stand_ins(list, &list->modules[index], tables);
}

static void *set_up(const struct reusectl_config *config)
{
    (void)config;
    return &program_main;
}

/* After pthread_exit() in main(), a process lives until its last thread ends, and exits with 0. */
static void outlive_main(void *unused)
{
    (void)unused;
    real_threads_await_end();
    exit_program(0);
}

static _Noreturn void run_real_main(char **arguments)
{
    pthread_cleanup_push(outlive_main, NULL);
    exit_program(program_main(1, arguments, environ));
    pthread_cleanup_pop(0);
}

static void run_main(void *state, struct reusectl_worker *worker)
{
    char name[] = "program";
    char *arguments[] = {name, NULL};

    (void)state, (void)worker;
    if (!arena_is_open)
        run_real_main(arguments);
    libc_self->first_frame = __builtin_frame_address(0);
    exit_program(program_main(1, arguments, environ));
}

/* The program is its own judge. */
static void check(void *state, uint64_t checksum)
{
    (void)state, (void)checksum;
}

const struct reusectl_workload *program_workload(void *main_function)
{
    static const struct reusectl_workload workload = {
        REUSECTL_HEADER, .name = "program", .summary = "a test program with main()",
        .max_size = 1,   .setup = set_up,   .operate = run_main,
        .check = check,
    };

    memcpy(&program_main, &main_function, sizeof program_main);
    return &workload;
}
