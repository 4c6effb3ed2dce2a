#include "engine/child/pages.h"

#include "engine/child/verdict.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

void *child_map(size_t size)
{
    void *const pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (pages == MAP_FAILED)
        verdict_give(OUTCOME_ERROR, "no memory to be had: %s", strerror(errno));
    return pages;
}

void *memory_map_huge(size_t size)
{
    char *const pages = child_map(size + HUGE_PAGE);
    char *const aligned = pages + (-(uintptr_t)pages & (HUGE_PAGE - 1));

    madvise(aligned, size, MADV_HUGEPAGE);
    return aligned;
}
