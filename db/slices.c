/*
 * The table `tallies` has most slices ready. Trials are counted row by row only in the period that
 * --since cuts in two, and in those that a user has edited.
 */
#include "db/slices.h"

#include "db/schema.h"
#include "db/setup.h"

/* ?1 is since_ms, and ?2 the length of a period. */
static const char ready_made[] =
    "SELECT setup, period, bits, outcome, trials, operations, elapsed_ns, tagged_trials, wraps,"
    " highest_sequence, soaked_ns, undecided, races_ignored FROM tallies"
    " WHERE period * ?2 >= ?1 AND period NOT IN edited_periods AND " WANTED;

static const char counted_now[] =
    "SELECT setup, period, bits, outcome, count(*), sum(operations), sum(elapsed_ns), count(wraps),"
    " sum(wraps), max(highest_sequence), sum((soak IS NOT NULL) * elapsed_ns), sum(undecided),"
    " sum(races_ignored)"
    " FROM (SELECT period FROM edited_periods UNION SELECT ?1 / ?2 WHERE ?1 % ?2 > 0)"
    " CROSS JOIN trials"
    " WHERE started_ms >= max(period * ?2, ?1) AND started_ms < (period + 1) * ?2 AND " WANTED
    " GROUP BY setup, period, bits, outcome";

static struct slice read_slice(struct row *row)
{
    struct slice slice = {.setup = row_int(row)};

    slice.start_ms = (int64_t)row_index(row, INT32_MAX) * PERIOD_MS;
    slice.bits = row_index(row, MAX_BITS);

    const uint32_t outcome = row_index(row, OUTCOME_COUNT - 1);

    slice.tally.outcomes[outcome] = row_uint(row);
    if (outcome == OUTCOME_ERROR)
        return slice;
    slice.tally.operations = row_uint(row);
    slice.tally.elapsed_ns = row_uint(row);
    slice.tally.tagged_trials = row_uint(row);
    slice.tally.wraps = row_uint(row);
    slice.tally.highest_sequence = row_uint(row);
    slice.soaked_ns = row_uint(row);

    const uint64_t undecided = row_uint(row);

    slice.tally.undecided = outcome == OUTCOME_OK ? undecided : 0;
    slice.tally.races_ignored = row_uint(row);
    return slice;
}

void slices_visit(struct db *db, void (*visit)(void *context, const struct slice *slice),
                  void *context)
{
    const char *const sources[] = {ready_made, counted_now};

    for (size_t index = 0; index < sizeof sources / sizeof sources[0]; index++) {
        sqlite3_stmt *const query = sql_query(
            db, sources[index], VALUES(sql_int(db->filter->since_ms), sql_int(PERIOD_MS)));

        while (sql_next(db, query)) {
            const struct slice slice = read_slice(&(struct row){db, query, 0});

            visit(context, &slice);
        }
    }
}
