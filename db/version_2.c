/*
 * Version 2 adds memory models, data races, undecided trials, and the counters that a census finds
 * in code without annotations. It rewrites no trial but those whose text was not UTF-8.
 */
#include "db/schema.h"

#define OLD_EXPERIMENT_COLUMNS                                                                     \
    "id, workload, build, descriptors, nodes, schedule, method, threads, duration_ns, operations," \
    " size, k, updates"

/* clang-format off */
const char *const schema_step_2[] = {
    /* A dump leaves out PRAGMA user_version, but not this. */
    "CREATE TABLE schema_info (version INTEGER NOT NULL)",

    /* SQLite cannot change a constraint, and its renaming would rewrite or refuse users' views. */
    "CREATE TEMP TABLE old_experiments AS SELECT * FROM experiments",
    "DROP TABLE experiments",
    "CREATE TABLE experiments (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  workload TEXT NOT NULL,\n"
    "  build TEXT NOT NULL,\n"
    "  descriptors TEXT NOT NULL,\n"
    "  nodes TEXT NOT NULL,\n"
    "  schedule INTEGER NOT NULL,\n"
    "  method INTEGER NOT NULL,\n"
    "  threads INTEGER NOT NULL,\n"
    "  duration_ns INTEGER NOT NULL,\n"
    "  operations INTEGER NOT NULL,\n"
    "  size INTEGER NOT NULL,\n"
    "  k INTEGER NOT NULL,\n"
    "  updates INTEGER NOT NULL,\n"
    "  memory INTEGER NOT NULL DEFAULT 0,\n"
    "  ignored_races TEXT NOT NULL DEFAULT '',\n"
    "  fixed_width INTEGER NOT NULL DEFAULT 0,\n"
    "  UNIQUE (workload, build, descriptors, nodes, schedule, method, threads, duration_ns,\n"
    "    operations, size, k, updates, memory, ignored_races, fixed_width))",
    "INSERT INTO experiments (" OLD_EXPERIMENT_COLUMNS ")"
    " SELECT " OLD_EXPERIMENT_COLUMNS " FROM old_experiments",
    "DROP TABLE old_experiments",

    "ALTER TABLE trials ADD COLUMN undecided INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE trials ADD COLUMN races_ignored INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE tallies ADD COLUMN undecided INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE tallies ADD COLUMN races_ignored INTEGER NOT NULL DEFAULT 0",

    "DROP TRIGGER trial_added",
    "CREATE TRIGGER trial_added AFTER INSERT ON trials BEGIN\n"
    "  INSERT INTO tallies VALUES (new.setup, new.started_ms / 900000, new.bits, new.outcome, 1,\n"
    "    new.operations, new.elapsed_ns, new.wraps IS NOT NULL, ifnull(new.wraps, 0),\n"
    "    new.highest_sequence, (new.soak IS NOT NULL) * new.elapsed_ns, new.undecided,\n"
    "    new.races_ignored)\n"
    "  ON CONFLICT (setup, period, bits, outcome) DO UPDATE SET\n"
    "    trials = trials + 1,\n"
    "    operations = operations + excluded.operations,\n"
    "    elapsed_ns = elapsed_ns + excluded.elapsed_ns,\n"
    "    tagged_trials = tagged_trials + excluded.tagged_trials,\n"
    "    wraps = wraps + excluded.wraps,\n"
    "    highest_sequence = max(highest_sequence, excluded.highest_sequence),\n"
    "    soaked_ns = soaked_ns + excluded.soaked_ns,\n"
    "    undecided = undecided + excluded.undecided,\n"
    "    races_ignored = races_ignored + excluded.races_ignored;\n"
    "END",

    "ALTER TABLE censuses ADD COLUMN top_rate INTEGER NOT NULL DEFAULT 0",

    "CREATE TABLE census_counters (\n"
    "  census INTEGER NOT NULL REFERENCES censuses,\n"
    "  counter INTEGER NOT NULL,\n"
    "  place TEXT NOT NULL,\n"
    "  site TEXT NOT NULL,\n"
    "  low_bit INTEGER NOT NULL,\n"
    "  bits INTEGER NOT NULL,\n"
    "  top_rate INTEGER NOT NULL,\n"
    "  PRIMARY KEY (census, counter)) WITHOUT ROWID",

    "DROP TRIGGER census_deleted",
    "CREATE TRIGGER census_deleted AFTER DELETE ON censuses BEGIN\n"
    "  DELETE FROM census_sites WHERE census = old.id;\n"
    "  DELETE FROM census_counts WHERE census = old.id;\n"
    "  DELETE FROM census_counters WHERE census = old.id;\n"
    "END",

    /* The first release stored any bytes as text. See db/text.h. */
    "UPDATE trials SET detail = as_prose(detail) WHERE detail <> '' AND NOT is_utf8(detail)",
    "UPDATE bench_trials SET detail = as_prose(detail) WHERE NOT is_utf8(detail)",
    "UPDATE census_sites SET name = CAST(name AS BLOB) WHERE NOT is_utf8(name)",
    "UPDATE experiments SET workload = CAST(workload AS BLOB) WHERE NOT is_utf8(workload)",
    "UPDATE setups SET path = CAST(path AS BLOB) WHERE NOT is_utf8(path)",
    "UPDATE hosts SET name = CAST(name AS BLOB) WHERE NOT is_utf8(name)",

    "DROP VIEW IF EXISTS results",
    "CREATE VIEW results AS SELECT\n"
    "  lower(hex(t.uid)) AS id,\n"
    "  strftime('%Y-%m-%dT%H:%M:%fZ', t.started_ms / 1000.0, 'unixepoch') AS started,\n"
    "  e.workload,\n"
    "  CASE e.schedule WHEN 0 THEN 'chaos' WHEN 1 THEN 'native' WHEN 2 THEN 'sim' END\n"
    "    AS schedule,\n"
    "  e.threads,\n"
    "  nullif(t.bits, 0) AS bits,\n"
    "  CASE t.outcome WHEN 0 THEN 'ok' WHEN 1 THEN 'checksum' WHEN 2 THEN 'structure'\n"
    "    WHEN 3 THEN 'history' WHEN 4 THEN 'hang' WHEN 5 THEN 'fault' WHEN 6 THEN 'error'\n"
    "    WHEN 7 THEN 'race' END AS outcome,\n"
    "  CASE t.outcome WHEN 0 THEN 0 WHEN 6 THEN NULL ELSE 1 END AS failed,\n"
    "  nullif(t.detail, '') AS detail,\n"
    "  printf('%u', t.seed) AS seed,\n"
    "  t.size AS trial_size,\n"
    "  t.operations,\n"
    "  t.wraps,\n"
    "  t.highest_sequence,\n"
    "  t.elapsed_ns / 1e9 AS elapsed_seconds,\n"
    "  t.soak,\n"
    "  s.experiment,\n"
    "  nullif(e.duration_ns, 0) / 1e9 AS trial_seconds,\n"
    "  nullif(e.operations, 0) AS trial_operations,\n"
    "  nullif(e.size, 0) AS size,\n"
    "  nullif(e.k, 0) AS k,\n"
    "  nullif(e.updates, -1) AS updates,\n"
    "  nullif(e.descriptors, '') AS descriptors,\n"
    "  nullif(e.nodes, '') AS nodes,\n"
    "  e.build,\n"
    "  e.method,\n"
    "  nullif(s.path, '') AS path,\n"
    "  h.name AS host, h.cpu, h.cores, h.kernel, h.numa, h.program, h.allocator,\n"
    "  CASE e.memory WHEN 0 THEN 'sc' WHEN 1 THEN 'c11' END AS memory,\n"
    "  nullif(e.ignored_races, '') AS ignored_races,\n"
    "  t.races_ignored,\n"
    "  t.undecided,\n"
    "  e.fixed_width\n"
    "FROM trials t\n"
    "JOIN setups s ON s.id = t.setup\n"
    "JOIN experiments e ON e.id = s.experiment\n"
    "JOIN hosts h ON h.id = s.host",

    NULL,
};

const char schema_views_of_1[] =
    "CREATE TEMP VIEW experiments AS\n"
    "  SELECT *, 0 AS memory, '' AS ignored_races, 0 AS fixed_width FROM main.experiments;\n"
    "CREATE TEMP VIEW trials AS SELECT *, 0 AS undecided, 0 AS races_ignored FROM main.trials;\n"
    "CREATE TEMP VIEW tallies AS SELECT *, 0 AS undecided, 0 AS races_ignored FROM main.tallies;\n"
    "CREATE TEMP VIEW censuses AS SELECT *, 0 AS top_rate FROM main.censuses;\n"
    "CREATE TEMP VIEW census_counters (census, counter, place, site, low_bit, bits, top_rate) AS\n"
    "  SELECT 0, 0, '', '', 0, 0, 0 WHERE 0";
/* clang-format on */
