#include "report/import/experiments.h"

#include "report/write/phrase.h"

#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_SHOWN = 200 };

static bool same_keys(const struct row_fields *one, const struct row_fields *other)
{
    for (enum column column = FIRST_KEY; column < END_OF_KEYS; column++) {
        if (!fields_match(one->at[column], other->at[column]))
            return false;
    }
    return true;
}

static void copy_field(char *text, size_t size, struct field field)
{
    snprintf(text, size, "%.*s", (int)field.length, field.length > 0 ? field.text : "");
}

static struct experiment experiment_of(const struct row_fields *row)
{
    struct experiment experiment = {.fixed_width = field_spells(row->at[COLUMN_FIXED_WIDTH], "1")};

    if (field_spells(row->at[COLUMN_MEMORY], memory_model_name(MEMORY_C11)))
        experiment.memory = MEMORY_C11;
    copy_field(experiment.workload, sizeof experiment.workload, row->at[COLUMN_WORKLOAD]);
    copy_field(experiment.descriptors, sizeof experiment.descriptors, row->at[COLUMN_DESCRIPTORS]);
    copy_field(experiment.ignored_races, sizeof experiment.ignored_races,
               row->at[COLUMN_IGNORED_RACES]);
    return experiment;
}

struct summary *experiments_find(struct experiment_set *set, const struct row_fields *row)
{
    const size_t count = set->findings.summary_count;

    /* Rows of one experiment mostly stand together, so the search starts at the latest. */
    for (size_t step = 0; step < count; step++) {
        const size_t index = (set->latest + step) % count;

        if (same_keys(&set->keys[index], row)) {
            set->latest = index;
            return &set->findings.summaries[index];
        }
    }

    struct row_fields *const keys =
        count < COUNTS_MAX_EXPERIMENTS ? reallocarray(set->keys, count + 1, sizeof *keys) : NULL;
    const struct experiment experiment = experiment_of(row);

    if (!keys)
        return NULL;
    keys[count] = *row;
    set->keys = keys;
    set->latest = count;
    return findings_add(&set->findings, &experiment, NULL);
}

static bool varies(const struct experiment_set *set, enum column column)
{
    for (size_t index = 1; index < set->findings.summary_count; index++) {
        if (!fields_match(set->keys[0].at[column], set->keys[index].at[column]))
            return true;
    }
    return false;
}

void experiments_name(struct experiment_set *set, const char *label)
{
    bool named[COLUMN_COUNT] = {false};

    /* The memory model and the ignored races are in every experiment's title anyway. */
    for (enum column column = FIRST_KEY; column < END_OF_KEYS; column++)
        named[column] =
            column != COLUMN_MEMORY && column != COLUMN_IGNORED_RACES && varies(set, column);
    for (size_t index = 0; index < set->findings.summary_count; index++) {
        struct experiment *const experiment = &set->findings.summaries[index].experiment;
        struct phrase traits = {{0}};

        for (enum column column = FIRST_KEY; column < END_OF_KEYS; column++) {
            const struct field field = set->keys[index].at[column];
            char value[LONGEST_SHOWN];

            if (!named[column] || field.length == 0)
                continue;
            copy_field(value, sizeof value, field);
            if (column == COLUMN_WORKLOAD || column == COLUMN_SCHEDULE)
                phrase_add(&traits, ", %s", value);
            else
                phrase_add(&traits, ", %s %s", column_name(column), value);
        }
        snprintf(experiment->path, sizeof experiment->path, "%.3000s%s", label, traits.text);
    }
}
