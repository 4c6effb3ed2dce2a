#include "db/bench.h"

#include "db/merge.h"
#include "db/setup.h"
#include "db/text.h"
#include "db/uid.h"

#define BENCH_COLUMNS                                                                           \
    "uid, setup, run, bits, seed, outcome, detail, operations, started_ms, elapsed_ns, helped," \
    " descriptor_bytes, cycles, cache_misses"

struct bench_row {
    struct uid uid;
    int64_t setup;
    struct bench_trial timed; /* but for its experiment and host */
};

static struct sql_value cost(int64_t amount)
{
    return sql_int_or_null(amount >= 0, amount);
}

static void insert(struct db *db, const struct bench_row *row)
{
    const struct trial *const trial = &row->timed.trial;
    const struct costs *const costs = &row->timed.costs;
    const struct prose detail = prose_of(trial->detail);

    sql_run(db,
            "INSERT INTO bench_trials (" BENCH_COLUMNS ")"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (uid) DO NOTHING",
            VALUES(sql_blob(&row->uid, UID_BYTES), sql_int(row->setup), sql_uint(row->timed.run),
                   sql_int(trial->bits), sql_uint(trial->seed), sql_int(trial->outcome),
                   sql_text(detail.text), sql_uint(trial->operations), sql_int(trial->started_ms),
                   sql_uint(trial->elapsed_ns), cost(costs->helped), cost(costs->descriptor_bytes),
                   cost(costs->cycles), cost(costs->cache_misses)));
}

static bool next_row(struct db *db, sqlite3_stmt *query, struct bench_row *row)
{
    struct row columns = {db, query, 0};
    struct trial *const trial = &row->timed.trial;
    struct costs *const costs = &row->timed.costs;

    if (!sql_next(db, query))
        return false;
    row_blob(&columns, &row->uid, UID_BYTES);
    row->setup = row_int(&columns);
    row->timed.run = row_uint(&columns);
    trial->bits = row_index(&columns, MAX_BITS);
    trial->seed = row_uint(&columns);
    trial->outcome = (enum outcome)row_index(&columns, OUTCOME_COUNT - 1);
    row_text(&columns, trial->detail, sizeof trial->detail);
    trial->operations = row_uint(&columns);
    trial->started_ms = row_int(&columns);
    trial->elapsed_ns = row_uint(&columns);
    costs->helped = row_int_or(&columns, -1);
    costs->descriptor_bytes = row_int_or(&columns, -1);
    costs->cycles = row_int_or(&columns, -1);
    costs->cache_misses = row_int_or(&columns, -1);
    return !db->failed;
}

bool db_add_bench_trial(struct db *db, const struct bench_trial *trial, struct problem *problem)
{
    struct bench_row row = {.uid = uid_draw(), .timed = *trial};

    sql_begin(db, DB_WRITE, problem);
    row.setup = setup_store(db, &trial->experiment, &trial->host);
    insert(db, &row);
    return sql_end(db);
}

bool db_find_benchmarks(struct db *db, const struct filter *filter, struct benchmarks *benchmarks,
                        struct problem *problem)
{
    struct bench_row row = {0};
    struct setup setup;
    size_t first_of_run = 0;

    sql_begin_filtered(db, filter, problem);

    sqlite3_stmt *const query =
        sql_query(db,
                  "SELECT " BENCH_COLUMNS " FROM bench_trials WHERE started_ms >= ? AND " WANTED
                  " ORDER BY max(started_ms) OVER (PARTITION BY run) DESC, run, id",
                  VALUES(sql_int(filter->since_ms)));

    for (uint64_t run = 0; next_row(db, query, &row); run = row.timed.run) {
        if (row.timed.run != run) {
            benchmarks_drop_repeated(benchmarks, first_of_run);
            first_of_run = benchmarks->count;
        }
        setup_load(db, row.setup, &setup);
        row.timed.experiment = setup.experiment;
        row.timed.host = setup.host;
        if (!benchmarks_add(benchmarks, &row.timed))
            sql_fail_no_memory(db);
    }
    benchmarks_drop_repeated(benchmarks, first_of_run);
    return sql_end(db);
}

void bench_trials_copy(struct merge *merge)
{
    sqlite3_stmt *const query =
        sql_query(merge->from, "SELECT " BENCH_COLUMNS " FROM bench_trials ORDER BY id", NULL);
    struct bench_row row = {0};

    while (next_row(merge->from, query, &row)) {
        row.setup = merge_setup(merge, row.setup);
        insert(merge->to, &row);
    }
}
