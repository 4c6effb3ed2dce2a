/* Sorts the rows of a counts file into experiments, which must never be pooled. */
#ifndef REPORT_IMPORT_EXPERIMENTS_H
#define REPORT_IMPORT_EXPERIMENTS_H

#include "record/summary.h"
#include "report/import/header.h"

enum { COUNTS_MAX_EXPERIMENTS = 1000 };

/* The fields of a row, by column. They point into the file's text. */
struct row_fields {
    struct field at[COLUMN_COUNT];
};

/* Start from all zeros. keys[i] is the first row of findings.summaries[i]. */
struct experiment_set {
    struct findings findings;
    struct row_fields *keys;
    size_t latest;
};

/*
 * The summary that the row belongs to. A new one takes its names from the row.
 * NULL if there would be too many, or if memory ran out.
 */
struct summary *experiments_find(struct experiment_set *set, const struct row_fields *row);

/* Names each experiment by the label, and by the columns in which the experiments differ. */
void experiments_name(struct experiment_set *set, const char *label);

#endif
