/* The slow path of every hook, and the hooks' link to the memory model. */
#include "engine/child/heap.h"
#include "engine/child/near_miss.h"
#include "engine/instrument/hooks.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/weak_memory.h"

#include <errno.h>

/* The listener may look up a source line, and the workload must not notice. */
static void notify(void (*listen)(const struct access *access), const struct access *access)
{
    if (!scheduler.tracing) {
        listen(access);
        return;
    }

    const int saved_errno = errno;

    listen(access);
    errno = saved_errno;
}

void step_begin(const struct access *access)
{
    if (access_listener)
        notify(access_listener->before, access);
    /* Only now, since another thread may just have freed it. */
    if (arena_is_freed(access->address) && access->kind != ACCESS_LIBRARY_CALL)
        heap_report_use_after_free(access);
}

void step_end(const struct access *access)
{
    if (access_listener)
        notify(access_listener->after, access);
    if (near_misses)
        near_miss_access(access);
}

const struct weak_memory *current_memory_model(void)
{
    return scheduler.current ? weak_memory : NULL;
}

void order_release(const volatile void *object)
{
    if (current_memory_model())
        weak_memory->release(object);
}

void order_acquire(const volatile void *object)
{
    if (current_memory_model())
        weak_memory->acquire(object);
}

static void take_call_step(const struct access *access)
{
    if (step_is_quiet(NULL))
        return;
    step_begin(access);
    step_end(access);
}

void step_library_call_unchecked(const char *function, const volatile void *object,
                                 const void *code)
{
    take_call_step(&(struct access){ACCESS_LIBRARY_CALL, (volatile void *)object, .code = code,
                                    .function = function});
}

void step_library_call(const char *function, const volatile void *object, const void *code)
{
    const struct access access = {ACCESS_LIBRARY_CALL, (volatile void *)object, .code = code,
                                  .function = function};

    take_call_step(&access);
    if (arena_is_freed(object))
        heap_report_use_after_free(&access);
}
