#include "db/sql.h"

#include "db/text.h"

#include <assert.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

struct sql_value sql_int(int64_t integer)
{
    return (struct sql_value){.type = VALUE_INT, .integer = integer};
}

struct sql_value sql_uint(uint64_t integer)
{
    return sql_int((int64_t)integer);
}

struct sql_value sql_int_or_null(bool exists, int64_t integer)
{
    return (struct sql_value){.type = exists ? VALUE_INT : VALUE_NULL, .integer = integer};
}

struct sql_value sql_real(double real)
{
    return (struct sql_value){.type = VALUE_REAL, .real = real};
}

struct sql_value sql_text(const char *text)
{
    if (!text_is_utf8(text))
        return sql_blob(text, strlen(text));
    return (struct sql_value){.type = VALUE_TEXT, .bytes = text};
}

struct sql_value sql_blob(const void *bytes, size_t size)
{
    return (struct sql_value){.type = VALUE_BLOB, .integer = (int64_t)size, .bytes = bytes};
}

void sql_fail(struct db *db, int status, const char *format, ...)
{
    va_list values;

    if (db->failed)
        return;
    db->failed = true;
    db->problem->status = status;
    va_start(values, format);
    vsnprintf(db->problem->message, sizeof db->problem->message, format, values);
    va_end(values);
}

void sql_fail_damaged(struct db *db, const char *how)
{
    sql_fail(db, EX_DATAERR, "the database %s is damaged: %s", db->path, how);
}

void sql_fail_no_memory(struct db *db)
{
    sql_fail(db, EX_OSERR, "out of memory for the database %s", db->path);
}

void sql_fail_no_locks(struct db *db)
{
    sql_fail(db, EX_IOERR,
             "cannot lock the database %s: %s (its file system gives no locks, as NFS does without "
             "its lock daemon); keep the database on a local disk",
             db->path, strerror(ENOLCK));
}

/* By the time SQLite reports a failed write it has rolled back, and errno may be that of a later
 * call. */
static const char *cause_of_io_error(const struct db *db)
{
    struct rlimit limit;
    int error = sqlite3_system_errno(db->handle);

    if (error == 0)
        sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_LAST_ERRNO, &error);
    if (error == 0 && sqlite3_extended_errcode(db->handle) == SQLITE_IOERR_WRITE &&
        getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        error = EFBIG;
    if (error == EFBIG)
        return "File too large (the file-size limit is reached; see ulimit -f)";
    return strerror(error != 0 ? error : EIO);
}

void sql_fail_as_told(struct db *db)
{
    switch (sqlite3_errcode(db->handle)) {
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        sql_fail(db, EX_TEMPFAIL,
                 "the database %s stayed locked by another process for %g s; try again later",
                 db->path, (double)db->busy_timeout.wait_ms / 1000);
        break;
    case SQLITE_NOMEM:
        sql_fail_no_memory(db);
        break;
    case SQLITE_FULL:
        sql_fail(db, EX_IOERR, "cannot write to the database %s: %s (the disk is full)", db->path,
                 strerror(ENOSPC));
        break;
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        sql_fail(db, EX_IOERR, "I/O error on the database %s: %s", db->path, cause_of_io_error(db));
        break;
    case SQLITE_READONLY:
    case SQLITE_PERM:
        if (sqlite3_extended_errcode(db->handle) == SQLITE_READONLY_ROLLBACK)
            sql_fail(db, EX_IOERR,
                     "a crash cut off a write to the database %s; to undo it, run 'reusectl "
                     "report' once as a user who may write there",
                     db->path);
        else if (sqlite3_extended_errcode(db->handle) == SQLITE_READONLY_DBMOVED)
            sql_fail(db, EX_IOERR, "the database %s was moved or deleted while in use", db->path);
        else
            sql_fail(db, EX_IOERR, "cannot write to the database %s: it or its folder is read-only",
                     db->path);
        break;
    default:
        sql_fail_damaged(db, sqlite3_errmsg(db->handle));
    }
}

void *sql_grow(struct db *db, void *items, size_t count, size_t size)
{
    void *const grown = db->failed ? NULL : reallocarray(items, count + 1, size);

    if (grown == NULL)
        sql_fail_no_memory(db);
    return grown;
}

static bool check(struct db *db, int result)
{
    if (result != SQLITE_OK)
        sql_fail_as_told(db);
    return !db->failed;
}

void sql_script(struct db *db, const char *text)
{
    if (!db->failed)
        check(db, sqlite3_exec(db->handle, text, NULL, NULL, NULL));
}

void sql_define(struct db *db, const char *name, int arguments, sql_function *function)
{
    if (!db->failed)
        check(db,
              sqlite3_create_function(db->handle, name, arguments, SQLITE_UTF8 | SQLITE_DIRECTONLY,
                                      db, function, NULL, NULL));
}

void sql_watch(struct db *db, struct problem *problem)
{
    db->problem = problem;
    db->failed = false;
}

