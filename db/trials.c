#include "db/trials.h"

#include "db/schema.h"
#include "db/setup.h"
#include "db/text.h"

#include <stdio.h>
#include <stdlib.h>

#define TRIAL_COLUMNS                                                                           \
    "uid, setup, soak, bits, seed, size, outcome, detail, operations, wraps, highest_sequence," \
    " started_ms, elapsed_ns, undecided, races_ignored"
#define SELECT_TRIALS "SELECT id, " TRIAL_COLUMNS " FROM trials"

enum { PAGE_ROWS = 1024, CACHED_SETUPS = 64 };

bool trial_insert(struct db *db, const struct trial_row *row)
{
    const struct trial *const trial = &row->trial;
    const struct prose detail = prose_of(trial->detail);

    return sql_run(db,
                   "INSERT INTO trials (" TRIAL_COLUMNS ")"
                   " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
                   " ON CONFLICT (uid) DO NOTHING",
                   VALUES(sql_blob(&row->uid, UID_BYTES), sql_int(row->setup),
                          sql_int_or_null(row->soak != 0, row->soak), sql_int(trial->bits),
                          sql_uint(trial->seed), sql_uint(trial->size), sql_int(trial->outcome),
                          sql_text(detail.text), sql_uint(trial->operations),
                          sql_int_or_null(trial->wraps >= 0, trial->wraps),
                          sql_uint(trial->highest_sequence), sql_int(trial->started_ms),
                          sql_uint(trial->elapsed_ns), sql_int(trial->undecided),
                          sql_uint(trial->races_ignored))) > 0;
}

static bool next_trial(struct db *db, sqlite3_stmt *query, struct trial_row *row)
{
    struct row columns = {db, query, 0};
    struct trial *const trial = &row->trial;

    if (!sql_next(db, query))
        return false;
    row->row = row_int(&columns);
    row_blob(&columns, &row->uid, UID_BYTES);
    uid_format(&row->uid, trial->id);
    row->setup = row_int(&columns);
    row->soak = row_int(&columns);
    trial->bits = row_index(&columns, MAX_BITS);
    trial->seed = row_uint(&columns);
    trial->size = row_uint(&columns);
    trial->outcome = (enum outcome)row_index(&columns, OUTCOME_COUNT - 1);
    row_text(&columns, trial->detail, sizeof trial->detail);
    trial->operations = row_uint(&columns);
    trial->wraps = row_int_or(&columns, -1);
    trial->highest_sequence = row_uint(&columns);
    trial->started_ms = row_int(&columns);
    trial->elapsed_ns = row_uint(&columns);
    trial->undecided = row_int(&columns) != 0 && trial->outcome == OUTCOME_OK;
    trial->races_ignored = row_uint(&columns);
    return !db->failed;
}

/*
 * A simulated trial is the same trial wherever and however often it runs, and to count it twice
 * would feign evidence. Its outcome is part of its id all the same: should a workload ever give two
 * results for one seed, a pass must not hide a failure.
 */
static struct uid identify(const struct experiment *experiment, const struct trial *trial)
{
    struct digest digest = {{0}};

    if (experiment->schedule != SCHEDULE_SIM || trial->outcome == OUTCOME_ERROR)
        return uid_draw();
    digest_experiment(&digest, experiment);
    digest_number(&digest, trial->bits);
    digest_number(&digest, trial->seed);
    digest_number(&digest, trial->outcome);
    return uid_of_digest(&digest);
}

bool db_add_trial(struct db *db, const struct experiment *experiment, const struct host *host,
                  struct trial *trial, struct problem *problem)
{
    struct trial_row row = {.uid = identify(experiment, trial), .soak = db->soak, .trial = *trial};

    sql_begin(db, DB_WRITE, problem);
    row.setup = setup_store(db, experiment, host);
    trial_insert(db, &row);
    if (!sql_end(db))
        return false;
    uid_format(&row.uid, trial->id);
    return true;
}

bool db_find_trial(struct db *db, const char *id, struct stored_trial *found,
                   struct problem *problem)
{
    struct uid least;
    struct uid greatest;
    struct trial_row row = {0};
    struct trial_row rival;
    struct setup setup;

    if (!uid_parse_prefix(id, &least, &greatest))
        return problem_set(problem, EX_USAGE,
                           "--trial takes a trial's id, up to %d hexadecimal digits, not '%.200s'",
                           UID_DIGITS, id);
    sql_begin(db, DB_READ, problem);

    sqlite3_stmt *const query =
        sql_query(db, SELECT_TRIALS " WHERE uid BETWEEN ? AND ?",
                  VALUES(sql_blob(&least, UID_BYTES), sql_blob(&greatest, UID_BYTES)));

    if (!next_trial(db, query, &row))
        sql_fail(db, EX_NOINPUT, "there is no trial %s in the database %s", id, db->path);
    else if (next_trial(db, query, &rival))
        sql_fail(db, EX_USAGE, "--trial %s is ambiguous: it could be %s or %s; give more digits",
                 id, row.trial.id, rival.trial.id);
    setup_load(db, row.setup, &setup);
    *found = (struct stored_trial){setup.experiment, setup.host, row.trial};
    return sql_end(db);
}

