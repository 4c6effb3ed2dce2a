#include "db/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Offsets in the header of an SQLite file. */
enum {
    AT_WRITE_VERSION = 18, /* 2 for a write-ahead log */
    AT_SCHEMA_COOKIE = 40,
    AT_USER_VERSION = 60,
    AT_APPLICATION_ID = 68,
    HEADER_SIZE = 100,
};

static int64_t big_endian(const uint8_t *bytes)
{
    return (int32_t)((uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 |
                     bytes[3]);
}

static struct file_marks read_marks(struct db *db, int descriptor)
{
    static const char magic[] = "SQLite format 3";
    uint8_t header[HEADER_SIZE];
    const ssize_t size = pread(descriptor, header, sizeof header, 0);

    if (size == HEADER_SIZE && memcmp(header, magic, sizeof magic) == 0)
        return (struct file_marks){
            .application = big_endian(&header[AT_APPLICATION_ID]),
            .version = big_endian(&header[AT_USER_VERSION]),
            .used = big_endian(&header[AT_SCHEMA_COOKIE]) != 0 || header[AT_WRITE_VERSION] != 1,
        };
    if (size < 0)
        sql_fail(db, EX_IOERR, "cannot read the database %s: %s", db->path, strerror(errno));
    else if (size > 0)
        sql_fail(db, EX_DATAERR, "%s is not a reusectl database; it was left as it is", db->path);
    return (struct file_marks){0};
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

/* The length of the absolute path with no links in it, which is what SQLite uses; 0 if unknown. */
static size_t full_length(const char *path, const char *name)
{
    char folder[PATH_SIZE];
    char full[PATH_SIZE];

    if (realpath(path, full) != NULL)
        return strlen(full);
    snprintf(folder, sizeof folder, "%s", path);
    return realpath(dirname(folder), full) != NULL ? strlen(full) + 1 + strlen(name) : 0;
}

/* SQLite allows less than the kernel does, and the journal's name must fit too. */
static void check_length(struct db *db, enum db_access access, int refused)
{
    const sqlite3_vfs *const system = sqlite3_vfs_find(NULL);
    const char *const slash = strrchr(db->path, '/');
    const char *const name = slash != NULL ? slash + 1 : db->path;
    const size_t suffix = strlen("-journal");
    const size_t length = full_length(db->path, name);

    if (system == NULL)
        sql_fail_no_memory(db);
    else if (length + suffix > (size_t)system->mxPathname)
        sql_fail(db, refused,
                 "the database's path is too long: in full it has %zu bytes, and SQLite takes at "
                 "most %zu (%.100s...)",
                 length, (size_t)system->mxPathname - suffix, db->path);
    else if (access == DB_WRITE && strlen(name) + suffix > NAME_MAX)
        sql_fail(db, refused,
                 "the database's file name is too long: it has %zu bytes, and SQLite's journal "
                 "leaves room for %zu (%.100s...)",
                 strlen(name), NAME_MAX - suffix, name);
}

static int status_of_refusal(int error, int usual)
{
    if (error == ENOSPC || error == EDQUOT || error == EIO)
        return EX_IOERR;
    return error == ENOMEM || error == EMFILE || error == ENFILE ? EX_OSERR : usual;
}

struct file_marks file_inspect(struct db *db, enum db_access access)
{
    const bool writing = access == DB_WRITE;
    const int refused = writing ? EX_CANTCREAT : EX_NOINPUT;
    struct file_marks marks = {0};
    struct stat status;

    if (stat(db->path, &status) == 0 && !S_ISREG(status.st_mode))
        sql_fail(db, refused, "the database %s is %s", db->path,
                 S_ISDIR(status.st_mode) ? "a folder; name a file" : "not a regular file");
    check_length(db, access, refused);
    if (db->failed)
        return marks;

    const int descriptor =
        open(db->path, (writing ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0666);

    if (descriptor < 0) {
        sql_fail(db, status_of_refusal(errno, refused), "cannot %s the database %s: %s",
                 writing ? "write to" : "open", db->path, strerror(errno));
        return marks;
    }
    marks = read_marks(db, descriptor);
    close(descriptor);
    if (writing)
        check_folder(db);
    return marks;
}

void file_immutable_uri(const struct db *db, char uri[FILE_URI_SIZE])
{
    size_t length = (size_t)snprintf(uri, FILE_URI_SIZE, "file:%s", db->path[0] == '/' ? "" : "./");

    for (const char *byte = db->path; *byte != '\0'; byte++)
        length += (size_t)snprintf(uri + length, FILE_URI_SIZE - length, "%%%02x", (uint8_t)*byte);
    snprintf(uri + length, FILE_URI_SIZE - length, "?immutable=1");
}
