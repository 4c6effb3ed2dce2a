/* An array on which each operation reads k random words, and tries one k-CAS on them. */
#ifndef WORKLOADS_KCAS_ARRAY_H
#define WORKLOADS_KCAS_ARRAY_H

#include "workloads/array.h"

#include <reusectl/kcas.h>

/* One worker's. */
struct kcas_handle {
    struct reusectl_kcas kcas;
    struct reclaimer *reclaimer;
};

struct kcas_array {
    struct array array;
    struct kcas_handle *handles;
    uint32_t threads;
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
    struct reclaimer *const reclaimers = reclaimers_new(config->threads);
    struct reusectl_kcas kcas;

    if (reusectl_kcas_init(&kcas, config->threads, config->k, config->bits) != REUSECTL_OK)
        return NULL;
    join_every_slot(&kcas.pool);
    self->handles = reusectl_reserve(config->threads * sizeof *self->handles);
    for (uint32_t index = 0; index < config->threads; index++) {
        pool_use_reclaimer(&kcas.pool, &reclaimers[index]);
        pool_use_reclaimer(&kcas.dcss.pool, &reclaimers[index]);
        self->handles[index] = (struct kcas_handle){kcas, &reclaimers[index]};
    }
    array_init(&self->array, config->size, number);
    self->threads = config->threads;
    self->k = config->k;
    return self;
}

REUSECTL_INLINE uint64_t kcas_array_index(const struct kcas_array *self,
                                          const struct reusectl_kcas_entry *entry)
{
    return (uint64_t)(entry->word - self->array.words);
}

/* Begins an operation: picks k different words and reads them. Each new value is the old one. */
REUSECTL_INLINE void kcas_array_read(const struct kcas_array *self, struct reusectl_worker *worker,
                                     struct reusectl_kcas_entry *entries, kcas_reader *read)
{
    const struct kcas_handle *const handle = &self->handles[worker->index];

    for (uint32_t picked = 0; picked < self->k;) {
        _Atomic uint64_t *const word =
            &self->array.words[reusectl_below(&worker->random, self->array.size)];
        bool taken = false;

        array_prefetch(word);
        for (uint32_t earlier = 0; earlier < picked; earlier++)
            taken |= entries[earlier].word == word;
        entries[picked].word = word;
        picked += !taken;
    }
    reclaimer_enter(handle->reclaimer);
    for (struct reusectl_kcas_entry *entry = entries; entry < entries + self->k; entry++) {
        entry->expected = entry->desired = read(&handle->kcas, worker->index, entry->word);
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

/* Ends the operation. */
REUSECTL_INLINE bool kcas_array_swap(const struct kcas_array *self,
                                     const struct reusectl_worker *worker,
                                     const struct reusectl_kcas_entry *entries, kcas_swapper *swap)
{
    if (REUSECTL_WANTED(REUSECTL_EVENT_SAY))
        kcas_array_say(self, entries);

    const struct kcas_handle *const handle = &self->handles[worker->index];
    const bool swapped = swap(&handle->kcas, worker->index, entries, self->k) == REUSECTL_OK;

    reclaimer_leave(handle->reclaimer);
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
    const struct reusectl_kcas *const kcas = &self->handles->kcas;

    return skip_in_pool(&kcas->pool, tag) || skip_in_pool(&kcas->dcss.pool, tag);
}

static inline bool kcas_array_name_value(const void *state, const void *where, uint64_t value,
                                         char *text, size_t size)
{
    static const char *const states[] = {"Undecided", "Succeeded", "Failed", "corrupt"};
    const struct kcas_array *const self = state;

    if (lies_in_pool(where, &self->handles->kcas.pool))
        return snprintf(text, size, "%s", states[value & REUSECTL_KCAS_STATE]) > 0;
    return array_name_value(state, where, value, text, size);
}

static inline uint64_t kcas_array_descriptor_bytes(const void *state)
{
    const struct kcas_array *const self = state;
    uint64_t bytes = 0;

    for (uint32_t index = 0; index < self->threads; index++) {
        const struct reusectl_kcas *const kcas = &self->handles[index].kcas;

        bytes += footprint(&kcas->pool, &kcas->dcss.pool);
    }
    return bytes;
}

#define KCAS_ARRAY_CALLBACKS                                                                      \
    ARRAY_CALLBACKS, .enter = RECLAIMER_JOIN, .leave = RECLAIMER_PART,                            \
                     .traits = REUSECTL_USES_K | DESCRIPTOR_TRAITS | RECLAIMER_TRAITS,            \
                     .step = DESCRIPTOR_STEP, .descriptors = DESCRIPTORS_NAME,                    \
                     .tag_names = {[REUSECTL_DCSS_KIND] = "dcss", [REUSECTL_KCAS_KIND] = "kcas"}, \
                     .skip_ahead = kcas_array_skip_ahead, .name_value = kcas_array_name_value,    \
                     .descriptor_bytes = kcas_array_descriptor_bytes

#endif
