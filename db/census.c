#include "db/census.h"

#include "db/setup.h"

#include <time.h>

#define CENSUS_COLUMNS                                                                      \
    "uid, setup, seed, stored_ms, trials, operations, elapsed_ns, highest_sequence, step, " \
    "top_rate"

static void insert_site(struct db *db, int64_t census, uint32_t index,
                        const struct census_site *site)
{
    sql_run(db, "INSERT INTO census_sites VALUES (?, ?, ?, ?, ?, ?)",
            VALUES(sql_int(census), sql_int(index), sql_text(site->name), sql_int(site->harmless),
                   sql_int(site->carried), sql_uint(site->greatest_distance)));
    for (uint32_t power = 0; power < MAX_BITS; power++) {
        if (site->by_magnitude[power] == 0 && site->by_divisor[power] == 0)
            continue;
        sql_run(db, "INSERT INTO census_counts VALUES (?, ?, ?, ?, ?)",
                VALUES(sql_int(census), sql_int(index), sql_int(power),
                       sql_uint(site->by_magnitude[power]), sql_uint(site->by_divisor[power])));
    }
}

static void insert_counter(struct db *db, int64_t census, uint32_t index,
                           const struct census_counter *counter)
{
    sql_run(db, "INSERT INTO census_counters VALUES (?, ?, ?, ?, ?, ?, ?)",
            VALUES(sql_int(census), sql_int(index), sql_text(counter->place),
                   sql_text(counter->site), sql_int(counter->low_bit), sql_int(counter->bits),
                   sql_uint(counter->top_rate)));
}

void census_insert(struct db *db, const struct census_row *row)
{
    const struct census *const census = &row->census;
    const struct sql_value *const key =
        VALUES(sql_blob(&row->uid, UID_BYTES), sql_uint(census->trials));

    sql_run(db, "DELETE FROM censuses WHERE uid = ? AND trials < ?", key);
    if (sql_run(db,
                "INSERT INTO censuses (" CENSUS_COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
                " ON CONFLICT (uid) DO NOTHING",
                VALUES(key[0], sql_int(row->setup), sql_uint(row->seed), sql_int(row->stored_ms),
                       key[1], sql_uint(census->operations), sql_uint(census->elapsed_ns),
                       sql_uint(census->highest_sequence), sql_int(census->step),
                       sql_uint(census->top_rate))) == 0)
        return;

    const int64_t inserted = sqlite3_last_insert_rowid(db->handle);

    for (uint32_t index = 0; index < census->site_count; index++)
        insert_site(db, inserted, index, &census->sites[index]);
    for (uint32_t index = 0; index < census->counter_count; index++)
        insert_counter(db, inserted, index, &census->counters[index]);
}

static struct uid identify(const struct experiment *experiment, uint64_t seed)
{
    struct digest digest = {{0}};

    if (experiment->schedule != SCHEDULE_SIM)
        return uid_draw();
    digest_experiment(&digest, experiment);
    digest_number(&digest, seed);
    return uid_of_digest(&digest);
}

bool db_add_census(struct db *db, const struct experiment *experiment, const struct host *host,
                   uint64_t seed, const struct census *census, struct problem *problem)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);

    struct census_row row = {
        .uid = identify(experiment, seed),
        .seed = seed,
        .stored_ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000,
        .census = *census,
    };

    sql_begin(db, DB_WRITE, problem);
    row.setup = setup_store(db, experiment, host);
    census_insert(db, &row);
    return sql_end(db);
}

static void load_sites(struct db *db, int64_t id, struct census *census)
{
    sqlite3_stmt *const query =
        sql_query(db,
                  "SELECT site, name, harmless, carried, greatest_distance FROM census_sites"
                  " WHERE census = ? ORDER BY site",
                  VALUES(sql_int(id)));

    while (sql_next(db, query)) {
        struct row row = {db, query, 0};
        const uint32_t index = row_index(&row, CENSUS_MAX_SITES - 1);
        struct census_site *const site = &census->sites[index];

        row_text(&row, site->name, sizeof site->name);
        site->harmless = row_int(&row) != 0;
        site->carried = row_int(&row) != 0;
        site->greatest_distance = row_uint(&row);
        census->site_count = index + 1;
    }
}

static void load_counts(struct db *db, int64_t id, struct census *census)
{
    sqlite3_stmt *const query = sql_query(
        db, "SELECT site, power, by_magnitude, by_divisor FROM census_counts WHERE census = ?",
        VALUES(sql_int(id)));

    while (sql_next(db, query)) {
        struct row row = {db, query, 0};
        struct census_site *const site = &census->sites[row_index(&row, CENSUS_MAX_SITES - 1)];
        const uint32_t power = row_index(&row, MAX_BITS - 1);

        site->by_magnitude[power] = row_uint(&row);
        site->by_divisor[power] = row_uint(&row);
    }
}

static void load_counters(struct db *db, int64_t id, struct census *census)
{
    enum { WIDEST_WORD = 128 };
    sqlite3_stmt *const query =
        sql_query(db,
                  "SELECT place, site, low_bit, bits, top_rate FROM census_counters"
                  " WHERE census = ? ORDER BY counter",
                  VALUES(sql_int(id)));

    while (census->counter_count < MAX_COUNTERS && sql_next(db, query)) {
        struct row row = {db, query, 0};
        struct census_counter *const counter = &census->counters[census->counter_count++];

        row_text(&row, counter->place, sizeof counter->place);
        row_text(&row, counter->site, sizeof counter->site);
        counter->low_bit = row_index(&row, WIDEST_WORD - 1);
        counter->bits = row_index(&row, WIDEST_WORD);
        counter->top_rate = row_uint(&row);
    }
}

void censuses_visit(struct db *db, void (*visit)(void *context, const struct census_row *row),
                    void *context)
{
    sqlite3_stmt *const query = sql_query(db,
                                          "SELECT id, " CENSUS_COLUMNS " FROM censuses"
                                          " WHERE stored_ms >= ? AND " WANTED_SETUP " ORDER BY id",
                                          VALUES(sql_int(db->filter->since_ms)));

    while (sql_next(db, query)) {
        struct row columns = {db, query, 0};
        struct census_row row = {0};
        const int64_t id = row_int(&columns);

        row_blob(&columns, &row.uid, UID_BYTES);
        row.setup = row_int(&columns);
        row.seed = row_uint(&columns);
        row.stored_ms = row_int(&columns);
        row.census.trials = row_uint(&columns);
        row.census.operations = row_uint(&columns);
        row.census.elapsed_ns = row_uint(&columns);
        row.census.highest_sequence = row_uint(&columns);
        row.census.step = row_index(&columns, UINT32_MAX);
        row.census.top_rate = row_uint(&columns);
        load_counters(db, id, &row.census);
        load_sites(db, id, &row.census);
        load_counts(db, id, &row.census);
        if (!db->failed)
            visit(context, &row);
    }
}
