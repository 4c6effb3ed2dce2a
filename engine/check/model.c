#include "engine/check/model.h"

#include <stdlib.h>
#include <string.h>

static uint64_t hash_words(const uint64_t *words, uint32_t count)
{
    uint64_t hash = 0;

    /* Zero words add nothing, so the first state is 0, and a mostly empty one is quick. */
    for (uint32_t index = 0; index < count; index++) {
        if (words[index] != 0)
            hash += scramble(scramble(words[index]) + index);
    }
    return hash;
}

static uint64_t *scratch(struct model *model)
{
    if (model->used + model->words > model->capacity) {
        model->capacity = 2 * model->used + model->words;
        model->store = resize_array(model->store, model->capacity, sizeof *model->store);
    }
    return model->store + model->used;
}

enum reusectl_effect model_try_wide(struct model *model, uint64_t *state, const struct call *call)
{
    const size_t bytes = model->words * sizeof *model->store;
    uint64_t *const words = scratch(model);

    if (*state == 0)
        memset(words, 0, bytes);
    else
        memcpy(words, model->store + *table_find(&model->places, *state), bytes);

    const enum reusectl_effect effect =
        model->function(words, call->operation, call->argument, call->result);

    if (effect == REUSECTL_CHANGED)
        *state = hash_words(words, model->words);
    return effect;
}

bool model_keep(struct model *model, uint64_t before, const struct call *call)
{
    uint64_t state = before;

    if (model->words <= 1 || model_try_wide(model, &state, call) != REUSECTL_CHANGED ||
        state == 0 || table_find(&model->places, state))
        return true;
    if ((model->used + model->words) * sizeof *model->store > model->most_bytes)
        return false;
    table_add(&model->places, state, model->used);
    model->used += model->words;
    return true;
}

void model_release(struct model *model)
{
    table_release(&model->places);
    free(model->store);
    model->store = NULL;
    model->used = model->capacity = 0;
}
