/*
 * The database of trials; docs/database.md describes its tables.
 *
 * It decides which trials may be added together: those of the same experiment on like machines.
 * Each trial is a row, and a trigger keeps sums by the quarter of an hour, so a report's cost
 * hardly depends on the number of trials. Every write is one transaction, committed before the call
 * returns, and no lock is held between calls or during a callback. So any number of processes can
 * share a file, and a crash loses only the trials under way. Every released version of the file can
 * be read, and is upgraded when it is first written to.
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

/* How long to wait for another process's lock, each time. */
struct db_busy_timeout {
    uint64_t wait_ms;
    void (*on_long_wait)(void *context); /* optional; called a second into a wait */
    void *context;
};

/* For the whole process: once `check` returns true, a wait for a lock lasts a second at most. */
void db_set_cancel_check(bool (*check)(void));

/* Waits for locks for a minute. */
struct db *db_open(const char *path, enum db_access access, struct problem *problem);
struct db *db_open_with_timeout(const char *path, enum db_access access,
                                struct db_busy_timeout busy_timeout, struct problem *problem);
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

/* One experiment at one width, as a soak set out to run it. */
struct soak_part {
    const struct experiment *experiment;
    uint32_t bits;
};

struct soak_plan {
    const struct host *host;
    const struct soak_part *parts;
    size_t part_count;
    uint64_t variant; /* whatever else tells two soaks apart, such as the shard */
    uint64_t seed;
    uint64_t budget_ns;
    int64_t started_ms;
};

/*
 * Records a soak; trials stored from now on belong to it. If a live process has started one on this
 * database with the same host name, parts and variant, this one is recorded as having stepped
 * aside. The claim lasts until db_close() or the death of the process.
 */
bool db_start_soak(struct db *db, const struct soak_plan *plan, bool *stepped_aside,
                   struct problem *problem);
/* A part is out of reach if the budget allows no trial long enough for its counters to wrap. */
bool db_mark_reach(struct db *db, const struct host *host, struct soak_part part, bool out_of_reach,
                   struct problem *problem);

enum soak_ending { SOAK_PASSED, SOAK_FAILED, SOAK_SPOILED, SOAK_INTERRUPTED, SOAK_STEPPED_ASIDE };

bool db_end_soak(struct db *db, enum soak_ending ending, int64_t ended_ms, struct problem *problem);

struct merge_source {
    const char *path;
    /* Filled in. */
    uint64_t trials; /* that it holds */
    uint64_t added;  /* of those, the ones that were new */
};

/*
 * Adds all that the sources hold and this database does not, or else nothing. No source may be this
 * database itself. `carry_on`, if not NULL, is asked now and then; false gives EX_TEMPFAIL.
 */
bool db_merge(struct db *db, struct merge_source *sources, size_t count,
              bool (*carry_on)(void *context, size_t source), void *context,
              struct problem *problem);

#endif