void sql_begin(struct db *db, enum db_access access, struct problem *problem)
{
    sql_watch(db, problem);
    /* A reader that later wants to write can be refused at once, whatever its busy timeout. */
    sql_script(db, access == DB_WRITE ? "BEGIN IMMEDIATE" : "BEGIN");
    /* The views of an old version would hide what the new columns say, and so pool wrongly. */
    if (db->old_version != 0 && sql_number(db, "PRAGMA user_version", NULL) > db->old_version)
        sql_fail(db, EX_TEMPFAIL,
                 "another process upgraded the database %s while it was being read; try again",
                 db->path);
}

bool sql_end(struct db *db)
{
    /* A query that was not read to its end would keep its lock. */
    for (size_t index = 0; index < MAX_STATEMENTS && db->statements[index].text != NULL; index++)
        sqlite3_reset(db->statements[index].prepared);
    sql_script(db, "COMMIT");
    if (!sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    return !db->failed;
}

static sqlite3_stmt *prepare(struct db *db, const char *text)
{
    struct statement *statement = db->statements;

    while (statement->text != NULL && statement->text != text) {
        statement++;
        assert(statement < db->statements + MAX_STATEMENTS);
    }
    if (statement->text != NULL)
        sqlite3_reset(statement->prepared);
    else if (check(db, sqlite3_prepare_v2(db->handle, text, -1, &statement->prepared, NULL)))
        statement->text = text;
    return statement->prepared;
}

static int bind_value(sqlite3_stmt *query, int place, const struct sql_value *value)
{
    switch (value->type) {
    case VALUE_INT:
        return sqlite3_bind_int64(query, place, value->integer);
    case VALUE_REAL:
        return sqlite3_bind_double(query, place, value->real);
    case VALUE_TEXT:
        return sqlite3_bind_text(query, place, value->bytes, -1, NULL);
    case VALUE_BLOB:
        return sqlite3_bind_blob(query, place, value->bytes, (int)value->integer, NULL);
    default:
        return sqlite3_bind_null(query, place);
    }
}

sqlite3_stmt *sql_query(struct db *db, const char *text, const struct sql_value *values)
{
    sqlite3_stmt *const query = db->failed ? NULL : prepare(db, text);

    for (int index = 0; !db->failed && index < sqlite3_bind_parameter_count(query); index++) {
        assert(values != NULL && values[index].type != VALUE_END);
        check(db, bind_value(query, index + 1, &values[index]));
    }
    return query;
}

bool sql_next(struct db *db, sqlite3_stmt *query)
{
    const int result = db->failed ? SQLITE_DONE : sqlite3_step(query);

    if (result != SQLITE_ROW && result != SQLITE_DONE)
        sql_fail_as_told(db);
    return result == SQLITE_ROW;
}

int64_t sql_number(struct db *db, const char *text, const struct sql_value *values)
{
    sqlite3_stmt *const query = sql_query(db, text, values);
    const int64_t number = sql_next(db, query) ? sqlite3_column_int64(query, 0) : 0;

    sqlite3_reset(query);
    return number;
}

int64_t sql_run(struct db *db, const char *text, const struct sql_value *values)
{
    sql_number(db, text, values);
    return db->failed ? 0 : sqlite3_changes(db->handle);
}

int64_t row_int(struct row *row)
{
    return sqlite3_column_int64(row->query, row->column++);
}

uint64_t row_uint(struct row *row)
{
    return (uint64_t)row_int(row);
}

int64_t row_int_or(struct row *row, int64_t if_null)
{
    const bool is_null = sqlite3_column_type(row->query, row->column) == SQLITE_NULL;
    const int64_t integer = row_int(row);

    return is_null ? if_null : integer;
}

static void fail_column(const struct row *row)
{
    char how[TEXT_SIZE];

    snprintf(how, sizeof how, "the column '%s' holds an impossible value",
             sqlite3_column_name(row->query, row->column - 1));
    sql_fail_damaged(row->db, how);
}

uint32_t row_index(struct row *row, uint32_t most)
{
    const uint64_t index = row_uint(row);

    if (index <= most)
        return (uint32_t)index;
    fail_column(row);
    return 0;
}

double row_real(struct row *row)
{
    return sqlite3_column_double(row->query, row->column++);
}

void row_text(struct row *row, char *text, size_t size)
{
    const bool is_null = sqlite3_column_type(row->query, row->column) == SQLITE_NULL;
    const char *const stored = (const char *)sqlite3_column_text(row->query, row->column++);
    const size_t length = stored != NULL ? strnlen(stored, size - 1) : 0;

    if (stored == NULL && !is_null && sqlite3_errcode(row->db->handle) == SQLITE_NOMEM)
        sql_fail_no_memory(row->db);
    if (length > 0)
        memcpy(text, stored, length);
    text[length] = '\0';
}

void row_blob(struct row *row, void *bytes, size_t size)
{
    const void *const stored = sqlite3_column_blob(row->query, row->column);

    if ((size_t)sqlite3_column_bytes(row->query, row->column++) == size && stored != NULL) {
        memcpy(bytes, stored, size);
    } else {
        memset(bytes, 0, size);
        fail_column(row);
    }
}
