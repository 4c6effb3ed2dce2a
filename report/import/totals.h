/*
 * Tells a row of totals from a row of counts. Read as counts, "Total,36,80000,31890" would be a
 * width of 36 bits. A row is passed over only if its sums prove what it is.
 */
#ifndef REPORT_IMPORT_TOTALS_H
#define REPORT_IMPORT_TOTALS_H

#include "report/import/delimited.h"

struct sums {
    uint64_t rows;
    uint64_t bits;
    uint64_t trials;
    uint64_t failures;
};

enum row_label {
    LABEL_NONE,
    LABEL_MAYBE_TOTAL, /* such as "all", which could name a run too */
    LABEL_TOTAL,
    LABEL_STATISTIC, /* such as "average" */
};

enum row_label label_of(struct field field);

/* Start from all zeros. */
struct totals {
    struct sums table;   /* of all rows of counts so far */
    struct sums section; /* of those since the last row of totals */
};

/* Each takes the sums of a single row. */
void totals_add(struct totals *totals, struct sums row);
/* The row's trials and failures are the sums of the table or of the section. */
bool totals_match(const struct totals *totals, struct sums row);
/* The row matches in a way that real counts hardly would, whatever its label. */
bool totals_suspect(const struct totals *totals, struct sums row);

#endif
