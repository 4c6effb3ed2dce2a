#include "db/setup.h"

#include <string.h>
#include <strings.h>

#define EXPERIMENT_COLUMNS                                                                     \
    "workload, build, descriptors, nodes, schedule, method, threads, duration_ns, operations," \
    " size, k, updates, memory, ignored_races, fixed_width"
#define EXPERIMENT_PLACES "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?"
#define HOST_COLUMNS "name, cpu, cores, kernel, numa, program, allocator"
#define HOST_PLACES "?, ?, ?, ?, ?, ?, ?"

static int64_t find_or_insert(struct db *db, const char *find, const char *insert,
                              const struct sql_value *values)
{
    const int64_t row = sql_number(db, find, values);

    if (row != 0)
        return row;
    sql_run(db, insert, values);
    return sqlite3_last_insert_rowid(db->handle);
}

static int64_t store_experiment(struct db *db, const struct experiment *experiment)
{
    return find_or_insert(
        db, "SELECT id FROM experiments WHERE (" EXPERIMENT_COLUMNS ") = (" EXPERIMENT_PLACES ")",
        "INSERT INTO experiments (" EXPERIMENT_COLUMNS ") VALUES (" EXPERIMENT_PLACES ")",
        VALUES(sql_text(experiment->workload), sql_text(experiment->build),
               sql_text(experiment->descriptors), sql_text(experiment->nodes),
               sql_int(experiment->schedule), sql_int(experiment->method),
               sql_int(experiment->threads), sql_uint(experiment->duration_ns),
               sql_uint(experiment->operations), sql_uint(experiment->size), sql_int(experiment->k),
               sql_int(experiment->updates), sql_int(experiment->memory),
               sql_text(experiment->ignored_races), sql_int(experiment->fixed_width)));
}

static int64_t store_host(struct db *db, const struct host *host)
{
    return find_or_insert(db, "SELECT id FROM hosts WHERE (" HOST_COLUMNS ") = (" HOST_PLACES ")",
                          "INSERT INTO hosts (" HOST_COLUMNS ") VALUES (" HOST_PLACES ")",
                          VALUES(sql_text(host->name), sql_text(host->cpu), sql_int(host->cores),
                                 sql_text(host->kernel), sql_text(host->numa),
                                 sql_text(host->program), sql_text(host->allocator)));
}

int64_t setup_store(struct db *db, const struct experiment *experiment, const struct host *host)
{
    const int64_t experiment_row = store_experiment(db, experiment);
    const int64_t host_row = store_host(db, host);
    const struct sql_value *const values =
        VALUES(sql_int(experiment_row), sql_int(host_row), sql_text(experiment->path));

    sql_run(db, "UPDATE setups SET path = ?3 WHERE experiment = ?1 AND host = ?2 AND path <> ?3",
            values);
    return find_or_insert(db, "SELECT id FROM setups WHERE experiment = ? AND host = ?",
                          "INSERT INTO setups (experiment, host, path) VALUES (?, ?, ?)", values);
}

static void read_experiment(struct row *row, struct experiment *experiment)
{
    row_text(row, experiment->path, sizeof experiment->path);
    row_text(row, experiment->workload, sizeof experiment->workload);
    row_text(row, experiment->build, sizeof experiment->build);
    row_text(row, experiment->descriptors, sizeof experiment->descriptors);
    row_text(row, experiment->nodes, sizeof experiment->nodes);
    experiment->schedule = (enum schedule)row_index(row, SCHEDULE_COUNT - 1);
    experiment->method = row_index(row, UINT32_MAX);
    experiment->threads = row_index(row, MAX_THREADS);
    experiment->duration_ns = row_uint(row);
    experiment->operations = row_uint(row);
    experiment->size = row_uint(row);
    experiment->k = row_index(row, MAX_K);
    experiment->updates = (int32_t)row_int(row);
    experiment->memory = (enum memory_model)row_index(row, MEMORY_COUNT - 1);
    row_text(row, experiment->ignored_races, sizeof experiment->ignored_races);
    experiment->fixed_width = row_int(row) != 0;
}

static void read_host(struct row *row, struct host *host)
{
    row_text(row, host->name, sizeof host->name);
    row_text(row, host->cpu, sizeof host->cpu);
    host->cores = row_index(row, UINT32_MAX);
    row_text(row, host->kernel, sizeof host->kernel);
    row_text(row, host->numa, sizeof host->numa);
    row_text(row, host->program, sizeof host->program);
    row_text(row, host->allocator, sizeof host->allocator);
}

void setup_load(struct db *db, int64_t row, struct setup *setup)
{
    sqlite3_stmt *const query =
        sql_query(db,
                  "SELECT path, " EXPERIMENT_COLUMNS ", " HOST_COLUMNS " FROM setups s"
                  " JOIN experiments e ON e.id = s.experiment JOIN hosts h ON h.id = s.host"
                  " WHERE s.id = ?",
                  VALUES(sql_int(row)));
    struct row columns = {db, query, 0};

    memset(setup, 0, sizeof *setup);
    if (!sql_next(db, query)) {
        sql_fail_damaged(db, "the experiment or the host of a trial is missing");
        return;
    }
    read_experiment(&columns, &setup->experiment);
    read_host(&columns, &setup->host);
}

/* The program's version is left out, since a change that matters raises a build or a method. */
bool like_machines(const struct host *one, const struct host *other)
{
    return one->cores == other->cores && strcmp(one->cpu, other->cpu) == 0 &&
           strcmp(one->kernel, other->kernel) == 0 && strcmp(one->numa, other->numa) == 0 &&
           strcmp(one->allocator, other->allocator) == 0;
}

static bool is_named(const char *name, sqlite3_value *value)
{
    const char *const text = (const char *)sqlite3_value_text(value);

    return text != NULL && strcasecmp(name, text) == 0;
}

/* An empty set stands for everything. What is out of range passes, to be refused when read. */
static bool is_in(uint64_t set, sqlite3_value *value)
{
    const uint64_t member = (uint64_t)sqlite3_value_int64(value);

    return set == 0 || member >= 64 || (set >> member & 1) != 0;
}

static void wanted_setup(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    enum { WORKLOAD, SCHEDULE, THREADS, HOST };
    const struct filter *const filter = ((const struct db *)sqlite3_user_data(call))->filter;
    bool workload = filter->workload_count == 0;
    bool threads = filter->thread_count == 0;

    (void)count;
    for (size_t index = 0; index < filter->workload_count; index++)
        workload = workload || is_named(filter->workloads[index], arguments[WORKLOAD]);
    for (size_t index = 0; index < filter->thread_count; index++)
        threads = threads || filter->threads[index] == sqlite3_value_int64(arguments[THREADS]);
    sqlite3_result_int(call, workload && threads && is_in(filter->schedules, arguments[SCHEDULE]) &&
                                 (filter->host == NULL || is_named(filter->host, arguments[HOST])));
}

static void wanted_width(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    const struct db *const db = sqlite3_user_data(call);

    (void)count;
    sqlite3_result_int(call, is_in(db->filter->widths, arguments[0]));
}

void setup_teach_filter(struct db *db)
{
    sql_define(db, "wanted_setup", 4, wanted_setup);
    sql_define(db, "wanted_width", 1, wanted_width);
}

void sql_begin_filtered(struct db *db, const struct filter *filter, struct problem *problem)
{
    db->filter = filter;
    sql_begin(db, DB_READ, problem);
}