static void add_failure(struct db *db, const struct trial_row *row, struct findings *findings)
{
    struct setup setup;
    struct failure *const failures =
        sql_grow(db, findings->failures, findings->failure_count, sizeof *failures);

    if (failures == NULL)
        return;
    findings->failures = failures;
    setup_load(db, row->setup, &setup);

    struct failure *const failure = &failures[findings->failure_count++];

    *failure = (struct failure){
        .trial = row->trial,
        .schedule = setup.experiment.schedule,
        .threads = setup.experiment.threads,
    };
    snprintf(failure->workload, sizeof failure->workload, "%s", setup.experiment.workload);
    snprintf(failure->host, sizeof failure->host, "%s", setup.host.name);
}

bool db_find_failures(struct db *db, const struct filter *filter, size_t most,
                      struct findings *findings, struct problem *problem)
{
    struct trial_row row = {0};

    sql_begin_filtered(db, filter, problem);

    /* In an old file `trials` is a view, and only the table itself has the index. */
    sqlite3_stmt *const newest =
        sql_query(db,
                  "SELECT id FROM main.trials INDEXED BY failures_by_time WHERE " IS_FAILURE
                  " AND started_ms >= ? AND " WANTED " ORDER BY started_ms DESC",
                  VALUES(sql_int(filter->since_ms)));

    for (size_t count = 0; count < most && sql_next(db, newest); count++) {
        sqlite3_stmt *const query = sql_query(db, SELECT_TRIALS " WHERE id = ?",
                                              VALUES(sql_int(sqlite3_column_int64(newest, 0))));

        if (next_trial(db, query, &row))
            add_failure(db, &row, findings);
    }
    return sql_end(db);
}

/* Reads the rows after `last`, or the first ones. Returns how many, or 0 after an error. */
static size_t read_page(struct db *db, struct trial_row last, struct trial_row *page,
                        struct problem *problem)
{
    size_t count = 0;

    sql_begin(db, DB_READ, problem);

    sqlite3_stmt *const query =
        sql_query(db, SELECT_TRIALS " WHERE (started_ms, id) > (?, ?) ORDER BY started_ms, id",
                  VALUES(sql_int(last.trial.started_ms), sql_int(last.row)));

    while (count < PAGE_ROWS && next_trial(db, query, &page[count]))
        count++;
    return sql_end(db) ? count : 0;
}

bool trials_walk(struct db *db, int64_t since_ms,
                 bool (*visit)(void *context, const struct trial_row *row), void *context,
                 struct problem *problem)
{
    struct trial_row *const page = calloc(PAGE_ROWS, sizeof *page);
    struct trial_row last = {.row = INT64_MIN, .trial.started_ms = since_ms};
    bool wanted = true;
    size_t count;

    if (page == NULL)
        return problem_set(problem, EX_OSERR, "out of memory");
    while (wanted && (count = read_page(db, last, page, problem)) > 0) {
        for (size_t index = 0; wanted && index < count; index++)
            wanted = visit(context, &page[index]);
        last = page[count - 1];
    }
    free(page);
    return !db->failed;
}

/* The filter is applied here and not in the query, whose page could take long to fill. */
struct listing {
    struct db *db;
    const struct filter *filter;
    db_trial_visitor *visit;
    void *context;
    struct problem *problem;
    struct cached_setup {
        int64_t row;
        bool wanted;
        struct setup setup;
    } cache[CACHED_SETUPS];
};

static bool list_row(void *context, const struct trial_row *row)
{
    struct listing *const listing = context;
    struct cached_setup *const cached = &listing->cache[(uint64_t)row->setup % CACHED_SETUPS];
    const uint64_t widths = listing->filter->widths;

    if (cached->row != row->setup || cached->row == 0) {
        cached->row = row->setup;
        sql_begin_filtered(listing->db, listing->filter, listing->problem);
        setup_load(listing->db, row->setup, &cached->setup);
        cached->wanted = sql_number(listing->db, "SELECT " WANTED_SETUP " FROM (SELECT ? AS setup)",
                                    VALUES(sql_int(row->setup))) != 0;
        if (!sql_end(listing->db))
            return false;
    }
    if (!cached->wanted || (widths != 0 && (widths >> row->trial.bits & 1) == 0))
        return true;
    return listing->visit(listing->context, &cached->setup.experiment, &cached->setup.host,
                          &row->trial);
}

bool db_each_trial(struct db *db, const struct filter *filter, db_trial_visitor *visit,
                   void *context, struct problem *problem)
{
    struct listing *const listing = calloc(1, sizeof *listing);

    if (listing == NULL)
        return problem_set(problem, EX_OSERR, "out of memory");
    listing->db = db;
    listing->filter = filter;
    listing->visit = visit;
    listing->context = context;
    listing->problem = problem;

    const bool ok = trials_walk(db, filter->since_ms, list_row, listing, problem);

    free(listing);
    return ok;
}
