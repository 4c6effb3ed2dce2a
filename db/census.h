/* Rows of censuses. Each function works within a transaction. */
#ifndef DB_CENSUS_H
#define DB_CENSUS_H

#include "db/sql.h"
#include "db/uid.h"

struct census_row {
    struct uid uid;
    int64_t setup;
    uint64_t seed;
    int64_t stored_ms;
    struct census census;
};

/* Of two with the same id, the one with more trials stays. */
void census_insert(struct db *db, const struct census_row *row);

/* After sql_begin_filtered(). A census covers every width, so the filter's widths do not apply. */
void censuses_visit(struct db *db, void (*visit)(void *context, const struct census_row *row),
                    void *context);

#endif
