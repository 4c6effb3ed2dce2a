/*
 * The tables, and the steps that lead from one version of them to the next.
 *
 * A new file goes through every step, so it is the same as an old one that was upgraded. A released
 * step is never edited. To change the tables, add a step and views for each older version, raise
 * SCHEMA_VERSION, bring docs/database.md up to date, and add a file of the new version to the
 * tests' fixtures.
 */
#ifndef DB_SCHEMA_H
#define DB_SCHEMA_H

#include "db/sql.h"

enum {
    APPLICATION_ID = 0x52555345, /* "RUSE" */
    SCHEMA_VERSION = 2,
    /* Trials are added up by the quarter of an hour, which divides a day in every time zone. */
    PERIOD_MS = 900000,
};

/* A condition on a row of trials, in the very words of the index that it is to use. */
#define IS_FAILURE "outcome NOT IN (0, 6)"

/* Each step is a list of statements that ends with NULL. */
extern const char *const schema_step_1[];
extern const char *const schema_step_2[];
extern const char schema_views_of_1[];

/* Within a transaction that writes. Version 0 is an empty file. It also stamps the header. */
void schema_upgrade(struct db *db, int64_t version);

/* Lets today's queries read an older file in place, through views that only this connection has. */
void schema_read_old(struct db *db, int64_t version);

/* The version by the tables alone, as in a file restored from a dump. 0 if they are not ours. */
int64_t schema_recognize(struct db *db);

#endif
