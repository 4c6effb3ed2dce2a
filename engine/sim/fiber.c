#include "engine/sim/fiber.h"

#include "engine/sanitizers.h"
#include "engine/sim/fiber/jump.h"
#include "engine/sim/fiber/threads.h"

#include <stdbool.h>

#ifdef CHECKS_ADDRESSES
#include <sanitizer/common_interface_defs.h>
#endif
#ifdef CHECKS_RACES
#include <sanitizer/tsan_interface.h>
#endif

static bool uses_real_threads;

void fiber_use_real_threads(void)
{
    uses_real_threads = true;
}

void fiber_init(struct fiber *fiber, void *stack, size_t size, void (*entry)(void))
{
    *fiber = (struct fiber){.stack = stack, .stack_size = size, .entry = entry};
    if (uses_real_threads) {
        fiber_thread_start(fiber);
        return;
    }
    fiber->stack_pointer = jump_prepare((char *)stack + size, entry);
#ifdef CHECKS_RACES
    fiber->race_context = __tsan_create_fiber(0);
#endif
}

void fiber_begin(struct fiber *from)
{
#ifdef CHECKS_ADDRESSES
    if (!uses_real_threads)
        __sanitizer_finish_switch_fiber(NULL, &from->stack, &from->stack_size);
#endif
    (void)from;
}

uint32_t fiber_switch(struct fiber *from, struct fiber *to, uint32_t message)
{
    if (uses_real_threads)
        return fiber_thread_switch(from, to, message);
#ifdef CHECKS_RACES
    from->race_context = __tsan_get_current_fiber();
    __tsan_switch_to_fiber(to->race_context, 0);
#endif
#ifdef CHECKS_ADDRESSES
    void *fake_stack;

    __sanitizer_start_switch_fiber(&fake_stack, to->stack, to->stack_size);
#endif
    message = fiber_jump(&from->stack_pointer, to->stack_pointer, message);
#ifdef CHECKS_ADDRESSES
    __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
#endif
    return message;
}
