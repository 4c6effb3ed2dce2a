#include "engine/sim/image.h"

#include "engine/child/verdict.h"

#include <stdlib.h>
#include <string.h>

static struct image_part extent_of(const struct state_region *region)
{
    const size_t unit = region->owner == STATE_OF_WORKLOAD ? 16 : 8;
    const size_t before = (uintptr_t)region->start % unit;
    const size_t size = before + (region->used ? *region->used : region->size);

    return (struct image_part){region->owner, region->start - before,
                               (size + unit - 1) / unit * unit, 0};
}

void image_add(struct image *image, char *start, size_t size)
{
    if (size > image->capacity - image->size) {
        image->capacity = 2 * (image->size + size);
        image->bytes = realloc(image->bytes, image->capacity);
        if (!image->bytes)
            verdict_give(OUTCOME_ERROR, "no memory to be had for a snapshot");
    }
    if (size != 0)
        memcpy(image->bytes + image->size, start, size);
    image->size += size;
}

void image_save(struct image *image)
{
    const struct state_region *const regions = state_regions(&image->count);

    image->size = 0;
    for (uint32_t index = 0; index < image->count; index++) {
        struct image_part *const part = &image->parts[index];

        *part = extent_of(&regions[index]);
        part->offset = image->size;
        image_add(image, part->start, part->size);
    }
}

void image_restore(const struct image *image)
{
    uint32_t count;
    const struct state_region *const regions = state_regions(&count);

    /* The first region holds the sizes of the others, so it is restored last. */
    for (uint32_t index = count; index-- > 0;) {
        const struct image_part now = extent_of(&regions[index]);
        const size_t saved = index < image->count ? image->parts[index].size : 0;

        if (regions[index].used && now.size > saved)
            memset(now.start + saved, 0, now.size - saved);
        if (saved != 0)
            memcpy(now.start, image->bytes + image->parts[index].offset, saved);
    }
}

bool image_has_same_extent(const struct image *image)
{
    uint32_t count;
    const struct state_region *const regions = state_regions(&count);

    if (count != image->count)
        return false;
    for (uint32_t index = 0; index < count; index++) {
        if (extent_of(&regions[index]).size != image->parts[index].size)
            return false;
    }
    return true;
}

bool image_is_current(const struct image *image)
{
    if (!image_has_same_extent(image))
        return false;
    for (const struct image_part *part = image->parts; part < image->parts + image->count; part++) {
        if (part->size != 0 && memcmp(part->start, image->bytes + part->offset, part->size) != 0)
            return false;
    }
    return true;
}

bool is_workload_memory(const volatile void *address)
{
    uint32_t count;
    const struct state_region *const regions = state_regions(&count);

    for (uint32_t index = 0; index < count; index++) {
        const struct image_part part = extent_of(&regions[index]);

        if (part.owner == STATE_OF_WORKLOAD &&
            (uintptr_t)address - (uintptr_t)part.start < part.size)
            return true;
    }
    return false;
}
