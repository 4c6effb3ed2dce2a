#include "engine/sim/memory/address_map.h"

#include "engine/sim/memory/pool.h"

enum { LEAST_CAPACITY = 16 };

static struct map_entry **bucket_of(const struct address_map *map, uintptr_t granule)
{
    const uint64_t hash = granule / GRANULE_SIZE * UINT64_C(0x9e3779b97f4a7c15);

    return &map->buckets[hash >> 32 & (map->capacity - 1)];
}

static void link_entry(struct address_map *map, struct map_entry *entry)
{
    struct map_entry **const bucket = bucket_of(map, entry->extent.granule);

    entry->next = *bucket;
    *bucket = entry;
}

static void grow(struct address_map *map)
{
    const struct address_map old = *map;

    map->capacity = old.capacity ? 2 * old.capacity : LEAST_CAPACITY;
    map->buckets = pool_alloc(map->capacity * sizeof(struct map_entry *));
    for (size_t index = 0; index < old.capacity; index++) {
        for (struct map_entry *entry = old.buckets[index], *next; entry; entry = next) {
            next = entry->next;
            link_entry(map, entry);
        }
    }
    pool_free(old.buckets, old.capacity * sizeof(struct map_entry *));
}

void map_insert(struct address_map *map, struct map_entry *entry)
{
    if (map->count++ == map->capacity)
        grow(map);
    link_entry(map, entry);
}

struct map_entry *map_find(const struct address_map *map, struct extent extent)
{
    struct map_entry *entry = map->count ? *bucket_of(map, extent.granule) : NULL;

    while (entry &&
           !(entry->extent.granule == extent.granule && (entry->extent.bytes & extent.bytes)))
        entry = entry->next;
    return entry;
}

/* The bytes of an extent from the address `first` up to and including `last`. */
static uint16_t bytes_within(struct extent extent, uintptr_t first, uintptr_t last)
{
    if (last < extent.granule || first > extent.granule + (GRANULE_SIZE - 1))
        return 0;

    const uintptr_t start = first > extent.granule ? first : extent.granule;
    const uintptr_t beyond_start = last - start < GRANULE_SIZE ? last - start : GRANULE_SIZE;

    return extent.bytes & first_extent(start, beyond_start + 1).bytes;
}

static void visit_bucket(struct address_map *map, struct map_entry **link, uintptr_t first,
                         uintptr_t last, map_visitor *visit, void *context)
{
    while (*link) {
        struct map_entry *const entry = *link;
        struct map_entry *const next = entry->next;
        const uint16_t bytes = bytes_within(entry->extent, first, last);

        if (bytes == 0 || visit(entry, bytes, context)) {
            link = &entry->next;
        } else {
            *link = next;
            map->count--;
        }
    }
}

void map_visit(struct address_map *map, uintptr_t address, size_t size, map_visitor *visit,
               void *context)
{
    const uintptr_t last = address + (size - 1);

    if (map->count == 0 || size == 0)
        return;
    if (size / GRANULE_SIZE > map->capacity) {
        for (size_t index = 0; index < map->capacity; index++)
            visit_bucket(map, &map->buckets[index], address, last, visit, context);
        return;
    }
    for (uintptr_t start = address, end; start - address < size; start = end + 1) {
        end = start | (GRANULE_SIZE - 1);
        visit_bucket(map, bucket_of(map, start), start, end < last ? end : last, visit, context);
    }
}

void map_visit_all(struct address_map *map, map_visitor *visit, void *context)
{
    map_visit(map, 0, SIZE_MAX, visit, context);
}
