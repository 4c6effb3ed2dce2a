#include "engine/instrument/libc/libc.h"

#include "engine/child/heap.h"
#include "engine/child/state.h"
#include "engine/child/verdict.h"
#include "engine/instrument/libc/tls.h"
#include "engine/instrument/program/program.h"
#include "engine/load/bind.h"
#include "engine/sim/scheduler.h"
#include "engine/symbols/symbols.h"

#include <errno.h>
#include <threads.h>

enum { LOADER_ID = MAX_THREADS + 1 };

struct libc_options libc_options;
struct libc_thread *libc_self;

static struct libc_thread *loader;
static const struct module *instrumented[MOST_MODULES];
static uint32_t instrumented_count;

struct libc_thread *libc_thread_new(uint32_t id)
{
    struct libc_thread *const thread = state_alloc(sizeof *thread);

    thread->id = id;
    thread->tls = tls_new_block();
    return thread;
}

struct libc_thread *libc_thread_by_id(uint64_t id)
{
    if (id == loader->id)
        return loader;
    return id - 1 < scheduler.count ? scheduler.threads[id - 1].runtime : NULL;
}

/* A program's main thread goes on from where its constructors left off. */
static struct libc_thread *thread_of(struct sim_thread *thread)
{
    const uint32_t id = thread->worker.index + 1;

    if (!thread->runtime)
        thread->runtime = id == loader->id ? loader : libc_thread_new(id);
    return thread->runtime;
}

static void on_switch(struct sim_thread *next)
{
    /* What the engine leaves in errno between two turns must not reach the run's state. */
    if (!next)
        libc_self->saved_errno = errno;
    libc_self = next ? thread_of(next) : loader;
    tls_switch(libc_self->tls);
    instrument_set_stack(next ? next->stack : NULL, next ? next->stack_size : 0);
    errno = libc_self->saved_errno;
}

void libc_open(const struct module_list *list, const struct libc_options *options)
{
    const struct stand_in *const tables[] = {
        allocation_stand_ins, assert_stand_ins, clock_stand_ins,  condition_stand_ins,
        key_stand_ins,        lock_stand_ins,   once_stand_ins,   random_stand_ins,
        refused_stand_ins,    system_stand_ins, thread_stand_ins, NULL};

    libc_options = *options;
    instrument_is_single_threaded = !options->real_threads;
    heap_open();
    for (const struct module *module = list->modules; module < list->modules + list->count;
         module++) {
        bind_stand_ins(list, module, tables);
        if (module_imports(module, "__tsan_"))
            instrumented[instrumented_count++] = module;
    }
    tls_open(list, !options->real_threads);
    libc_self = loader = libc_thread_new(options->is_program ? 1 : LOADER_ID);
    loader->joinable = options->is_program;
    tls_switch(loader->tls);
    scheduler_on_switch = on_switch;
}

static bool is_instrumented(const void *code)
{
    for (uint32_t index = 0; index < instrumented_count; index++) {
        if (module_contains(instrumented[index], code, PF_X))
            return !libc_options.is_rust;
    }
    return false;
}

/* A place in libstdc++ or in Rust's std would tell a user less than the thread's last access. */
struct libc_call libc_call_from(const char *function, const void *return_address)
{
    const struct sim_thread *const thread = scheduler.current;

    if (thread && thread->code && !is_instrumented(return_address))
        return (struct libc_call){function, thread->code, true};
    return (struct libc_call){function, return_address, false};
}

bool libc_wait(struct libc_call call, const volatile void *object, const char *what, uint32_t owner,
               uint64_t deadline_ns)
{
    const uint64_t now_ns = scheduler_now_ns();
    const int32_t owner_index = owner == LOADER_ID ? -1 : (int32_t)owner - 1;
    char place[TEXT_SIZE / 2];

    if (deadline_ns == AT_ONCE || (deadline_ns != NO_DEADLINE && deadline_ns <= now_ns))
        return false;
    if (scheduler.current)
        return scheduler_wait(&(struct wait){object, what, call.code, owner_index, deadline_ns});
    if (deadline_ns == NO_DEADLINE)
        verdict_give(atomic_load(&shared_result->phase) < PHASE_RUNNING ? OUTCOME_ERROR
                                                                        : OUTCOME_HANG,
                     "deadlock: %s() waits for %s at %s, while no thread runs", call.function, what,
                     symbols_describe(call.code, place, sizeof place));
    scheduler.skipped_ns += deadline_ns - now_ns;
    return false;
}

void libc_refuse(struct libc_call call, const char *reason)
{
    char place[TEXT_SIZE / 2];

    verdict_mistake("%s() at %s is not simulated: %s", call.function,
                    symbols_describe(call.code, place, sizeof place), reason);
}

int libc_result(int error)
{
    if (error == 0)
        return 0;
    errno = error;
    return -1;
}

int c11_result(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    default:
        return thrd_error;
    }
}

void exit_handler_add(struct exit_handler **list, void (*function)(void *), void *argument)
{
    struct exit_handler *const handler = state_alloc(sizeof *handler);

    *handler = (struct exit_handler){function, argument, *list};
    *list = handler;
}

/* A handler may add another. */
void exit_handlers_run(struct exit_handler **list)
{
    while (*list) {
        const struct exit_handler handler = **list;

        *list = handler.next;
        handler.function(handler.argument);
    }
}
