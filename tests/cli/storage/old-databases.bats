#!/usr/bin/env bats
# Users keep their databases for years. fixtures/version-1.db was written by 0.1.0, and has a row in
# every table. Never remake it: if a test here fails, the schema needs a further step.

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
