/* A program's threads under the schedules that use real ones. */
#include "engine/instrument/program/real.h"

#include "engine/child/fault.h"
#include "engine/child/verdict.h"
#include "engine/real/chaos.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>

struct start {
    void *(*function)(void *argument);
    int (*c11_function)(void *argument);
    void *argument;
    uint32_t index;
};

/* The threads that the program has started, and that have not ended. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_key_t key; /* its destructor runs however a thread ends */
    uint32_t count;
} living = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void note_end(void *unused)
{
    (void)unused;
    pthread_mutex_lock(&living.lock);
    living.count--;
    pthread_cond_signal(&living.changed);
    pthread_mutex_unlock(&living.lock);
}

static void create_key(void)
{
    if (pthread_key_create(&living.key, note_end) != 0)
        verdict_give(OUTCOME_ERROR, "no thread-specific key to be had");
}

static void note_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, create_key);
    pthread_mutex_lock(&living.lock);
    living.count++;
    pthread_mutex_unlock(&living.lock);
}

void real_threads_await_end(void)
{
    pthread_mutex_lock(&living.lock);
    while (living.count != 0)
        pthread_cond_wait(&living.changed, &living.lock);
    pthread_mutex_unlock(&living.lock);
}

static void *run_thread(void *argument)
{
    const struct start start = *(struct start *)argument;

    free(argument);
    pthread_setspecific(living.key, &living);
    child_worker = (int32_t)start.index;
    fault_prepare_thread();
    chaos_join_program(start.index);
    if (start.function)
        return start.function(start.argument);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (void *)(intptr_t)start.c11_function(start.argument);
}

/* The machine's refusal spoils the trial. The program would take it for a failure of its own. */
static int create(pthread_t *id, const pthread_attr_t *attributes, struct start start)
{
    static _Atomic uint32_t started;
    struct start *const copy = malloc(sizeof *copy);

    if (!copy)
        verdict_give(OUTCOME_ERROR, "no memory to be had for a thread");
    *copy = start;
    copy->index = ++started;
    note_start();

    const int error = pthread_create(id, attributes, run_thread, copy);

    if (error != 0)
        verdict_give(OUTCOME_ERROR, "no thread to be had: %s", strerror(error));
    return 0;
}

static int posix_create(pthread_t *id, const pthread_attr_t *attributes, void *(*function)(void *),
                        void *argument)
{
    return create(id, attributes, (struct start){function, .argument = argument});
}

static int c11_create(thrd_t *id, int (*function)(void *), void *argument)
{
    return create(id, NULL, (struct start){.c11_function = function, .argument = argument});
}

const struct stand_in real_thread_stand_ins[] = {
    STAND_IN("pthread_create", posix_create),
    STAND_IN("thrd_create", c11_create),
    {0},
};
