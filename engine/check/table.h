/* A hash table from hashes to numbers, and the memory of the history checkers. */
#ifndef ENGINE_CHECK_TABLE_H
#define ENGINE_CHECK_TABLE_H

#include <reusectl/workload.h>

/* It starts zeroed. Keys are well mixed, and not 0. */
struct table {
    struct table_slot {
        uint64_t key;
        uint64_t value;
    } * slots;
    size_t capacity; /* a power of two */
    size_t count;
};

/* NULL if the key is absent. */
const uint64_t *table_find(const struct table *table, uint64_t key);
/* Does nothing if the key is present. */
void table_add(struct table *table, uint64_t key, uint64_t value);
/* Leaves it empty. */
void table_release(struct table *table);

/* Like reallocarray(), but the trial is spoiled if there is no memory. */
void *resize_array(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

static inline uint64_t scramble(uint64_t value)
{
    return reusectl_random(&value);
}

#endif
