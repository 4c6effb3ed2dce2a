/* An array on which each operation reads k random words, and tries one k-CAS on them. */
#ifndef WORKLOADS_KCAS_ARRAY_H
#define WORKLOADS_KCAS_ARRAY_H

#include "workloads/array.h"

#include <reusectl/kcas.h>

/* A source file may choose another call than the paper's k-CAS, and give that flavour a name. */
#ifndef KCAS_SWAPPER
#define KCAS_SWAPPER reusectl_kcas
#define KCAS_FLAVOUR DESCRIPTORS_NAME
#endif

/* One worker's. */
struct kcas_handle {
    struct reusectl_kcas kcas;
    struct reclaimer *reclaimer;
    uint32_t slot;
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
    pool_move_to_engine(&kcas.pool);
    pool_move_to_engine(&kcas.dcss.pool);
    join_every_slot(&kcas.pool);
    self->handles = reusectl_reserve(config->threads * sizeof *self->handles);
    for (uint32_t index = 0; index < config->threads; index++) {
        pool_use_reclaimer(&kcas.pool, &reclaimers[index]);
        pool_use_reclaimer(&kcas.dcss.pool, &reclaimers[index]);
        self->handles[index] = (struct kcas_handle){kcas, &reclaimers[index], index};
    }
    array_init(&self->array, config->size, number);
    self->threads = config->threads;
    self->k = config->k;
    return self;
}

/* Picks k different words, in any order. */
REUSECTL_SLOW_PATH void kcas_array_pick(struct array array, uint64_t *random, uint32_t k,
                                        int32_t *indexes)
{
    for (uint32_t picked = 0; picked < k;) {
        const int32_t index = (int32_t)reusectl_below(random, array.size);
        bool taken = false;

        for (uint32_t earlier = 0; earlier < picked; earlier++)
            taken |= indexes[earlier] == index;
        indexes[picked] = index;
        picked += !taken;
    }
}

/* Begins an operation: reads the words, and gives each its old value and `step` as its new one. */
REUSECTL_INLINE void kcas_array_read(_Atomic uint64_t *words, const struct kcas_handle *handle,
                                     const int32_t *indexes, uint32_t k, uint64_t step,
                                     struct reusectl_kcas_entry *entries, kcas_reader *read)
{
    const uint32_t slot = handle->slot;

    /* Or gcc warns of entries that were never written. */
    if (k == 0)
        __builtin_unreachable();
    reclaimer_enter(handle->reclaimer);
    REUSECTL_UNROLL(2)
    for (size_t each = 0; each < k; each++) {
        const uint32_t index = (uint32_t)indexes[each];
        const uint64_t value = read(&handle->kcas, slot, &words[index]);

        entries[each] = (struct reusectl_kcas_entry){&words[index], value, value + step};
        reusectl_log_call(index, ARRAY_READ, 0, reusectl_decode(value));
    }
}

REUSECTL_SLOW_PATH void kcas_array_say(const _Atomic uint64_t *words,
                                       const struct reusectl_kcas_entry *entries, uint32_t k)
{
    char text[128] = "";
    size_t length = 0;

    for (uint32_t index = 0; index < k && length < sizeof text; index++)
        length += (size_t)snprintf(
            text + length, sizeof text - length, "%sword[%td] %" PRIu64 " to %" PRIu64,
            index ? ", " : "", entries[index].word - words,
            reusectl_decode(entries[index].expected), reusectl_decode(entries[index].desired));
    REUSECTL_SAY("k-CAS(%s)", text);
}

/* Ends the operation. */
REUSECTL_INLINE bool kcas_array_swap(const _Atomic uint64_t *words,
                                     const struct kcas_handle *handle,
                                     const struct reusectl_kcas_entry *entries, uint32_t k,
                                     kcas_swapper *swap)
{
    if (REUSECTL_LISTENING(REUSECTL_EVENT_SAY))
        kcas_array_say(words, entries, k);

    const bool swapped = swap(&handle->kcas, handle->slot, entries, k) == REUSECTL_OK;

    reclaimer_leave(handle->reclaimer);
    for (uint32_t index = 0; REUSECTL_LISTENING(REUSECTL_EVENT_CALL) && swapped && index < k;
         index++)
        reusectl_log_call((uint64_t)(entries[index].word - words), ARRAY_SWAP,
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
        return snprintf(text, size, "%s%s", states[value & REUSECTL_KCAS_STATE],
                        (value & REUSECTL_KCAS_FAST) ? "+fast" : "") > 0;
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
                     .step = DESCRIPTOR_STEP, .descriptors = KCAS_FLAVOUR,                        \
                     .tag_names = {[REUSECTL_DCSS_KIND] = "dcss", [REUSECTL_KCAS_KIND] = "kcas"}, \
                     .skip_ahead = kcas_array_skip_ahead, .name_value = kcas_array_name_value,    \
                     .descriptor_bytes = kcas_array_descriptor_bytes

#endif
