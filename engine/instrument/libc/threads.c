/* The start and the end of a program's threads. A pthread_t or a thrd_t is a thread's id. */
#include "engine/instrument/libc/libc.h"
#include "engine/sim/scheduler.h"

#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <unwind.h>

static _Noreturn void end_thread(void)
{
    struct libc_thread *const self = libc_self;

    exit_handlers_run(&self->tls_destructors);
    keys_run_destructors();
    order_release(&self->ended);
    self->ended = true;
    scheduler_wake(self, UINT32_MAX);
    scheduler_exit(false);
}

static void run_thread(void *argument)
{
    struct libc_thread *const self = argument;

    self->first_frame = __builtin_frame_address(0);
    order_acquire(&self->start);
    if (self->start)
        self->result = self->start(self->argument);
    else /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        self->result = (void *)(intptr_t)self->c11_start(self->argument);
    end_thread();
}

static struct libc_thread *create(struct libc_call call, pthread_t *id, void *argument)
{
    if (!libc_options.is_program)
        libc_refuse(call, "only a program with main() may start threads of its own");
    if (!scheduler.current)
        libc_refuse(call, "a program may not start threads before main()");
    libc_step(call, NULL);

    struct libc_thread *const thread = libc_thread_new(scheduler.count + 1);
    struct sim_thread *const simulated = scheduler_spawn(run_thread, thread);

    if (!simulated)
        libc_refuse(call, "a program may start at most 1,023 threads in all");
    simulated->runtime = thread;
    thread->argument = argument;
    thread->joinable = true;
    *id = thread->id;
    order_release(&thread->start);
    return thread;
}

static int posix_create(pthread_t *id, const pthread_attr_t *attributes, void *(*start)(void *),
                        void *argument)
{
    struct libc_thread *const thread = create(CALL("pthread_create"), id, argument);
    int state = PTHREAD_CREATE_JOINABLE;

    if (attributes)
        pthread_attr_getdetachstate(attributes, &state);
    thread->joinable = state == PTHREAD_CREATE_JOINABLE;
    thread->start = start;
    return 0;
}

static int c11_create(pthread_t *id, int (*start)(void *), void *argument)
{
    create(CALL("thrd_create"), id, argument)->c11_start = start;
    return c11_result(0);
}

static int join(struct libc_call call, pthread_t id, void **result, uint64_t deadline_ns)
{
    libc_step(call, NULL);

    struct libc_thread *const thread = libc_thread_by_id(id);

    if (!thread)
        return ESRCH;
    if (thread == libc_self)
        return EDEADLK;
    if (!thread->joinable)
        return EINVAL;
    if (!thread->ended && !libc_wait(call, thread, "a join", thread->id, deadline_ns))
        return ETIMEDOUT;
    order_acquire(&thread->ended);
    thread->joinable = false;
    if (result)
        *result = thread->result;
    return 0;
}

static int posix_join(pthread_t id, void **result)
{
    return join(CALL("pthread_join"), id, result, NO_DEADLINE);
}

static int posix_timedjoin(pthread_t id, void **result, const struct timespec *time)
{
    return join(CALL("pthread_timedjoin_np"), id, result, deadline_at(time));
}

static int posix_clockjoin(pthread_t id, void **result, clockid_t clock,
                           const struct timespec *time)
{
    (void)clock;
    return join(CALL("pthread_clockjoin_np"), id, result, deadline_at(time));
}

static int posix_tryjoin(pthread_t id, void **result)
{
    const int error = join(CALL("pthread_tryjoin_np"), id, result, AT_ONCE);

    return error == ETIMEDOUT ? EBUSY : error;
}

static int c11_join(pthread_t id, int *status)
{
    void *result = NULL;
    const int error = join(CALL("thrd_join"), id, &result, NO_DEADLINE);

    if (status)
        *status = (int)(intptr_t)result;
    return c11_result(error);
}

static int detach(pthread_t id)
{
    struct libc_thread *const thread = libc_thread_by_id(id);

    if (!thread || !thread->joinable)
        return thread ? EINVAL : ESRCH;
    thread->joinable = false;
    return 0;
}

static int c11_detach(pthread_t id)
{
    return c11_result(detach(id));
}

