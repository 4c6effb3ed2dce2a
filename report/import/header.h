/* The header row of a counts file: where it is, how it is separated, and what its columns mean. */
#ifndef REPORT_IMPORT_HEADER_H
#define REPORT_IMPORT_HEADER_H

#include "report/import/delimited.h"

enum column {
    /* Every table needs these. */
    COLUMN_BITS,
    COLUMN_TRIALS,
    COLUMN_FAILURES,

    /* Any table may have these. From COLUMN_WORKLOAD on, they tell experiments apart. */
    COLUMN_UNDECIDED,
    COLUMN_WORKLOAD,
    COLUMN_SCHEDULE,
    COLUMN_THREADS,

    /* These count only in a table that reusectl wrote, where their meaning is known. */
    COLUMN_MEMORY,
    COLUMN_IGNORED_RACES,
    COLUMN_TRIAL_SECONDS,
    COLUMN_TRIAL_OPERATIONS,
    COLUMN_SIZE,
    COLUMN_K,
    COLUMN_UPDATES,
    COLUMN_DESCRIPTORS,
    COLUMN_NODES,
    COLUMN_BUILD,
    COLUMN_METHOD,
    COLUMN_HOST,
    COLUMN_CPU,
    COLUMN_CORES,
    COLUMN_FIXED_WIDTH,

    /* These too, but they are counts again. */
    COLUMN_OPERATIONS,
    COLUMN_WRAPS,
    COLUMN_COUNT,

    REQUIRED_COLUMNS = COLUMN_UNDECIDED,
    FIRST_KEY = COLUMN_WORKLOAD,
    FIRST_OWN = COLUMN_MEMORY,
    END_OF_KEYS = COLUMN_OPERATIONS,
};

struct header {
    struct cursor after;
    size_t fields;
    size_t position[COLUMN_COUNT];
    uint32_t mentions[COLUMN_COUNT];
    uint32_t named; /* how many of the required columns it has */
    size_t numbers; /* fields that are counts */
    bool is_own;    /* reusectl wrote it */
};

const char *column_name(enum column column);

/* Reads the row at the cursor as if it were a header. */
struct header header_read(struct cursor cursor, char separator);

/*
 * Finds the header, passing over titles but not over counts, which would be lost. If there is
 * none, this gives the row that came nearest. `line` receives the row's line.
 */
struct header header_find(struct cursor cursor, uint32_t *line);

#endif
