#include "engine/check/checkpoint.h"

#include <stdlib.h>
#include <string.h>

static bool is_same_call(const struct call *one, const struct call *other)
{
    return one->object == other->object && one->operation == other->operation &&
           one->argument == other->argument && one->result == other->result &&
           one->thread == other->thread && one->began == other->began;
}

/* False if there is no such call. */
static bool remove_call(struct call *calls, uint32_t count, uint32_t cut, const struct call *wanted)
{
    uint32_t index = 0;

    while (index < count && !is_same_call(&calls[index], wanted))
        index++;
    if (index == count)
        return false;
    memmove(&calls[index], &calls[index + 1], (count - index - 1) * sizeof *calls);
    for (uint32_t each = index; each < count - 1; each++)
        calls[each].began -= calls[each].began > cut + index;
    return true;
}

bool checkpoint_accepts(const struct boundary *boundary, uint32_t cut, struct model *model,
                        const struct call_log *log)
{
    uint32_t count = log->count - cut;
    struct call *const ending = resize_array(NULL, count, sizeof *ending);
    const struct call *unexplained;
    bool accepted = true;

    memcpy(ending, log->calls + cut, count * sizeof *ending);
    for (size_t each = 0; each < boundary->early_count && accepted; each++) {
        accepted = remove_call(ending, count, cut, &boundary->early[each]);
        count -= accepted;
    }
    for (uint32_t each = 0; each < count; each++)
        ending[each].began -= ending[each].began > cut ? cut : ending[each].began;

    const struct call_log rest = {.calls = ending, .count = count};
    const struct linearize_request request = {.model = model, .log = &rest, .from = boundary};

    accepted = accepted && linearize(&request, &unexplained) == LINEARIZE_YES;
    free(ending);
    return accepted;
}
