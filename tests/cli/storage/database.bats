#!/usr/bin/env bats
# The database: whose it is, sharing it, and what a bad disk does to it.
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

SIM=(--schedule sim --operations 200 --threads 4 --bits 48)

# The ten seconds pass while the other tests run. The last test looks at the result.
setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    export REUSECTL_DB=$PWD/locked.db
    "$REUSECTL" stress "${SIM[@]}" --trials 1 >/dev/null 2>&1
    hold_lock 10
    {
        "$REUSECTL" stress "${SIM[@]}" --trials 2 && echo 0 >status.new || echo $? >status.new
        mv status.new status
    } >/dev/null 2>waited 3>&- &
}

counted() {
    reusectl report --format json "$@" | jq '[.experiments[].widths[].trials] | add'
}

@test "a trial is stored with its parameters, its result and its host" {
    reusectl stress --workload kcas -k 3 --size 10 --threads 2 --duration 10ms --bits 48 --trials 1
    sqlite3 -json "$REUSECTL_DB" 'SELECT * FROM results' | jq -e --arg host "$(uname -n)" '.[0] |
        .workload == "kcas" and .schedule == "chaos" and .threads == 2 and .bits == 48 and
        .k == 3 and .size == 10 and .trial_size == 10 and .trial_seconds == 0.01 and
        .updates == null and .outcome == "ok" and .failed == 0 and .operations > 0 and
        .wraps == 0 and .host == $host and .cores > 0 and (.kernel | startswith("Linux")) and
        (.id | test("^[0-9a-f]{20}$")) and (.seed | test("^[0-9]+$")) and .allocator != ""'
    [ "$(sql 'PRAGMA application_id; PRAGMA user_version')" = $'1381323589\n2' ]
}

