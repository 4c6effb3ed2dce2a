/* One source on its way into a database. */
#ifndef DB_MERGE_H
#define DB_MERGE_H

#include "db/sql.h"

enum { REMEMBERED_ROWS = 1024 };

/* A row of the source, and the same thing's row in the target. */
struct translation {
    int64_t from;
    int64_t to;
};

/* The target is within one transaction that writes, from the first source to the last. */
struct merge {
    struct db *from;
    struct db *to;
    struct translation setups[REMEMBERED_ROWS];
    struct translation soaks[REMEMBERED_ROWS];
};

/* The target's row for one of the source's setups, which is copied if it is new. */
int64_t merge_setup(struct merge *merge, int64_t setup);

#endif
