/* A copy of every region of a run's state, one after the other. */
#ifndef ENGINE_SIM_IMAGE_H
#define ENGINE_SIM_IMAGE_H

#include "engine/child/state.h"

#include <stdbool.h>

/* A region's extent at one moment. A workload's is widened to whole words of 16 bytes. */
struct image_part {
    enum state_owner owner;
    char *start;
    size_t size;
    size_t offset; /* of its copy */
};

/* Start from all zeros. The buffer is kept from one save to the next. */
struct image {
    uint32_t count;
    struct image_part parts[MAX_STATE_REGIONS];
    char *bytes;
    size_t size;
    size_t capacity;
};

void image_save(struct image *image);
void image_restore(const struct image *image);

/* Adds memory that is in no region, such as part of a stack. */
void image_add(struct image *image, char *start, size_t size);

/* Whether every region still has the extent that it had. */
bool image_has_same_extent(const struct image *image);
/* Whether the state is just as it was saved. */
bool image_is_current(const struct image *image);

/* Whether the address lies in the workload's own memory. */
bool is_workload_memory(const volatile void *address);

#endif
