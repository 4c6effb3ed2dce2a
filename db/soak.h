/* A soak's claim on its database. */
#ifndef DB_SOAK_H
#define DB_SOAK_H

#include "db/sql.h"

/* Only once SQLite has closed the file: closing any descriptor of it drops SQLite's locks. */
void soak_release(struct db *db);

#endif
