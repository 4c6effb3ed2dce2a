/*
 * Rows are copied through the code that reads and writes them anyway, and not by ATTACH: so they
 * are checked, sources can be of any number and any older version, and a soak that is writing to
 * one is not kept waiting.
 */
#include "db/merge.h"

#include "db/bench.h"
#include "db/census.h"
#include "db/setup.h"
#include "db/trials.h"

struct job {
    struct merge merge;
    struct merge_source *source;
    size_t index;
    bool (*carry_on)(void *context, size_t source);
    void *context;
};

static struct translation *slot_for(struct translation table[REMEMBERED_ROWS], int64_t row)
{
    return &table[(uint64_t)row % REMEMBERED_ROWS];
}

int64_t merge_setup(struct merge *merge, int64_t setup)
{
    struct translation *const slot = slot_for(merge->setups, setup);
    struct setup loaded;

    if (slot->from != setup || slot->to == 0) {
        setup_load(merge->from, setup, &loaded);
        *slot =
            (struct translation){setup, setup_store(merge->to, &loaded.experiment, &loaded.host)};
    }
    return slot->to;
}

static void copy_parts(struct merge *merge, struct translation soak)
{
    sqlite3_stmt *const query =
        sql_query(merge->from, "SELECT setup, bits, out_of_reach FROM soak_parts WHERE soak = ?",
                  VALUES(sql_int(soak.from)));

    while (sql_next(merge->from, query)) {
        struct row row = {merge->from, query, 0};
        const int64_t setup = merge_setup(merge, row_int(&row));
        const uint32_t bits = row_index(&row, MAX_BITS);

        sql_run(merge->to,
                "INSERT INTO soak_parts VALUES (?1, ?2, ?3, ?4) ON CONFLICT (soak, setup, bits)"
                " DO UPDATE SET out_of_reach = 1 WHERE ?4 > out_of_reach",
                VALUES(sql_int(soak.to), sql_int(setup), sql_int(bits), sql_int(row_int(&row))));
    }
}

/* A soak that was still running at an earlier merge gets its ending now. 0 if it is missing. */
static int64_t copy_soak(struct merge *merge, int64_t soak)
{
    sqlite3_stmt *const query = sql_query(
        merge->from,
        "SELECT uid, seed, budget_ns, started_ms, ended_ms, ending FROM soaks WHERE id = ?",
        VALUES(sql_int(soak)));
    struct row row = {merge->from, query, 0};
    struct uid uid;
    char ending[NAME_SIZE];

    if (!sql_next(merge->from, query))
        return 0;
    row_blob(&row, &uid, UID_BYTES);

    const int64_t seed = row_int(&row);
    const int64_t budget_ns = row_int(&row);
    const int64_t started_ms = row_int(&row);
    const int64_t ended_ms = row_int(&row);

    row_text(&row, ending, sizeof ending);

    const struct sql_value *const values =
        VALUES(sql_blob(&uid, UID_BYTES), sql_int(seed), sql_int(budget_ns), sql_int(started_ms),
               sql_int_or_null(ending[0] != '\0', ended_ms), sql_text(ending));

    sql_run(merge->to,
            "INSERT INTO soaks (uid, seed, budget_ns, started_ms, ended_ms, ending)"
            " VALUES (?1, ?2, ?3, ?4, ?5, nullif(?6, '')) ON CONFLICT (uid)"
            " DO UPDATE SET ended_ms = ?5, ending = ?6 WHERE ending IS NULL AND ?6 <> ''",
            values);

    const struct translation copied = {
        soak, sql_number(merge->to, "SELECT id FROM soaks WHERE uid = ?", values)};

    copy_parts(merge, copied);
    *slot_for(merge->soaks, soak) = copied;
    return copied.to;
}

/* Those that stepped aside, or tested nothing, have no trial to bring them along. */
static void copy_soaks(struct merge *merge)
{
    sqlite3_stmt *const query = sql_query(merge->from, "SELECT id FROM soaks ORDER BY id", NULL);

    while (sql_next(merge->from, query))
        copy_soak(merge, sqlite3_column_int64(query, 0));
}

static void copy_census(void *context, const struct census_row *row)
{
    struct merge *const merge = context;
    struct census_row copy = *row;

    copy.setup = merge_setup(merge, row->setup);
    census_insert(merge->to, &copy);
}

static bool copy_trial(void *context, const struct trial_row *row)
{
    struct job *const job = context;
    struct merge *const merge = &job->merge;
    const struct translation *const setup = slot_for(merge->setups, row->setup);
    const struct translation *const soak = slot_for(merge->soaks, row->soak);
    struct trial_row copy = *row;

    copy.setup = setup->to;
    copy.soak = row->soak != 0 ? soak->to : 0;
    if (setup->from != row->setup || setup->to == 0 ||
        (row->soak != 0 && soak->from != row->soak)) {
        sql_begin(merge->from, DB_READ, merge->from->problem);
        copy.setup = merge_setup(merge, row->setup);
        copy.soak = copy_soak(merge, row->soak);
        if (!sql_end(merge->from))
            return false;
    }
    job->source->trials++;
    job->source->added += trial_insert(merge->to, &copy);
    if (job->carry_on != NULL && !job->carry_on(job->context, job->index))
        sql_fail(merge->to, EX_TEMPFAIL, "the merge was interrupted, and nothing was added");
    return !merge->to->failed;
}

static bool copy_source(struct job *job, struct problem *problem)
{
    static const struct filter everything;
    struct merge *const merge = &job->merge;

    sql_begin_filtered(merge->from, &everything, problem);
    copy_soaks(merge);
    censuses_visit(merge->from, copy_census, merge);
    bench_trials_copy(merge);
    return sql_end(merge->from) && trials_walk(merge->from, INT64_MIN, copy_trial, job, problem);
}

bool db_merge(struct db *db, struct merge_source *sources, size_t count,
              bool (*carry_on)(void *context, size_t source), void *context,
              struct problem *problem)
{
    sql_begin(db, DB_WRITE, problem);
    /* 64 MiB. Ids are random, so each trial touches another page of their index. */
    sql_script(db, "PRAGMA cache_size = -65536");
    for (size_t index = 0; index < count && !db->failed; index++) {
        struct problem of_source;
        struct job job = {
            .merge.from =
                db_open_with_timeout(sources[index].path, DB_READ, db->busy_timeout, &of_source),
            .merge.to = db,
            .source = &sources[index],
            .index = index,
            .carry_on = carry_on,
            .context = context,
        };

        job.source->trials = job.source->added = 0;
        if (job.merge.from == NULL || !copy_source(&job, &of_source))
            sql_fail(db, of_source.status, "%s", of_source.message);
        db_close(job.merge.from);
    }
    return sql_end(db);
}
