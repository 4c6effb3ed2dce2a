#!/usr/bin/env bats
# Users keep their databases for years. fixtures/version-1.db was written by 0.1.0, and has a row in
# every table. version-2.db was written by 0.2.0, and has all that that version added. Never remake
# them: if a test here fails, the schema needs a further step.

load ../../support/common
load ../../support/processes

OLD=$SOURCE_DIR/tests/fixtures/version-1.db

setup() {
    common_setup
    install -m 644 "$OLD" "$REUSECTL_DB"
}

# is_whole DATABASE
is_whole() {
    [ "$(sql 'SELECT outcome, count(*) FROM results GROUP BY 1' "$1" | xargs)" = \
        "checksum|15 error|1 fault|1 hang|1 history|1 ok|20 structure|1" ]
    [ "$(reusectl report --db "$1" --each-trial | wc -l)" = 41 ]
    reusectl report --db "$1" --since 100y --format json >report.json
    holds '[.experiments[].widths[]] | [(map(.trials), map(.failures), map(.errors)) | add]' '[39,19,1]'
    holds '[.experiments[] | select(.census_run) | .widths[] | [.bits, .trials, .failures]]' \
        '[[2,6,6],[4,6,4],[6,6,3],[8,6,0],[48,5,0]]'
    holds '[.experiments[].census_run // empty | .operations, .greatest_staleness,
            (.sites | length), (.sites | map(.stale_checks) | add)]' '[6088,1610,9,643]'
    holds '.days | [(map(.soaks), map(.stepped_aside), map(.failures)) | add]' '[2,1,19]'
    holds '[.benchmarks[] | [.descriptors, .trials, .descriptor_bytes, (.ops_per_second | floor)]]' \
        '[["reuse",2,512,10812659],["debra",2,8143812,4863197]]'
    holds '[.experiments[].host.name, .recent_failures[0].workload] | unique' '["lab1","transfer"]'
}

# holds FILTER JSON
holds() {
    diff <(jq -c "$1" report.json) - <<<"$2"
}

@test "a version 1 database opens whole, and reading leaves it as it was" {
    [ "$(sql 'PRAGMA user_version')" = 1 ]
    for table in $(sql "SELECT name FROM sqlite_schema WHERE type = 'table'"); do
        [ "$(sql "SELECT count(*) > 0 FROM $table")" = 1 ]
    done
    is_whole "$REUSECTL_DB"
    cmp "$OLD" "$REUSECTL_DB"
}

@test "a version 1 database is merged whole" {
    reusectl merge --db all.db "$REUSECTL_DB"
    reusectl merge --db all.db "$REUSECTL_DB"
    is_whole all.db
}

@test "a version 1 database can be added to, and then has the schema of a new one" {
    for database in "$REUSECTL_DB" new.db; do
        reusectl stress --schedule sim --operations 99 --bits 48 --trials 1 --db "$database"
    done
    [ "$(sql 'SELECT count(*) FROM results')" = 41 ]
    schema='SELECT sql FROM sqlite_schema ORDER BY name; PRAGMA user_version'
    diff <(sql "$schema") <(sql "$schema" new.db)
}

@test "an upgrade keeps every trial, its id and the user's own views" {
    local columns

    sql 'CREATE VIEW mine AS SELECT workload, count(*) FROM results GROUP BY 1;
         CREATE VIEW broken AS SELECT * FROM no_such_table'
    columns=$(sql "SELECT group_concat(name) FROM pragma_table_info('results')")
    before=$(sql "SELECT $columns FROM results ORDER BY id; SELECT * FROM mine")
    touch empty.db
    reusectl merge empty.db
    [ "$(sql 'PRAGMA user_version; PRAGMA integrity_check; PRAGMA foreign_key_check')" = $'2\nok' ]
    [ "$(sql "SELECT $columns FROM results ORDER BY id; SELECT * FROM mine")" = "$before" ]
    [ "$(sql 'SELECT DISTINCT memory, ignored_races, undecided, races_ignored FROM results')" = 'sc||0|0' ]
    is_whole "$REUSECTL_DB"
}

@test "an upgrade mends text that the first release cut inside a character" {
    sql "UPDATE trials SET detail = CAST(x'6f6be282' AS TEXT) WHERE outcome = 5;
         UPDATE setups SET path = CAST(x'2fe9' AS TEXT)"
    touch empty.db
    reusectl merge empty.db
    [ "$(sql "SELECT hex(detail), typeof(path), hex(path) FROM results WHERE outcome = 'fault'")" = \
        '6F6B|blob|2FE9' ]
}

@test "a version 1 database is read and merged where nothing may be written" {
    mkdir shelf
    install -m 444 "$OLD" shelf/old.db
    chmod 555 shelf
    export TMPDIR=$PWD/shelf SQLITE_TMPDIR=$PWD/shelf
    unprivileged report --db shelf/old.db --format json >report.json
    mkdir -m 777 open
    unprivileged merge --db open/all.db shelf/old.db
    chmod 755 shelf
    holds '[.experiments[].widths[].trials] | add' 39
    is_whole open/all.db
}

@test "a version 2 database opens whole, alone and merged with a version 1 in either direction" {
    local rows='SELECT id, bits, outcome, memory, ignored_races, races_ignored, undecided, fixed_width
                FROM results ORDER BY id; SELECT place, site, low_bit, bits, top_rate FROM census_counters'

    install -m 644 "$SOURCE_DIR/tests/fixtures/version-2.db" two.db
    reusectl report --db two.db --format json >report.json
    holds '[.experiments[].widths[]] | [(map(.trials), map(.undecided), map(.outcomes.race)) | add]' '[14,2,1]'
    holds '[.experiments[].counters // empty | .[] | [.place, .bits]]' '[["box.puts",8]]'
    cmp "$SOURCE_DIR/tests/fixtures/version-2.db" two.db

    reusectl merge two.db
    reusectl merge --db two.db "$OLD"
    [ "$(sql 'SELECT count(*) FROM results')" = 54 ]
    diff <(sql "$rows") <(sql "$rows" two.db)
}