@test "the manual names every table, and every column of the view" {
    reusectl stress "${SIM[@]}" --trials 1
    for name in $(sql "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')
                       UNION SELECT name FROM pragma_table_info('results')"); do
        contains "$(<"$SOURCE_DIR/docs/database.md")" "\`$name\`"
    done
}

@test "a foreign, newer or damaged file is refused and left as it is" {
    reusectl stress "${SIM[@]}" --trials 1 --db newer.db
    head -c 5000 newer.db >damaged.db
    sql 'PRAGMA user_version = 99' newer.db
    sql 'CREATE TABLE t (x)' foreign.db
    sql 'PRAGMA journal_mode = WAL' logged.db
    echo 'my notes' >notes.db
    before=$(cksum ./*)
    for case in newer:newer foreign:another logged:another notes:'not a reusectl' damaged:damaged; do
        file=${case%%:*}.db
        refused 65 "${case#*:}" stress "${SIM[@]}" --db "$file"
        refused 65 "${case#*:}" soak --db "$file"
        refused 65 "${case#*:}" merge "$file"
    done
    [ "$(cksum ./*)" = "$before" ]
}

@test "an empty file, as a kill at the very start leaves, is a database with no trials" {
    touch "$REUSECTL_DB"
    contains "$(reusectl report)" "no trials"
    contains "$(reusectl merge --db all.db "$REUSECTL_DB")" "Added 0 trials"
    [ ! -s "$REUSECTL_DB" ]
}

@test "a database that cannot be made is refused, and any name will do" {
    refused 73 "No such file" stress "${SIM[@]}" --db no/such/folder.db
    refused 73 folder stress "${SIM[@]}" --db .
    for name in :memory: 'file:x?mode=ro' "it's a.db"; do
        reusectl stress "${SIM[@]}" --trials 1 --db "$name"
        [ "$(counted --db "./$name")" = 1 ]
    done
}

@test "only like trials pool, and a simulated trial counts once" {
    for flags in '--seed 1' '--seed 1' '--seed 2' '--threads 5' '--size 7' '--updates 50'; do
        # shellcheck disable=SC2086
        reusectl stress "${SIM[@]}" --trials 2 $flags
    done
    [ "$(reusectl report --format json | jq -c '[.experiments[].widths[].trials]')" = '[4,2,2,2]' ]
}

@test "reports follow what a user deletes or changes by hand" {
    reusectl stress "${SIM[@]}" --trials 10
    sql 'DELETE FROM trials WHERE id <= 3'
    [ "$(counted)" = 7 ]
    sql 'UPDATE trials SET started_ms = started_ms - 3 * 86400000 WHERE id <= 5'
    [ "$(counted)" = 7 ]
    [ "$(counted --since 1d)" = 5 ]
}

@test "eight processes that start at once on a new database lose no row" {
    for seed in {1..8}; do
        reusectl stress "${SIM[@]}" --trials 10 --seed "$seed" >/dev/null 3>&- &
        processes+=($!)
    done
    for process in "${processes[@]}"; do wait "$process"; done
    [ "$(sql 'SELECT count(*) FROM results')" = 80 ]
    [ "$(counted)" = 80 ]
}

@test "a report whose reader never reads holds no writer up" {
    reusectl stress "${SIM[@]}" --trials 1
    sql "INSERT INTO trials SELECT NULL, randomblob(10), setup, soak, bits, value, size, outcome,
             detail, operations, wraps, highest_sequence, started_ms, elapsed_ns, 0, 0
         FROM trials, generate_series(1, 5000)"
    mkfifo pipe
    exec {pipe}<>pipe
    start reusectl report --each-trial --output pipe
    reader=$job
    read -r -u "$pipe"
    start reusectl soak --for 1h "${SIM[@]}" --verbose
    eventually has_reported 5
    kill -0 "$reader"
}

# holds_what_was_reported DATABASE LOG
holds_what_was_reported() {
    [ "$(counted --db "$1")" = "$(grep -c ' bits: ok' "$2")" ]
    [ "$(sql 'PRAGMA integrity_check' "$1")" = ok ]
}

@test "a file-size limit: exit 74 with the cause, and the database is whole" {
    reusectl stress "${SIM[@]}" --trials 1 --verbose 2>log
    limit=$(stat -c %s "$REUSECTL_DB")
    for command in 'stress --trials 1e6' 'soak --for 1h'; do
        # shellcheck disable=SC2086
        run -74 prlimit --fsize="$limit" reusectl $command "${SIM[@]}" --verbose
        contains "$output" "File too large"
        echo "$output" >>log
        holds_what_was_reported "$REUSECTL_DB" log
    done
    run -74 prlimit --fsize=2048 reusectl stress "${SIM[@]}" --db new.db
    reusectl stress "${SIM[@]}" --trials 1 --db new.db
}

@test "a full disk: exit 74 with the cause, and the database is whole" {
    unshare --map-root-user --mount true || skip "no mount namespace to be had"
    mkdir disk copy
    reusectl stress "${SIM[@]}" --trials 1
    room=$(($(stat -c %s "$REUSECTL_DB") + 48 * 1024))
    # shellcheck disable=SC2016
    run -74 unshare --map-root-user --mount bash -c 'mount -t tmpfs -o "size=$0" none disk || exit
        "$@"; status=$?; cp disk/* copy; exit $status' "$room" \
        reusectl stress "${SIM[@]}" --trials 1e6 --verbose --db disk/full.db
    contains "$output" "No space left on device"
    holds_what_was_reported copy/full.db <(echo "$output")
}

@test "a read-only database in a read-only folder can be reported on, but not added to" {
    mkdir shelf
    reusectl stress "${SIM[@]}" --trials 3 --db shelf/old.db
    chmod 444 shelf/old.db
    chmod 555 shelf
    unprivileged report --db shelf/old.db --format json | jq -e '.experiments[0].widths[0].trials == 3'
    run -73 unprivileged stress "${SIM[@]}" --db shelf/old.db
    contains "$output" "Permission denied"
    chmod 755 shelf
}

@test "a database restored from a dump is ours again, of any version" {
    reusectl stress "${SIM[@]}" --trials 3 --db new.db
    install -m 644 "$SOURCE_DIR/tests/fixtures/version-1.db" old.db
    for name in new old; do
        restored="restored $name?.db"
        sql .dump $name.db | sqlite3 "$restored"
        before=$(cksum "$restored")
        trials=$(counted --db $name.db)
        [ "$(counted --db "$restored")" = "$trials" ]
        [ "$(cksum "$restored")" = "$before" ]
        reusectl stress "${SIM[@]}" --trials 1 --db "$restored"
        [ "$(counted --db "$restored")" = $((trials + 1)) ]
        [ "$(sql 'PRAGMA application_id; PRAGMA user_version' "$restored")" = $'1381323589\n2' ]
    done
    sql 'UPDATE schema_info SET version = 3' new.db
    sql .dump new.db | sqlite3 newer.db
    refused 65 "from a newer reusectl" report --db newer.db
}

@test "a path or a name that is too long for SQLite is called so, and no file is made" {
    name=$(printf 'x%.0s' {1..250})
    mkdir -p "$name/$name"
    refused 73 "path is too long" stress "${SIM[@]}" --db "$name/$name/a.db"
    (cd "$name/$name" && refused 73 "path is too long" stress "${SIM[@]}" --db a.db)
    refused 73 "too long" stress "${SIM[@]}" --db "$name.db"
    [ "$(find . -type f)" = "" ]
}

@test "a file system without locks is named at once" {
    skip_if_sanitized
    FAIL=lock LD_PRELOAD=$BUILD_DIR/tests/support/failing_system.so \
        run -74 reusectl stress "${SIM[@]}"
    contains "$output" "No locks available"
    lacks "$output" "another process"
}

@test "SIGTERM ends a wait for the lock" {
    start reusectl stress "${SIM[@]}" --trials 1e9 --verbose
    eventually has_reported 1
    waiter=$job
    mkfifo release
    sqlite3 -cmd '.timeout 20000' "$REUSECTL_DB" 'BEGIN EXCLUSIVE' '.shell cat release' 3>&- &
    eventually grep -q "waiting for another process" err
    kill -TERM "$waiter"
    finish
    : >release
    [ "$status" = 143 ]
    contains "$(<err)" "interrupted while waiting"
}

@test "a failed write or allocation is named, and the database stays whole" {
    skip_if_sanitized
    "$SOURCE_DIR/tests/support/fail-each-call" "$REUSECTL" "$BUILD_DIR/tests/support/failing_system.so" 5
}

@test "the manual's SQL runs, and needs nothing newer than SQLite 3.31" {
    reusectl stress "${SIM[@]}" --trials 2
    sql 'UPDATE trials SET started_ms = started_ms - 100 * 86400000 WHERE id = 1'
    # shellcheck disable=SC2016
    sed -n '/^```sql$/,/^```$/{/^```/!p}' "$SOURCE_DIR/docs/database.md" | sqlite3 -bail "$REUSECTL_DB"
    [ "$(counted)" = 1 ]
    run -1 grep -rE 'unixepoch\(|sqlite_schema|RETURNING|DROP COLUMN|->>' \
        "$SOURCE_DIR/docs/database.md" "$SOURCE_DIR/db" --include='*.md' --include='*.[ch]'
}

@test "a lock held for 10 s is waited out" {
    cd "$BATS_FILE_TMPDIR"
    eventually test -e status
    [ "$(<status)" = 0 ]
    contains "$(<waited)" "waiting for another process"
    [ "$(counted --db locked.db)" = 3 ]
}
