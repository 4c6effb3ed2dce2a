/* Trials added up by setup, quarter of an hour, width and outcome. */
#ifndef DB_SLICES_H
#define DB_SLICES_H

#include "db/sql.h"

struct slice {
    int64_t setup;
    int64_t start_ms;
    uint32_t bits;
    struct tally tally;
    uint64_t soaked_ns;
};

/* After sql_begin_filtered(). Slices of one setup mostly come together, oldest first. */
void slices_visit(struct db *db, void (*visit)(void *context, const struct slice *slice),
                  void *context);

#endif
