#include "record/trial.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    const char *summary;
} schedules[SCHEDULE_COUNT] = {
    [SCHEDULE_CHAOS] = {"chaos", "real threads, with seeded stalls injected at probe points"},
    [SCHEDULE_NATIVE] = {"native", "real threads, nothing injected"},
    [SCHEDULE_SIM] = {"sim", "simulated threads; a seed fixes the whole run"},
};

const char *schedule_name(enum schedule schedule)
{
    return schedules[schedule].name;
}

const char *schedule_summary(enum schedule schedule)
{
    return schedules[schedule].summary;
}

bool schedule_parse(const char *name, enum schedule *schedule)
{
    for (enum schedule each = 0; each < SCHEDULE_COUNT; each++) {
        if (strcasecmp(name, schedules[each].name) == 0) {
            *schedule = each;
            return true;
        }
    }
    return false;
}

const char *memory_model_name(enum memory_model memory)
{
    return memory == MEMORY_C11 ? "c11" : "sc";
}

const char *outcome_name(enum outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {
        [OUTCOME_OK] = "ok",
        [OUTCOME_CHECKSUM] = "checksum",
        [OUTCOME_STRUCTURE] = "structure",
        [OUTCOME_HISTORY] = "history",
        [OUTCOME_HANG] = "hang",
        [OUTCOME_FAULT] = "fault",
        [OUTCOME_ERROR] = "error",
        [OUTCOME_RACE] = "race",
    };

    return names[outcome];
}

bool outcome_is_failure(enum outcome outcome)
{
    return outcome != OUTCOME_OK && outcome != OUTCOME_ERROR;
}

bool same_experiment(const struct experiment *one, const struct experiment *other)
{
    return one->schedule == other->schedule && one->method == other->method &&
           one->threads == other->threads && one->duration_ns == other->duration_ns &&
           one->operations == other->operations && one->size == other->size && one->k == other->k &&
           one->updates == other->updates && one->memory == other->memory &&
           strcmp(one->ignored_races, other->ignored_races) == 0 &&
           strcmp(one->workload, other->workload) == 0 && strcmp(one->build, other->build) == 0 &&
           strcmp(one->descriptors, other->descriptors) == 0 &&
           strcmp(one->nodes, other->nodes) == 0;
}
