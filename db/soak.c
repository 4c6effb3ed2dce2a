/*
 * A soak claims one byte of the database file, far beyond its end and beyond SQLite's own locks,
 * at an offset digested from what the soak does. The kernel drops the claim with the process, so
 * there is no lock file to go stale. A trial closes the descriptor that it inherits.
 */
#include "db/soak.h"

#include "db/setup.h"
#include "db/uid.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define FIRST_CLAIM (INT64_C(1) << 61)

static const char *const endings[] = {
    [SOAK_PASSED] = "passed",
    [SOAK_FAILED] = "failed",
    [SOAK_SPOILED] = "spoiled",
    [SOAK_INTERRUPTED] = "interrupted",
    [SOAK_STEPPED_ASIDE] = "stepped aside",
};

/* A sum, so that the order of the parts does not matter. */
static int64_t claim_offset(const struct soak_plan *plan)
{
    uint64_t sum = 0;

    for (size_t index = 0; index < plan->part_count; index++) {
        struct digest digest = {{0}};

        digest_text(&digest, plan->host->name);
        digest_number(&digest, plan->variant);
        digest_experiment(&digest, plan->parts[index].experiment);
        digest_number(&digest, plan->parts[index].bits);
        sum += digest.lanes[0];
    }
    return FIRST_CLAIM + (int64_t)(sum % FIRST_CLAIM);
}

/* A lock of the open file and not of the process, whose locks SQLite drops after each commit. */
static bool claim(struct db *db, const struct soak_plan *plan, bool *taken, struct problem *problem)
{
    const struct flock byte = {
        .l_type = F_WRLCK,
        .l_whence = SEEK_SET,
        .l_start = claim_offset(plan),
        .l_len = 1,
    };

    db->soak_lock = open(db->path, O_RDWR | O_CLOEXEC);
    *taken = db->soak_lock < 0 || fcntl(db->soak_lock, F_OFD_SETLK, &byte) != 0;
    return !*taken || (db->soak_lock >= 0 && (errno == EAGAIN || errno == EACCES)) ||
           problem_set(problem, EX_IOERR, "cannot lock the database %s: %s", db->path,
                       strerror(errno));
}

void soak_release(struct db *db)
{
    if (db->soak_lock >= 0)
        close(db->soak_lock);
}

static void record_part(struct db *db, const struct host *host, const struct soak_part *part,
                        bool out_of_reach)
{
    const int64_t setup = setup_store(db, part->experiment, host);

    sql_run(db, "REPLACE INTO soak_parts VALUES (?, ?, ?, ?)",
            VALUES(sql_int(db->soak), sql_int(setup), sql_int(part->bits), sql_int(out_of_reach)));
}

static void record_ending(struct db *db, enum soak_ending ending, int64_t ended_ms)
{
    sql_run(db, "UPDATE soaks SET ended_ms = ?, ending = ? WHERE id = ?",
            VALUES(sql_int(ended_ms), sql_text(endings[ending]), sql_int(db->soak)));
}

bool db_start_soak(struct db *db, const struct soak_plan *plan, bool *stepped_aside,
                   struct problem *problem)
{
    const struct uid uid = uid_draw();

    if (!claim(db, plan, stepped_aside, problem))
        return false;
    sql_begin(db, DB_WRITE, problem);
    sql_run(db, "INSERT INTO soaks (uid, seed, budget_ns, started_ms) VALUES (?, ?, ?, ?)",
            VALUES(sql_blob(&uid, UID_BYTES), sql_uint(plan->seed), sql_uint(plan->budget_ns),
                   sql_int(plan->started_ms)));
    db->soak = sqlite3_last_insert_rowid(db->handle);
    for (size_t index = 0; index < plan->part_count; index++)
        record_part(db, plan->host, &plan->parts[index], false);
    if (*stepped_aside)
        record_ending(db, SOAK_STEPPED_ASIDE, plan->started_ms);
    return sql_end(db);
}

bool db_mark_reach(struct db *db, const struct host *host, struct soak_part part, bool out_of_reach,
                   struct problem *problem)
{
    sql_begin(db, DB_WRITE, problem);
    record_part(db, host, &part, out_of_reach);
    return sql_end(db);
}

bool db_end_soak(struct db *db, enum soak_ending ending, int64_t ended_ms, struct problem *problem)
{
    sql_begin(db, DB_WRITE, problem);
    record_ending(db, ending, ended_ms);
    return sql_end(db);
}