static pthread_t get_self(void)
{
    return libc_self->id;
}

static int get_attributes(pthread_t id, pthread_attr_t *attributes)
{
    if (id - 1 >= scheduler.count)
        return pthread_getattr_np(pthread_self(), attributes);

    const struct sim_thread *const thread = &scheduler.threads[id - 1];

    pthread_attr_init(attributes);
    return pthread_attr_setstack(attributes, thread->stack, thread->stack_size);
}

static int get_name(pthread_t id, char *name, size_t size)
{
    snprintf(name, size, "T%lu", id - 1);
    return 0;
}

static int get_priority(pthread_t id, int *policy, struct sched_param *parameters)
{
    (void)id;
    *policy = SCHED_OTHER;
    *parameters = (struct sched_param){0};
    return 0;
}

static int get_clock(pthread_t id, clockid_t *clock)
{
    (void)id;
    *clock = CLOCK_THREAD_CPUTIME_ID;
    return 0;
}

/* In C, pthread_cleanup_push() calls sigsetjmp() and registers the buffer, which has a spare word.
 */
static void push_cleanup(__pthread_unwind_buf_t *buffer)
{
    buffer->__pad[0] = libc_self->cleanup;
    libc_self->cleanup = buffer;
}

static void pop_cleanup(const __pthread_unwind_buf_t *buffer)
{
    libc_self->cleanup = buffer->__pad[0];
}

/* The unwinder runs C++'s destructors itself, and asks here before each frame. */
static _Unwind_Reason_Code before_frame(int version, _Unwind_Action actions,
                                        _Unwind_Exception_Class class,
                                        struct _Unwind_Exception *exception,
                                        struct _Unwind_Context *frame, void *argument)
{
    const uintptr_t position = actions & _UA_END_OF_STACK ? UINTPTR_MAX : _Unwind_GetCFA(frame);

    (void)version, (void)class, (void)exception, (void)argument;
    if (libc_self->cleanup && position > (uintptr_t)libc_self->cleanup)
        siglongjmp(libc_self->cleanup, 1);
    if (position > (uintptr_t)libc_self->first_frame)
        end_thread();
    return _URC_NO_REASON;
}

static _Noreturn void unwind(void)
{
    _Unwind_ForcedUnwind(arena_reserve(sizeof(struct _Unwind_Exception), ARENA_GRANULE),
                         before_frame, NULL);
    end_thread();
}

static _Noreturn void unwind_further(const __pthread_unwind_buf_t *buffer)
{
    pop_cleanup(buffer);
    unwind();
}

static _Noreturn void exit_thread(void *result)
{
    if (!libc_options.is_program || !scheduler.current)
        libc_refuse(CALL("pthread_exit"), "only a program's own threads may end themselves");
    libc_self->result = result;
    unwind();
}

static _Noreturn void c11_exit(int status)
{
    exit_thread((void *)(intptr_t)status); /* NOLINT(performance-no-int-to-ptr) */
}

const struct stand_in thread_stand_ins[] = {
    STAND_IN("pthread_create", posix_create),
    STAND_IN("pthread_join", posix_join),
    STAND_IN("pthread_timedjoin_np", posix_timedjoin),
    STAND_IN("pthread_clockjoin_np", posix_clockjoin),
    STAND_IN("pthread_tryjoin_np", posix_tryjoin),
    STAND_IN("pthread_detach", detach),
    STAND_IN("pthread_self", get_self),
    STAND_IN("pthread_getattr_np", get_attributes),
    STAND_IN("pthread_getname_np", get_name),
    STAND_IN("pthread_getschedparam", get_priority),
    STAND_IN("pthread_getcpuclockid", get_clock),
    STAND_IN("pthread_exit", exit_thread),
    STAND_IN("__pthread_register_cancel", push_cleanup),
    STAND_IN("__pthread_unregister_cancel", pop_cleanup),
    STAND_IN("__pthread_unwind_next", unwind_further),
    STAND_IN("thrd_create", c11_create),
    STAND_IN("thrd_join", c11_join),
    STAND_IN("thrd_detach", c11_detach),
    STAND_IN("thrd_current", get_self),
    STAND_IN("thrd_exit", c11_exit),
    {0},
};
