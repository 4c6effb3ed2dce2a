/* The calendar: what ran on each local day, and on which days nothing did. */
#include "db/setup.h"
#include "db/slices.h"

#include <stdlib.h>
#include <time.h>

enum { SECONDS_PER_DAY = 86400, MOST_DAYS = 36600 };

struct calendar {
    struct day *days;
    int64_t first; /* days since 1970 */
    size_t count;
    int64_t latest_ms; /* slices come in runs of one period, and localtime_r() is slow */
    int64_t latest_day;
};

static int64_t local_day(int64_t unix_ms)
{
    const time_t seconds = (time_t)(unix_ms / 1000);
    struct tm local;

    if (localtime_r(&seconds, &local) == NULL)
        return 0;
    return (seconds + local.tm_gmtoff) / SECONDS_PER_DAY;
}

/* What a wrong clock has put outside the calendar counts for the nearest day in it. */
static struct day *day_at(struct calendar *calendar, int64_t unix_ms)
{
    if (unix_ms != calendar->latest_ms) {
        calendar->latest_ms = unix_ms;
        calendar->latest_day = local_day(unix_ms);
    }
    if (calendar->latest_day < calendar->first)
        return &calendar->days[0];

    const size_t index = (size_t)(calendar->latest_day - calendar->first);

    return &calendar->days[index < calendar->count ? index : calendar->count - 1];
}

static void enter_slice(void *context, const struct slice *slice)
{
    struct day *const day = day_at(context, slice->start_ms);

    day->trials += tally_trials(&slice->tally);
    day->failures += tally_failures(&slice->tally);
    day->undecided += slice->tally.undecided;
    day->undecided += slice->tally.undecided;
    day->errors += slice->tally.outcomes[OUTCOME_ERROR];
    day->soaked_ns += slice->soaked_ns;
}

static void enter_soaks(struct db *db, struct calendar *calendar)
{
    sqlite3_stmt *const query =
        sql_query(db,
                  "SELECT started_ms, ending IS 'stepped aside' FROM soaks WHERE started_ms >= ?"
                  " AND EXISTS (SELECT 1 FROM soak_parts WHERE soak = soaks.id AND " WANTED ")",
                  VALUES(sql_int(db->filter->since_ms)));

    while (sql_next(db, query)) {
        struct row row = {db, query, 0};
        struct day *const day = day_at(calendar, row_int(&row));

        if (row_int(&row) != 0)
            day->stepped_aside++;
        else
            day->soaks++;
    }
}

/* 0 if there is no record at all. */
static int64_t first_record_ms(struct db *db)
{
    return sql_number(db,
                      "SELECT min(first) FROM (SELECT min(started_ms) AS first FROM trials"
                      " UNION ALL SELECT min(started_ms) FROM soaks)",
                      NULL);
}

static bool lay_out(struct calendar *calendar, int64_t from_ms, int64_t until_ms)
{
    const int64_t last = local_day(until_ms);
    const int64_t span = last - local_day(from_ms < until_ms ? from_ms : until_ms) + 1;

    calendar->count = span < 1 ? 1 : span < MOST_DAYS ? (size_t)span : MOST_DAYS;
    calendar->first = last - (int64_t)calendar->count + 1;
    calendar->days = calloc(calendar->count, sizeof *calendar->days);
    for (size_t index = 0; calendar->days != NULL && index < calendar->count; index++) {
        const time_t midnight = (time_t)((calendar->first + (int64_t)index) * SECONDS_PER_DAY);
        struct day *const day = &calendar->days[index];
        struct tm date;

        strftime(day->date, sizeof day->date, "%Y-%m-%d", gmtime_r(&midnight, &date));
    }
    return calendar->days != NULL;
}

bool db_find_days(struct db *db, const struct filter *filter, int64_t now_ms,
                  struct findings *findings, struct problem *problem)
{
    struct calendar calendar = {0};

    tzset();
    sql_begin_filtered(db, filter, problem);

    const int64_t from_ms = filter->since_ms > 0 ? filter->since_ms : first_record_ms(db);

    if (from_ms == 0)
        return sql_end(db);
    if (lay_out(&calendar, from_ms, now_ms)) {
        slices_visit(db, enter_slice, &calendar);
        enter_soaks(db, &calendar);
        free(findings->days);
        findings->days = calendar.days;
        findings->day_count = calendar.count;
    } else {
        sql_fail_no_memory(db);
    }
    return sql_end(db);
}
