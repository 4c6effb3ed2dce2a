#include "engine/check/table.h"

#include "engine/child/verdict.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 64 };

void *resize_array(void *array, size_t count, size_t size)
{
    void *const resized = reallocarray(array, count ? count : 1, size);

    if (!resized)
        verdict_give(OUTCOME_ERROR, "no memory to be had for checking the history");
    return resized;
}

static struct table_slot *slot_for(const struct table *table, uint64_t key)
{
    size_t index = (size_t)(key >> 1) & (table->capacity - 1);

    while (table->slots[index].key != 0 && table->slots[index].key != key)
        index = (index + 1) & (table->capacity - 1);
    return &table->slots[index];
}

const uint64_t *table_find(const struct table *table, uint64_t key)
{
    const struct table_slot *const slot = table->count != 0 ? slot_for(table, key) : NULL;

    return slot && slot->key != 0 ? &slot->value : NULL;
}

static void grow(struct table *table)
{
    const struct table old = *table;

    table->capacity = old.capacity != 0 ? 2 * old.capacity : FIRST_CAPACITY;
    table->slots = resize_array(NULL, table->capacity, sizeof *table->slots);
    memset(table->slots, 0, table->capacity * sizeof *table->slots);
    for (size_t index = 0; index < old.capacity; index++) {
        if (old.slots[index].key != 0)
            *slot_for(table, old.slots[index].key) = old.slots[index];
    }
    free(old.slots);
}

void table_add(struct table *table, uint64_t key, uint64_t value)
{
    if (2 * table->count >= table->capacity)
        grow(table);

    struct table_slot *const slot = slot_for(table, key);

    if (slot->key == 0) {
        *slot = (struct table_slot){key, value};
        table->count++;
    }
}

void table_release(struct table *table)
{
    free(table->slots);
    *table = (struct table){0};
}
