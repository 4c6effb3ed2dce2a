/* An array on which each operation reads k random words, and tries one k-CAS on them. */
#ifndef WORKLOADS_KCAS_ARRAY_H
#define WORKLOADS_KCAS_ARRAY_H

#include "workloads/array.h"

#include <reusectl/kcas.h>

struct kcas_array {
    struct array array;
    struct reusectl_kcas kcas;
    uint32_t k;
};

/* Chosen at compile time: everything that takes these is inlined. */
typedef uint64_t kcas_reader(const struct reusectl_kcas *kcas, uint32_t slot,
                             const _Atomic uint64_t *word);
typedef enum reusectl_status kcas_swapper(const struct reusectl_kcas *kcas, uint32_t slot,
                                          const struct reusectl_kcas_entry *entries,
                                          uint32_t count);

static inline struct kcas_array *kcas_array_new(const struct reusectl_config *config,
                                                uint64_t number)
{
    struct kcas_array *const self = reusectl_reserve(sizeof *self);

    if (reusectl_kcas_init(&self->kcas, config->threads, config->k, config->bits) != REUSECTL_OK)
        return NULL;
    join_every_slot(&self->kcas.pool);
    array_init(&self->array, config->size, number);
    self->k = config->k;
    return self;
}

REUSECTL_INLINE uint64_t kcas_array_index(const struct kcas_array *self,
                                          const struct reusectl_kcas_entry *entry)
{
    return (uint64_t)(entry->word - self->array.words);
}

/* Picks k different words and reads them. Each entry's new value is its old one. */
REUSECTL_INLINE void kcas_array_read(const struct kcas_array *self, struct reusectl_worker *worker,
                                     struct reusectl_kcas_entry *entries, kcas_reader *read)
{
    for (uint32_t picked = 0; picked < self->k;) {
        _Atomic uint64_t *const word =
            &self->array.words[reusectl_below(&worker->random, self->array.size)];
        bool taken = false;

        for (uint32_t earlier = 0; earlier < picked; earlier++)
            taken |= entries[earlier].word == word;
        entries[picked].word = word;
        picked += !taken;
    }
    for (struct reusectl_kcas_entry *entry = entries; entry < entries + self->k; entry++) {
        entry->expected = entry->desired = read(&self->kcas, worker->index, entry->word);
        reusectl_log_call(kcas_array_index(self, entry), ARRAY_READ, 0,
                          reusectl_decode(entry->expected));
    }
}

REUSECTL_SLOW_PATH void kcas_array_say(const struct kcas_array *self,
                                       const struct reusectl_kcas_entry *entries)
{
    char text[128] = "";
    size_t length = 0;

    for (uint32_t index = 0; index < self->k && length < sizeof text; index++)
        length += (size_t)snprintf(
            text + length, sizeof text - length, "%sword[%" PRIu64 "] %" PRIu64 " to %" PRIu64,
            index ? ", " : "", kcas_array_index(self, &entries[index]),
            reusectl_decode(entries[index].expected), reusectl_decode(entries[index].desired));
    REUSECTL_SAY("k-CAS(%s)", text);
}

REUSECTL_INLINE bool kcas_array_swap(const struct kcas_array *self,
                                     const struct reusectl_worker *worker,
                                     const struct reusectl_kcas_entry *entries, kcas_swapper *swap)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_SAY))
        kcas_array_say(self, entries);

    const bool swapped = swap(&self->kcas, worker->index, entries, self->k) == REUSECTL_OK;

    for (uint32_t index = 0; swapped && index < self->k; index++)
        reusectl_log_call(kcas_array_index(self, &entries[index]), ARRAY_SWAP,
                          reusectl_decode(entries[index].expected),
                          reusectl_decode(entries[index].desired));
    REUSECTL_SAY("k-CAS %s", swapped ? "succeeds" : "fails");
    return swapped;
}

static inline bool kcas_array_skip_ahead(void *state, uint64_t tag)
{
    const struct kcas_array *const self = state;

    return skip_in_pool(&self->kcas.pool, tag) || skip_in_pool(&self->kcas.dcss.pool, tag);
}

static inline bool kcas_array_name_value(const void *state, const void *where, uint64_t value,
                                         char *text, size_t size)
{
    static const char *const states[] = {"Undecided", "Succeeded", "Failed", "corrupt"};
    const struct kcas_array *const self = state;

    if (lies_in_pool(where, &self->kcas.pool))
        return snprintf(text, size, "%s", states[value & REUSECTL_KCAS_STATE]) > 0;
    return array_name_value(state, where, value, text, size);
}

static inline uint64_t kcas_array_descriptor_bytes(const void *state)
{
    const struct kcas_array *const self = state;

    return reusectl_pool_bytes(&self->kcas.pool) + reusectl_pool_bytes(&self->kcas.dcss.pool);
}

#define KCAS_ARRAY_CALLBACKS                                                                      \
    ARRAY_CALLBACKS, .traits = REUSECTL_USES_K, .step = DESCRIPTOR_STEP, .descriptors = "reuse",  \
                     .tag_names = {[REUSECTL_DCSS_KIND] = "dcss", [REUSECTL_KCAS_KIND] = "kcas"}, \
                     .skip_ahead = kcas_array_skip_ahead, .name_value = kcas_array_name_value,    \
                     .descriptor_bytes = kcas_array_descriptor_bytes

#endif
