/* Rows of single trials. */
#ifndef DB_TRIALS_H
#define DB_TRIALS_H

#include "db/sql.h"
#include "db/uid.h"

struct trial_row {
    int64_t row;
    struct uid uid;
    int64_t setup;
    int64_t soak; /* 0 for none */
    struct trial trial;
};

/* Within a transaction. False if a trial of that id is there already. */
bool trial_insert(struct db *db, const struct trial_row *row);

/*
 * Visits the trials, oldest first, outside any transaction: rows are read a page at a time, so that
 * no writer waits for longer than one page takes. The visitor returns false to end the walk.
 */
bool trials_walk(struct db *db, int64_t since_ms,
                 bool (*visit)(void *context, const struct trial_row *row), void *context,
                 struct problem *problem);

#endif
