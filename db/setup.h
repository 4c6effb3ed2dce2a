/* A setup is one experiment on one host. Trials, censuses and soaks refer to one by its row. */
#ifndef DB_SETUP_H
#define DB_SETUP_H

#include "db/sql.h"

struct setup {
    struct experiment experiment;
    struct host host;
};

/* The setup's row, made if it is new. The path of a shared object is the latest one given. */
int64_t setup_store(struct db *db, const struct experiment *experiment, const struct host *host);
/* All zeros after an error. */
void setup_load(struct db *db, int64_t row, struct setup *setup);

/* In all that bears on a probability. */
bool like_machines(const struct host *one, const struct host *other);

/*
 * Conditions on a row's columns `setup` and `bits`, by the filter that was given to
 * sql_begin_filtered(). The query deals with since_ms itself. The plus keeps SQLite from choosing
 * an index by the setup.
 */
#define WANTED_SETUP                                                                 \
    "+setup IN (SELECT s.id FROM setups s JOIN experiments e ON e.id = s.experiment" \
    " JOIN hosts h ON h.id = s.host WHERE wanted_setup(workload, schedule, threads, name))"
#define WANTED WANTED_SETUP " AND wanted_width(bits)"

void setup_teach_filter(struct db *db);
/* A transaction that reads. */
void sql_begin_filtered(struct db *db, const struct filter *filter, struct problem *problem);

#endif
