/*
 * The database of trials; docs/database.md describes its tables. Every write is one transaction,
 * committed before the call returns, and no lock is held between calls or during a callback.
 *
 * A function that returns false or NULL has filled in the problem: EX_NOINPUT for a missing file,
 * EX_DATAERR for a foreign, newer or damaged one, EX_CANTCREAT, EX_IOERR, EX_OSERR, or EX_TEMPFAIL
 * if it stayed locked. A forked child must neither use nor close its parent's database.
 */
#ifndef DB_DB_H
#define DB_DB_H

#include "record/problem.h"
#include "record/summary.h"

struct db;

enum db_access {
    DB_READ,  /* the file must exist, and may be read-only */
    DB_WRITE, /* the file is made if it is missing */
};

struct db *db_open(const char *path, enum db_access access, struct problem *problem);
/* NULL is allowed. */
void db_close(struct db *db);

/*
 * Stores a trial and gives it its id. A simulated trial that is there already keeps its one row,
 * and gets the same id again.
 */
bool db_add_trial(struct db *db, const struct experiment *experiment, const struct host *host,
                  struct trial *trial, struct problem *problem);

/*
 * Stores one run's census; `seed` is the run's root seed. Of simulated runs with the same
 * experiment and seed, which repeat each other's trials, only the longest is kept.
 */
bool db_add_census(struct db *db, const struct experiment *experiment, const struct host *host,
                   uint64_t seed, const struct census *census, struct problem *problem);

/*
 * These three add to findings that the caller frees, whatever they return.
 *
 * A summary for each experiment and kind of machine, with its trials and its censuses, in the order
 * in which they were first stored. Simulated trials pool over all machines.
 */
bool db_find_summaries(struct db *db, const struct filter *filter, struct findings *findings,
                       struct problem *problem);
/* Each local day from filter->since_ms, or else from the first with a record, until `now_ms`. */
bool db_find_days(struct db *db, const struct filter *filter, int64_t now_ms,
                  struct findings *findings, struct problem *problem);
bool db_find_failures(struct db *db, const struct filter *filter, size_t most,
                      struct findings *findings, struct problem *problem);

/*
 * All that is stored of one experiment on machines like this one; no trials and no census if there
 * is nothing. After success the caller frees summary->census.
 */
bool db_find_experiment(struct db *db, const struct experiment *experiment, const struct host *host,
                        struct summary *summary, struct problem *problem);

struct stored_trial {
    struct experiment experiment;
    struct host host;
    struct trial trial;
};

/*
 * By its id, or by a start of it that no other has. EX_USAGE if that is no id or is ambiguous,
 * EX_NOINPUT if there is no such trial.
 */
bool db_find_trial(struct db *db, const char *id, struct stored_trial *found,
                   struct problem *problem);

/* Returning false ends the walk, which is no error. */
typedef bool db_trial_visitor(void *context, const struct experiment *experiment,
                              const struct host *host, const struct trial *trial);

/* Oldest first, in constant memory. The visitor may take as long as it likes. */
bool db_each_trial(struct db *db, const struct filter *filter, db_trial_visitor *visit,
                   void *context, struct problem *problem);

#endif
