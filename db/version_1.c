/* The tables of the first release. Users' files have been through this step: never edit it. */
#include "db/schema.h"

/* clang-format off */
const char *const schema_step_1[] = {
    "CREATE TABLE hosts (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  name TEXT NOT NULL,\n"
    "  cpu TEXT NOT NULL,\n"
    "  cores INTEGER NOT NULL,\n"
    "  kernel TEXT NOT NULL,\n"
    "  numa TEXT NOT NULL,\n"
    "  program TEXT NOT NULL,\n"
    "  allocator TEXT NOT NULL,\n"
    "  UNIQUE (name, cpu, cores, kernel, numa, program, allocator))",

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
    "  UNIQUE (workload, build, descriptors, nodes, schedule, method, threads, duration_ns,\n"
    "    operations, size, k, updates))",

    "CREATE TABLE setups (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  experiment INTEGER NOT NULL REFERENCES experiments,\n"
    "  host INTEGER NOT NULL REFERENCES hosts,\n"
    "  path TEXT NOT NULL,\n"
    "  UNIQUE (experiment, host))",

    "CREATE TABLE soaks (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  uid BLOB NOT NULL UNIQUE,\n"
    "  seed INTEGER NOT NULL,\n"
    "  budget_ns INTEGER NOT NULL,\n"
    "  started_ms INTEGER NOT NULL,\n"
    "  ended_ms INTEGER,\n"
    "  ending TEXT)",

    "CREATE TABLE soak_parts (\n"
    "  soak INTEGER NOT NULL REFERENCES soaks,\n"
    "  setup INTEGER NOT NULL REFERENCES setups,\n"
    "  bits INTEGER NOT NULL,\n"
    "  out_of_reach INTEGER NOT NULL,\n"
    "  PRIMARY KEY (soak, setup, bits)) WITHOUT ROWID",

    "CREATE TABLE trials (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  uid BLOB NOT NULL UNIQUE,\n"
    "  setup INTEGER NOT NULL REFERENCES setups,\n"
    "  soak INTEGER REFERENCES soaks,\n"
    "  bits INTEGER NOT NULL,\n"
    "  seed INTEGER NOT NULL,\n"
    "  size INTEGER NOT NULL,\n"
    "  outcome INTEGER NOT NULL,\n"
    "  detail TEXT NOT NULL,\n"
    "  operations INTEGER NOT NULL,\n"
    "  wraps INTEGER,\n"
    "  highest_sequence INTEGER NOT NULL,\n"
    "  started_ms INTEGER NOT NULL,\n"
    "  elapsed_ns INTEGER NOT NULL)",

    "CREATE INDEX trials_by_time ON trials (started_ms)",
    "CREATE INDEX failures_by_time ON trials (started_ms, setup, bits) WHERE " IS_FAILURE,

    /* Reports read these sums, so their cost hardly depends on the number of trials. */
    "CREATE TABLE tallies (\n"
    "  setup INTEGER NOT NULL REFERENCES setups,\n"
    "  period INTEGER NOT NULL,\n"
    "  bits INTEGER NOT NULL,\n"
    "  outcome INTEGER NOT NULL,\n"
    "  trials INTEGER NOT NULL,\n"
    "  operations INTEGER NOT NULL,\n"
    "  elapsed_ns INTEGER NOT NULL,\n"
    "  tagged_trials INTEGER NOT NULL,\n"
    "  wraps INTEGER NOT NULL,\n"
    "  highest_sequence INTEGER NOT NULL,\n"
    "  soaked_ns INTEGER NOT NULL,\n"
    "  PRIMARY KEY (setup, period, bits, outcome)) WITHOUT ROWID",

    "CREATE TRIGGER trial_added AFTER INSERT ON trials BEGIN\n"
    "  INSERT INTO tallies VALUES (new.setup, new.started_ms / 900000, new.bits, new.outcome, 1,\n"
    "    new.operations, new.elapsed_ns, new.wraps IS NOT NULL, ifnull(new.wraps, 0),\n"
    "    new.highest_sequence, (new.soak IS NOT NULL) * new.elapsed_ns)\n"
    "  ON CONFLICT (setup, period, bits, outcome) DO UPDATE SET\n"
    "    trials = trials + 1,\n"
    "    operations = operations + excluded.operations,\n"
    "    elapsed_ns = elapsed_ns + excluded.elapsed_ns,\n"
    "    tagged_trials = tagged_trials + excluded.tagged_trials,\n"
    "    wraps = wraps + excluded.wraps,\n"
    "    highest_sequence = max(highest_sequence, excluded.highest_sequence),\n"
    "    soaked_ns = soaked_ns + excluded.soaked_ns;\n"
    "END",

    /* Where a user has changed or deleted trials, reports count the rows themselves. */
    "CREATE TABLE edited_periods (period INTEGER PRIMARY KEY)",

    "CREATE TRIGGER trial_deleted AFTER DELETE ON trials BEGIN\n"
    "  INSERT OR IGNORE INTO edited_periods VALUES (old.started_ms / 900000);\n"
    "END",

    "CREATE TRIGGER trial_changed AFTER UPDATE ON trials BEGIN\n"
    "  INSERT OR IGNORE INTO edited_periods\n"
    "  VALUES (old.started_ms / 900000), (new.started_ms / 900000);\n"
    "END",

    "CREATE TABLE censuses (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  uid BLOB NOT NULL UNIQUE,\n"
    "  setup INTEGER NOT NULL REFERENCES setups,\n"
    "  seed INTEGER NOT NULL,\n"
    "  stored_ms INTEGER NOT NULL,\n"
    "  trials INTEGER NOT NULL,\n"
    "  operations INTEGER NOT NULL,\n"
    "  elapsed_ns INTEGER NOT NULL,\n"
    "  highest_sequence INTEGER NOT NULL,\n"
    "  step INTEGER NOT NULL)",

    "CREATE TABLE census_sites (\n"
    "  census INTEGER NOT NULL REFERENCES censuses,\n"
    "  site INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  harmless INTEGER NOT NULL,\n"
    "  carried INTEGER NOT NULL,\n"
    "  greatest_distance INTEGER NOT NULL,\n"
    "  PRIMARY KEY (census, site)) WITHOUT ROWID",

    "CREATE TABLE census_counts (\n"
    "  census INTEGER NOT NULL REFERENCES censuses,\n"
    "  site INTEGER NOT NULL,\n"
    "  power INTEGER NOT NULL,\n"
    "  by_magnitude INTEGER NOT NULL,\n"
    "  by_divisor INTEGER NOT NULL,\n"
    "  PRIMARY KEY (census, site, power)) WITHOUT ROWID",

    "CREATE TRIGGER census_deleted AFTER DELETE ON censuses BEGIN\n"
    "  DELETE FROM census_sites WHERE census = old.id;\n"
    "  DELETE FROM census_counts WHERE census = old.id;\n"
    "END",

    "CREATE TABLE bench_trials (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  uid BLOB NOT NULL UNIQUE,\n"
    "  setup INTEGER NOT NULL REFERENCES setups,\n"
    "  run INTEGER NOT NULL,\n"
    "  bits INTEGER NOT NULL,\n"
    "  seed INTEGER NOT NULL,\n"
    "  outcome INTEGER NOT NULL,\n"
    "  detail TEXT NOT NULL,\n"
    "  operations INTEGER NOT NULL,\n"
    "  started_ms INTEGER NOT NULL,\n"
    "  elapsed_ns INTEGER NOT NULL,\n"
    "  helped INTEGER,\n"
    "  descriptor_bytes INTEGER,\n"
    "  cycles INTEGER,\n"
    "  cache_misses INTEGER)",

    "CREATE VIEW results AS SELECT\n"
    "  lower(hex(t.uid)) AS id,\n"
    "  strftime('%Y-%m-%dT%H:%M:%fZ', t.started_ms / 1000.0, 'unixepoch') AS started,\n"
    "  e.workload,\n"
    "  CASE e.schedule WHEN 0 THEN 'chaos' WHEN 1 THEN 'native' WHEN 2 THEN 'sim' END\n"
    "    AS schedule,\n"
    "  e.threads,\n"
    "  t.bits,\n"
    "  CASE t.outcome WHEN 0 THEN 'ok' WHEN 1 THEN 'checksum' WHEN 2 THEN 'structure'\n"
    "    WHEN 3 THEN 'history' WHEN 4 THEN 'hang' WHEN 5 THEN 'fault' WHEN 6 THEN 'error' END\n"
    "    AS outcome,\n"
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
    "  h.name AS host, h.cpu, h.cores, h.kernel, h.numa, h.program, h.allocator\n"
    "FROM trials t\n"
    "JOIN setups s ON s.id = t.setup\n"
    "JOIN experiments e ON e.id = s.experiment\n"
    "JOIN hosts h ON h.id = s.host",

    NULL,
};
/* clang-format on */
