/* The model's allocator. It reuses what is freed, since every snapshot copies all that it took. */
#ifndef ENGINE_SIM_MEMORY_POOL_H
#define ENGINE_SIM_MEMORY_POOL_H

#include <stddef.h>

/* The block is zeroed, and aligned to 16 bytes. */
void *pool_alloc(size_t size);
/* The block may be NULL. */
void pool_free(void *block, size_t size);
/* Returns a block of the new size, which is no less, with the old contents and then zeros. */
void *pool_grow(void *block, size_t size, size_t new_size);
size_t pool_bytes_in_use(void);

#endif
