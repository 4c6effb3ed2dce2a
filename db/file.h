/* What can be learnt of a database's file before SQLite opens it. */
#ifndef DB_FILE_H
#define DB_FILE_H

#include "db/sql.h"

/* What a file's header says of its owner. */
struct file_marks {
    int64_t application;
    int64_t version;
    bool used; /* it has, or once had, tables */
};

/*
 * Checks db->path, and makes the file if it is to be written. SQLite itself would replay another
 * program's journal or checkpoint its log, so the header is read directly. After an error, and for
 * an empty file, the marks are all zeros.
 */
struct file_marks file_inspect(struct db *db, enum db_access access);

/* Room for a URI in which each byte of the path is spelled as %XX. */
enum { FILE_URI_SIZE = 3 * PATH_SIZE + 32 };

/* Under this name SQLite reads the file as it stands, with no lock, journal or log. */
void file_immutable_uri(const struct db *db, char uri[FILE_URI_SIZE]);

#endif
