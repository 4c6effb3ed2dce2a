/* The slow path of every hook, and the hooks' link to the memory model. */
#include "engine/child/heap.h"
#include "engine/child/near_miss.h"
#include "engine/instrument/hooks.h"
#include "engine/sim/scheduler.h"
#include "engine/sim/weak_memory.h"

void step_begin(const struct access *access)
{
    if (access_listener)
        access_listener->before(access);
    /* Only now, since another thread may just have freed it. */
    if (arena_is_freed(access->address))
        heap_report_use_after_free(access);
}

void step_end(const struct access *access)
{
    if (access_listener)
        access_listener->after(access);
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

void step_library_call(const char *function, const volatile void *object, const void *code)
{
    if (step_is_quiet(object))
        return;

    const struct access access = {ACCESS_LIBRARY_CALL, (volatile void *)object, .code = code,
                                  .function = function};

    step_begin(&access);
    step_end(&access);
}
