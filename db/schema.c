#include "db/schema.h"

#include <assert.h>
#include <stdio.h>

static_assert(OUTCOME_OK == 0 && OUTCOME_ERROR == 6 && NO_BITS == 0 && MEMORY_SC == 0,
              "the SQL has these numbers in it");
static_assert(OUTCOME_COUNT == 8 && SCHEDULE_COUNT == 3 && MEMORY_COUNT == 2,
              "a new name needs a new view");

/* steps[v] leads from version v to version v + 1. */
static const char *const *const steps[SCHEMA_VERSION] = {schema_step_1, schema_step_2};
/* views[v] makes a file of version v read like one of today's. */
static const char *const views[SCHEMA_VERSION] = {[1] = schema_views_of_1};

void schema_upgrade(struct db *db, int64_t version)
{
    char stamp[TEXT_SIZE];

    for (; version < SCHEMA_VERSION; version++) {
        for (const char *const *statement = steps[version]; *statement != NULL; statement++)
            sql_script(db, *statement);
    }
    snprintf(stamp, sizeof stamp,
             "PRAGMA application_id = %d; PRAGMA user_version = %d;"
             " DELETE FROM schema_info; INSERT INTO schema_info VALUES (%d)",
             APPLICATION_ID, SCHEMA_VERSION, SCHEMA_VERSION);
    sql_script(db, stamp);
}

void schema_read_old(struct db *db, int64_t version)
{
    assert(version >= 1 && version < SCHEMA_VERSION);
    sql_script(db, views[version]);
}

int64_t schema_recognize(struct db *db)
{
    enum { TELLTALES = 6 };

    if (sql_number(db,
                   "SELECT count(*) FROM sqlite_master WHERE name IN ('trials', 'setups',"
                   " 'soak_parts', 'edited_periods', 'census_counts', 'trial_added')",
                   NULL) != TELLTALES)
        return 0;
    if (sql_number(db, "SELECT count(*) FROM sqlite_master WHERE name = 'schema_info'", NULL) == 0)
        return 1;
    return sql_number(db, "SELECT max(version) FROM schema_info", NULL);
}
