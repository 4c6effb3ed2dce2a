/*
 * dlopen() takes no address, but the kernel gives each mapping the highest gap that it fits. So
 * the gaps above the executable are reserved for the moment, which takes no memory.
 */
#include "engine/load/near.h"

#include "engine/sanitizers.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

enum { LARGEST_LOG = 45, SMALLEST_LOG = 14, MOST_RESERVATIONS = 128 };

struct reservation {
    void *start;
    size_t size;
};

/* The sanitizers lay the address space out themselves. Other processors have not been measured. */
static bool can_load_below(uintptr_t executable)
{
#if defined(__x86_64__) && !defined(CHECKS_ADDRESSES) && !defined(CHECKS_RACES)
    return executable >> LARGEST_LOG != 0;
#else
    (void)executable;
    return false;
#endif
}

/* Returns how many reservations it made. It makes none under a limit on the address space. */
static size_t reserve_above(uintptr_t floor, struct reservation *reservations)
{
    size_t count = 0;

    for (uint32_t log = LARGEST_LOG; log >= SMALLEST_LOG && count < MOST_RESERVATIONS;) {
        const size_t size = (size_t)1 << log;
        void *const start =
            mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

        if (start == MAP_FAILED)
            break;
        if ((uintptr_t)start > floor) {
            reservations[count++] = (struct reservation){start, size};
        } else {
            munmap(start, size);
            log--;
        }
    }
    return count;
}

void *dlopen_near(const char *path, int flags)
{
    const uintptr_t executable = (uintptr_t)dlopen_near;
    struct reservation reservations[MOST_RESERVATIONS];
    const size_t count = can_load_below(executable) ? reserve_above(executable, reservations) : 0;
    void *const handle = dlopen(path, flags);

    for (size_t index = 0; index < count; index++)
        munmap(reservations[index].start, reservations[index].size);
    return handle;
}
