/*
 * Other programs refuse a TEXT value that is not UTF-8, and users' names, paths and messages may be
 * any bytes. A name must come back exactly, so sql_text() stores such a one as a BLOB. A message is
 * only for reading, so it is mended.
 */
#ifndef DB_TEXT_H
#define DB_TEXT_H

#include "db/sql.h"

bool text_is_utf8(const char *text);

struct prose {
    char text[TEXT_SIZE];
};

/* Drops a last character that was cut short, and puts '?' for each other byte that is not UTF-8. */
struct prose prose_of(const char *text);

/* Gives SQL the same two, as is_utf8() and as_prose(). */
void text_teach_functions(struct db *db);

#endif
