/*
 * A hash table of records about the workload's memory. Memory is divided into granules, each as
 * large as the largest atomic word. A record concerns some bytes of one granule, and a granule may
 * have many records. Their order does not depend on where the granule lies, so runs repeat.
 */
#ifndef ENGINE_SIM_MEMORY_ADDRESS_MAP_H
#define ENGINE_SIM_MEMORY_ADDRESS_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GRANULE_SIZE = 16 };

/* Some bytes of one granule. */
struct extent {
    uintptr_t granule; /* its address */
    uint16_t bytes;    /* a bit for each */
};

/* The first member of a record. */
struct map_entry {
    struct map_entry *next;
    struct extent extent;
};

/* A zeroed one is empty. */
struct address_map {
    struct map_entry **buckets;
    size_t capacity; /* 0, or a power of two */
    size_t count;
};

/* The part of a range that lies in its first granule. The size must not be 0. */
static inline struct extent first_extent(uintptr_t address, size_t size)
{
    const uint32_t offset = address % GRANULE_SIZE;
    const uint32_t bytes = size < GRANULE_SIZE ? (1U << size) - 1 : UINT16_MAX;

    return (struct extent){address - offset, (uint16_t)(bytes << offset)};
}

static inline uintptr_t extent_start(struct extent extent)
{
    return extent.granule + (uintptr_t)__builtin_ctz(extent.bytes);
}

static inline void *extent_pointer(struct extent extent)
{
    return (void *)extent_start(extent); /* NOLINT(performance-no-int-to-ptr) */
}

/* From its first byte to its last. */
static inline size_t extent_size(struct extent extent)
{
    return (size_t)(32 - __builtin_clz(extent.bytes) - __builtin_ctz(extent.bytes));
}

void map_insert(struct address_map *map, struct map_entry *entry);
/* Some record that shares a byte with the extent, or NULL. */
struct map_entry *map_find(const struct address_map *map, struct extent extent);

/*
 * Is given a record, and those of its bytes that lie in the range. If it returns false, the record
 * leaves the map, and the visitor may have freed it.
 */
typedef bool map_visitor(struct map_entry *entry, uint16_t bytes, void *context);

/* Visits the records that overlap a range, in a time bounded by the map's size too. */
void map_visit(struct address_map *map, uintptr_t address, size_t size, map_visitor *visit,
               void *context);
void map_visit_all(struct address_map *map, map_visitor *visit, void *context);

#endif
