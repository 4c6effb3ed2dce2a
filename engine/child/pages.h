/* Memory straight from the kernel. A trial that is refused some is spoiled. */
#ifndef ENGINE_CHILD_PAGES_H
#define ENGINE_CHILD_PAGES_H

#include <stddef.h>

/* Fresh zeroed pages, which cost nothing until they are touched. */
void *child_map(size_t size);
/* Fresh zeroed memory, on huge pages where the kernel has them. */
void *memory_map_huge(size_t size);

enum { HUGE_PAGE = 2 << 20 };

#endif
