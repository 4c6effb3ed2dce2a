/* Opening a database: whose it is, which version, and how long to wait for it. */
#include "db/file.h"
#include "db/schema.h"
#include "db/setup.h"
#include "db/soak.h"
#include "db/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { USUAL_WAIT_MS = 60000, LONG_WAIT_MS = 1000, SHORT_NAPS = 100, LONG_NAP_MS = 10 };

static bool (*is_cancelled)(void);

void db_set_cancel_check(bool (*check)(void))
{
    is_cancelled = check;
}

/* Counts its naps and not the clock, so that Ctrl-Z or a suspended machine uses up no time. */
static int wait_for_lock(void *context, int attempts)
{
    struct db *const db = context;
    const uint64_t nap_ms = attempts < SHORT_NAPS ? 1 : LONG_NAP_MS;

    /* SQLite has just failed to lock, and takes this error for another process's lock. */
    if (errno == ENOLCK) {
        sql_fail_no_locks(db);
        return false;
    }
    if (attempts == 0)
        db->waited_ms = 0;
    if (db->waited_ms >= db->busy_timeout.wait_ms)
        return false;
    /* A short wait is only another writer's turn, and a finished trial is worth that much. */
    if (db->waited_ms >= LONG_WAIT_MS && is_cancelled != NULL && is_cancelled()) {
        sql_fail(db, EX_TEMPFAIL,
                 "interrupted while waiting for another process to unlock the database %s",
                 db->path);
        return false;
    }
    if (db->waited_ms == LONG_WAIT_MS && db->busy_timeout.on_long_wait != NULL)
        db->busy_timeout.on_long_wait(db->busy_timeout.context);
    nanosleep(&(struct timespec){.tv_nsec = (long)nap_ms * 1000000}, NULL);
    db->waited_ms += nap_ms;
    return true;
}

static void connect_to(struct db *db, const char *name, int flags)
{
    if (db->failed)
        return;
    if (sqlite3_open_v2(name, &db->handle, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        sql_fail_as_told(db);
        return;
    }
    sqlite3_busy_handler(db->handle, wait_for_lock, db);
    /* Files come from other people: their triggers and views get no special powers. */
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    setup_teach_filter(db);
    text_teach_functions(db);
}

static void disconnect(struct db *db)
{
    for (size_t index = 0; index < MAX_STATEMENTS; index++)
        sqlite3_finalize(db->statements[index].prepared);
    memset(db->statements, 0, sizeof db->statements);
    sqlite3_close(db->handle);
    db->handle = NULL;
}

/* Tables under a blank header are what the sqlite3 shell's .dump gives back. */
static bool is_unmarked(struct file_marks marks)
{
    return marks.application == 0 && marks.version == 0 && marks.used;
}

/* Returns the version, which is 0 for an empty file. An unmarked one needs a connection. */
static int64_t judge(struct db *db, struct file_marks marks)
{
    if (is_unmarked(marks)) {
        marks.version = schema_recognize(db);
        marks.application = marks.version != 0 ? APPLICATION_ID : 0;
    }
    if (marks.application == 0 && marks.version == 0 && !marks.used)
        return 0;
    if (marks.application != APPLICATION_ID)
        sql_fail(db, EX_DATAERR,
                 "%s is another program's SQLite database, not a reusectl database; it was left "
                 "as it is",
                 db->path);
    else if (marks.version > SCHEMA_VERSION)
        sql_fail(db, EX_DATAERR,
                 "the database %s is from a newer reusectl: it has version %" PRId64
                 ", and this one reads up to %d; it was left as it is",
                 db->path, marks.version, SCHEMA_VERSION);
    else if (marks.version < 1)
        sql_fail_damaged(db, "it has no version");
    return marks.version;
}

/* Refuses a file that is not ours, without touching it. */
static void judge_from_outside(struct db *db, enum db_access access)
{
    const struct file_marks marks = file_inspect(db, access);
    char uri[FILE_URI_SIZE];

    if (is_unmarked(marks)) {
        file_immutable_uri(db, uri);
        connect_to(db, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
    }
    judge(db, marks);
    disconnect(db);
}

/* Within a transaction. */
static struct file_marks current_marks(struct db *db)
{
    return (struct file_marks){
        .application = sql_number(db, "PRAGMA application_id", NULL),
        .version = sql_number(db, "PRAGMA user_version", NULL),
        .used = sql_number(db, "PRAGMA schema_version", NULL) != 0,
    };
}

static bool upgrade(struct db *db, struct problem *problem)
{
    sql_begin(db, DB_WRITE, problem);

    /* Another process may have got there first. */
    const struct file_marks marks = current_marks(db);
    const int64_t version = judge(db, marks);

    if (!db->failed && marks.version < SCHEMA_VERSION)
        schema_upgrade(db, version);
    return sql_end(db);
}

/* Only a writer changes the file. */
static bool bring_up_to_date(struct db *db, enum db_access access, struct problem *problem)
{
    sql_begin(db, DB_READ, problem);

    const struct file_marks marks = current_marks(db);
    const int64_t version = judge(db, marks);

    if (!sql_end(db) || marks.version == SCHEMA_VERSION)
        return !db->failed;
    if (access == DB_WRITE)
        return upgrade(db, problem);
    if (version == 0) {
        disconnect(db);
        connect_to(db, ":memory:", SQLITE_OPEN_READWRITE);
        return !db->failed && upgrade(db, problem);
    }
    if (version < SCHEMA_VERSION) {
        schema_read_old(db, version);
        db->old_version = version;
    }
    return !db->failed;
}

/*
 * Storing a trial touches a few pages, and a report reads each once. With SQLite's own limit, their
 * memory would grow with the file for nothing.
 */
static bool limit_cache(struct db *db, struct problem *problem)
{
    sql_begin(db, DB_READ, problem);
    sql_script(db, "PRAGMA cache_size = 32");
    return sql_end(db);
}

struct db *db_open_with_timeout(const char *path, enum db_access access,
                                struct db_busy_timeout busy_timeout, struct problem *problem)
{
    struct db *const db = calloc(1, sizeof *db);
    char name[sizeof "./" + PATH_SIZE];

    if (db == NULL) {
        problem_set(problem, EX_OSERR, "out of memory");
        return NULL;
    }
    db->busy_timeout = busy_timeout;
    db->soak_lock = -1;
    sql_watch(db, problem);
    if (snprintf(db->path, sizeof db->path, "%s", path) >= (int)sizeof db->path)
        sql_fail(db, EX_USAGE, "the database's path is too long");
    else
        judge_from_outside(db, access);
    /* SQLite gives meanings of its own to names such as ":memory:" and "file:x". */
    snprintf(name, sizeof name, "%s%s", path[0] == '/' ? "" : "./", db->path);
    /* A reader too asks for write access, and does without: it may have a crashed write to undo. */
    connect_to(db, name, SQLITE_OPEN_READWRITE);
    if (!db->failed && bring_up_to_date(db, access, problem) && limit_cache(db, problem))
        return db;
    db_close(db);
    return NULL;
}

struct db *db_open(const char *path, enum db_access access, struct problem *problem)
{
    return db_open_with_timeout(path, access, (struct db_busy_timeout){.wait_ms = USUAL_WAIT_MS},
                                problem);
}

void db_close(struct db *db)
{
    if (db == NULL)
        return;
    disconnect(db);
    soak_release(db);
    free(db);
}
