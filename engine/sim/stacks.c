#include "engine/sim/stacks.h"

#include "engine/child/pages.h"
#include "record/trial.h"

#include <pthread.h>
#include <sys/mman.h>

/* The guard is wide, so that a large frame cannot step over it into another thread's stack. */
enum { GUARD_SIZE = 1 << 20, LARGEST_STACK = 1 << 28 };

static size_t default_stack_size(void)
{
    pthread_attr_t attributes;
    size_t size = 0;

    pthread_attr_init(&attributes);
    pthread_attr_getstacksize(&attributes, &size);
    pthread_attr_destroy(&attributes);
    return size < LARGEST_STACK ? size : LARGEST_STACK;
}

char *stack_of_thread(uint32_t index, size_t *size)
{
    static char *stacks[MAX_THREADS];

    *size = default_stack_size();
    if (!stacks[index]) {
        char *const guard = child_map(GUARD_SIZE + *size);

        /* A stack's first push would otherwise clear a whole huge page. */
        madvise(guard, GUARD_SIZE + *size, MADV_NOHUGEPAGE);
        mprotect(guard, GUARD_SIZE, PROT_NONE);
        stacks[index] = guard + GUARD_SIZE;
    }
    return stacks[index];
}
