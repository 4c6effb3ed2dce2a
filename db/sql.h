/*
 * How the files of db/ talk to SQLite. All work happens between sql_begin() and sql_end(). The
 * first error is kept, and after it no statement runs and no query has rows, so that a transaction
 * is written as if nothing could fail and is checked once, at its end.
 */
#ifndef DB_SQL_H
#define DB_SQL_H

#include "db/db.h"

#include <sqlite3.h>

enum { MAX_STATEMENTS = 96 };

struct db {
    sqlite3 *handle;
    char path[PATH_SIZE];
    struct db_busy_timeout busy_timeout;
    uint64_t waited_ms;
    int64_t old_version; /* of a file that is read without an upgrade; else 0 */

    struct problem *problem; /* of the transaction under way */
    bool failed;
    const struct filter *filter; /* see db/setup.h */

    struct statement {
        const char *text;
        sqlite3_stmt *prepared;
    } statements[MAX_STATEMENTS];

    int64_t soak;  /* the row of the soak that this process runs, or 0 */
    int soak_lock; /* a descriptor, or -1 */
};

struct sql_value {
    enum { VALUE_END, VALUE_NULL, VALUE_INT, VALUE_REAL, VALUE_TEXT, VALUE_BLOB } type;
    int64_t integer; /* or a blob's size */
    double real;
    const void *bytes; /* must last as long as the query is read */
};

/* For ?1, ?2, ...; values that a statement has no parameter for are ignored. */
#define VALUES(...) ((const struct sql_value[]){__VA_ARGS__, {.type = VALUE_END}})

struct sql_value sql_int(int64_t integer);
/* The same 64 bits, which SQLite takes for a signed number. */
struct sql_value sql_uint(uint64_t integer);
struct sql_value sql_int_or_null(bool exists, int64_t integer);
struct sql_value sql_real(double real);
struct sql_value sql_text(const char *text);
struct sql_value sql_blob(const void *bytes, size_t size);

/* Starts keeping errors in `problem`, with no transaction. */
void sql_watch(struct db *db, struct problem *problem);
void sql_begin(struct db *db, enum db_access access, struct problem *problem);
/* Commits, or else rolls back and returns false. */
bool sql_end(struct db *db);

typedef void sql_function(sqlite3_context *call, int count, sqlite3_value **arguments);

/* For our own statements only, not for a file's triggers and views. Its user data is `db`. */
void sql_define(struct db *db, const char *name, int arguments, sql_function *function);

/* Any number of statements, none with parameters. */
void sql_script(struct db *db, const char *text);

/*
 * `text` must be a constant: its address finds the prepared statement again, so the same query
 * cannot be read twice at once. `values` may be NULL.
 */
sqlite3_stmt *sql_query(struct db *db, const char *text, const struct sql_value *values);
bool sql_next(struct db *db, sqlite3_stmt *query);
/* The first column of the first row; 0 if there is none. */
int64_t sql_number(struct db *db, const char *text, const struct sql_value *values);
/* Returns how many rows it changed. */
int64_t sql_run(struct db *db, const char *text, const struct sql_value *values);

/* Reads a row's columns from left to right. */
struct row {
    struct db *db;
    sqlite3_stmt *query;
    int column;
};

int64_t row_int(struct row *row);
uint64_t row_uint(struct row *row);
int64_t row_int_or(struct row *row, int64_t if_null);
/* For what will index an array: anything outside 0 to `most` fails as damage, and gives 0. */
uint32_t row_index(struct row *row, uint32_t most);
double row_real(struct row *row);
/* Cuts off what does not fit. */
void row_text(struct row *row, char *text, size_t size);
/* A blob of any other size fails as damage. */
void row_blob(struct row *row, void *bytes, size_t size);

/* Each keeps the first error. */
void sql_fail(struct db *db, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void sql_fail_damaged(struct db *db, const char *how);
void sql_fail_no_memory(struct db *db);
void sql_fail_no_locks(struct db *db);
/* With what SQLite has to say of its last call. */
void sql_fail_as_told(struct db *db);

/* Makes room for one more item at the end of an array from malloc(). NULL after an error. */
void *sql_grow(struct db *db, void *items, size_t count, size_t size);

#endif
