/* The tables, and the steps that lead from one version of them to the next. */
#ifndef DB_SCHEMA_H
#define DB_SCHEMA_H

#include "db/sql.h"

enum {
    APPLICATION_ID = 0x52555345, /* "RUSE" */
    SCHEMA_VERSION = 1,
    /* Trials are added up by the quarter of an hour, which divides a day in every time zone. */
    PERIOD_MS = 900000,
};

/* A condition on a row of trials, in the very words of the index that it is to use. */
#define IS_FAILURE "outcome NOT IN (0, 6)"

/* Within a transaction. Version 0 is an empty file. */
void schema_upgrade(struct db *db, int64_t version);

#endif
