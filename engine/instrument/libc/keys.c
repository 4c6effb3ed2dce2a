/* Thread-specific values, and the destructors of thread-local variables. */
#include "engine/child/state.h"
#include "engine/instrument/libc/libc.h"
#include "record/trial.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>

enum { MOST_KEYS = 128 };

static struct key {
    void (*destructor)(void *value);
    bool in_use;
} * keys RUN_STATE;

static int create_key(pthread_key_t *key, void (*destructor)(void *value))
{
    if (!keys)
        keys = state_alloc(MOST_KEYS * sizeof *keys);
    for (pthread_key_t index = 0; index < MOST_KEYS; index++) {
        if (!keys[index].in_use) {
            keys[index] = (struct key){destructor, true};
            *key = index;
            return 0;
        }
    }
    libc_refuse(CALL("pthread_key_create"), "there is room for 128 keys at a time");
}

static bool is_key(pthread_key_t key)
{
    return keys && key < MOST_KEYS && keys[key].in_use;
}

static int delete_key(pthread_key_t key)
{
    if (!is_key(key))
        return EINVAL;
    keys[key] = (struct key){0};
    for (uint32_t id = 1; id <= MAX_THREADS + 1; id++) {
        struct libc_thread *const thread = libc_thread_by_id(id);

        if (thread && key < thread->key_count)
            thread->key_values[key] = NULL;
    }
    return 0;
}

static void *get_value(pthread_key_t key)
{
    return key < libc_self->key_count ? libc_self->key_values[key] : NULL;
}

static int set_value(pthread_key_t key, void *value)
{
    if (!is_key(key))
        return EINVAL;
    if (key >= libc_self->key_count) {
        const uint32_t count = 2 * (key + 1);
        void **const values = state_alloc(count * sizeof *values);

        for (pthread_key_t index = 0; index < count; index++)
            values[index] = get_value(index);
        libc_self->key_values = values;
        libc_self->key_count = count;
    }
    libc_self->key_values[key] = value;
    return 0;
}

/* A destructor may set a value again, so POSIX asks for several rounds. */
void keys_run_destructors(void)
{
    for (uint32_t round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (pthread_key_t key = 0; key < libc_self->key_count; key++) {
            void *const value = get_value(key);

            if (value && keys[key].destructor) {
                libc_self->key_values[key] = NULL;
                keys[key].destructor(value);
            }
        }
    }
}

static int c11_set_value(pthread_key_t key, void *value)
{
    return c11_result(set_value(key, value));
}

static int add_tls_destructor(void (*destructor)(void *object), void *object, void *module)
{
    (void)module;
    exit_handler_add(&libc_self->tls_destructors, destructor, object);
    return 0;
}

const struct stand_in key_stand_ins[] = {
    STAND_IN("pthread_key_create", create_key),
    STAND_IN("pthread_key_delete", delete_key),
    STAND_IN("pthread_getspecific", get_value),
    STAND_IN("pthread_setspecific", set_value),
    STAND_IN("tss_create", create_key),
    STAND_IN("tss_delete", delete_key),
    STAND_IN("tss_get", get_value),
    STAND_IN("tss_set", c11_set_value),
    STAND_IN("__cxa_thread_atexit", add_tls_destructor),
    STAND_IN("__cxa_thread_atexit_impl", add_tls_destructor),
    {0},
};
