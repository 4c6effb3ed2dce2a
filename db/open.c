/* Opening a database: whose it is, which version, and how long to wait for it. */
#include "db/schema.h"
#include "db/setup.h"
#include "db/soak.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { USUAL_WAIT_MS = 60000, LONG_WAIT_MS = 1000, SHORT_NAPS = 100, LONG_NAP_MS = 10 };

/* Offsets in the header of an SQLite file. */
enum {
    AT_WRITE_VERSION = 18, /* 2 for a write-ahead log */
    AT_SCHEMA_COOKIE = 40,
    AT_USER_VERSION = 60,
    AT_APPLICATION_ID = 68,
    HEADER_SIZE = 100,
};

struct marks {
    int64_t application;
    int64_t version;
    bool used;
};

/* Counts its naps and not the clock, so that Ctrl-Z or a suspended machine costs no patience. */
static int wait_for_lock(void *context, int attempts)
{
    struct db *const db = context;
    const uint64_t nap_ms = attempts < SHORT_NAPS ? 1 : LONG_NAP_MS;

    if (attempts == 0)
        db->waited_ms = 0;
    if (db->waited_ms >= db->busy_timeout.wait_ms)
        return false;
    if (db->waited_ms == LONG_WAIT_MS && db->busy_timeout.on_long_wait != NULL)
        db->busy_timeout.on_long_wait(db->busy_timeout.context);
    nanosleep(&(struct timespec){.tv_nsec = (long)nap_ms * 1000000}, NULL);
    db->waited_ms += nap_ms;
    return true;
}

static void judge(struct db *db, struct marks marks)
{
    if (marks.application == 0 && marks.version == 0 && !marks.used)
        return;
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
}

static int64_t big_endian(const uint8_t *bytes)
{
    return (int32_t)((uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 |
                     bytes[3]);
}

static void judge_header(struct db *db, int descriptor)
{
    static const char magic[] = "SQLite format 3";
    uint8_t header[HEADER_SIZE];
    const ssize_t size = pread(descriptor, header, sizeof header, 0);

    if (size < 0)
        sql_fail(db, EX_IOERR, "cannot read the database %s: %s", db->path, strerror(errno));
    else if (size == HEADER_SIZE && memcmp(header, magic, sizeof magic) == 0)
        judge(db, (struct marks){
                      .application = big_endian(&header[AT_APPLICATION_ID]),
                      .version = big_endian(&header[AT_USER_VERSION]),
                      .used = big_endian(&header[AT_SCHEMA_COOKIE]) != 0 ||
                              header[AT_WRITE_VERSION] != 1,
                  });
    else if (size > 0)
        sql_fail(db, EX_DATAERR, "%s is not a reusectl database; it was left as it is", db->path);
}

/* Each write makes a journal beside the file. */
static void check_folder(struct db *db)
{
    char path[PATH_SIZE];

    if (realpath(db->path, path) != NULL &&
        faccessat(AT_FDCWD, dirname(path), W_OK, AT_EACCESS) != 0)
        sql_fail(db, EX_CANTCREAT, "cannot write in the folder of the database %s: %s", db->path,
                 strerror(errno));
}

/*
 * Looks at the file before SQLite does, which would replay another program's journal or checkpoint
 * its log.
 */
static void inspect(struct db *db, enum db_access access)
{
    const bool writing = access == DB_WRITE;
    const int refused = writing ? EX_CANTCREAT : EX_NOINPUT;
    struct stat status;

    if (stat(db->path, &status) == 0 && !S_ISREG(status.st_mode)) {
        sql_fail(db, refused, "the database %s is %s", db->path,
                 S_ISDIR(status.st_mode) ? "a folder; name a file" : "not a regular file");
        return;
    }

    const int descriptor =
        open(db->path, (writing ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0666);

    if (descriptor < 0) {
        const int error = errno;

        sql_fail(db, error == ENOSPC || error == EDQUOT ? EX_IOERR : refused,
                 "cannot %s the database %s: %s", writing ? "write to" : "open", db->path,
                 strerror(error));
        return;
    }
    judge_header(db, descriptor);
    close(descriptor);
    if (writing)
        check_folder(db);
}

/* A reader too asks for write access, and does without: it may have a crashed write to undo. */
static void connect_to(struct db *db, const char *name)
{
    if (sqlite3_open_v2(name, &db->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) !=
        SQLITE_OK) {
        sql_fail_as_told(db);
        return;
    }
    sqlite3_busy_handler(db->handle, wait_for_lock, db);
    /* Files come from other people: their triggers and views get no special powers. */
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    setup_teach_filter(db);
}

static void forget_statements(struct db *db)
{
    for (size_t index = 0; index < MAX_STATEMENTS; index++)
        sqlite3_finalize(db->statements[index].prepared);
    memset(db->statements, 0, sizeof db->statements);
}

/* Within a transaction. */
static int64_t checked_version(struct db *db)
{
    const struct marks marks = {
        .application = sql_number(db, "PRAGMA application_id", NULL),
        .version = sql_number(db, "PRAGMA user_version", NULL),
        .used = sql_number(db, "PRAGMA schema_version", NULL) != 0,
    };

    judge(db, marks);
    return marks.version;
}

/* Goes on with a private copy, so that reading an old file does not change it. */
static void switch_to_copy(struct db *db, bool is_empty)
{
    sqlite3 *const original = db->handle;

    forget_statements(db);
    connect_to(db, "");
    /* A copy of nothing would count as used, and so as foreign. */
    if (is_empty || db->failed) {
        sqlite3_close(original);
        return;
    }

    sqlite3_backup *const copy = sqlite3_backup_init(db->handle, "main", original, "main");
    const int result = copy != NULL ? sqlite3_backup_step(copy, -1) : SQLITE_ERROR;

    if (sqlite3_backup_finish(copy) != SQLITE_OK || result != SQLITE_DONE)
        sql_fail(db, EX_IOERR, "cannot make a temporary copy of the database %s: %s", db->path,
                 sqlite3_errstr(result));
    sqlite3_close(original);
}

static bool bring_up_to_date(struct db *db, enum db_access access, struct problem *problem)
{
    sql_begin(db, DB_READ, problem);

    const int64_t found = checked_version(db);

    if (!sql_end(db) || found == SCHEMA_VERSION)
        return !db->failed;
    if (access == DB_READ)
        switch_to_copy(db, found == 0);
    if (db->failed)
        return false;
    sql_begin(db, DB_WRITE, problem);

    /* Another process may have got there first. */
    const int64_t version = checked_version(db);

    if (!db->failed && version < SCHEMA_VERSION)
        schema_upgrade(db, version);
    return sql_end(db);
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
        inspect(db, access);
    /* SQLite gives meanings of its own to names such as ":memory:" and "file:x". */
    snprintf(name, sizeof name, "%s%s", path[0] == '/' ? "" : "./", db->path);
    if (!db->failed)
        connect_to(db, name);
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
    forget_statements(db);
    sqlite3_close(db->handle);
    soak_release(db);
    free(db);
}
