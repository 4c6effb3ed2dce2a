#!/usr/bin/env bats
# shellcheck disable=SC2030,SC2031,SC2154

load ../../support/common
load ../../support/processes

QUICK=(--threads 2 --duration 5ms)

@test "all well, in cron's environment: nothing is printed, and nothing but the database is left" {
    mkdir home
    run -0 setsid --wait env -i -C / HOME="$PWD/home" PATH=/usr/bin:/bin \
        "$REUSECTL" soak --for 1500ms --workload bst,kcas --bits 40,48 "${QUICK[@]}" </dev/null
    [ "$output" = "" ]
    REUSECTL_DB=home/.local/share/reusectl/trials.db
    [ "$(find home -type f)" = "$REUSECTL_DB" ]
    [ "$(sql 'SELECT count(DISTINCT workload || bits) FROM results')" = 4 ]
    [ "$(sql 'SELECT count(DISTINCT workload || seed) = count(*) FROM results')" = 1 ]
    [ "$(sql 'SELECT ending FROM soaks')" = passed ]
    [ "$(sql 'SELECT sum(out_of_reach) FROM soak_parts')" = 4 ]

    reusectl report --since 7d --format json >week.json
    jq -e '.days | length == 8 and .[0].trials == 0 and (map(.soaks) | add) == 1' week.json
    contains "$(reusectl report --since 7d)" "nothing ran"
}

@test "a trial that would overrun the budget is cut off, and that is no pass" {
    run -71 reusectl soak --for 300ms --schedule sim --operations 1e10 --threads 1
    contains "$output" "NOTHING WAS TESTED"
}

@test "like failures are one paragraph, with what, where, how often and how to replay" {
    start reusectl soak --for 1h --workload broken-checksum --schedule sim --threads 16 \
        --operations 300 --db here.db --verbose
    eventually has_reported 30
    kill "$job"
    finish
    run cat out
    failures=$(sql 'SELECT sum(failed) FROM results' here.db)
    ((failures > 20 && ${#lines[@]} <= 8))
    contains "${lines[0]}" "soak on $(uname -n): $failures of"
    contains "$output" "broken-checksum, sim, 16 threads, 48 bits"
    first=$(sql 'SELECT lower(hex(uid)) FROM trials WHERE outcome > 0 ORDER BY id LIMIT 1' here.db)
    contains "$output" "reusectl replay --trial $first --db $(pwd -P)/here.db"
}

@test "a soak needs no more open files as it goes on, and under 200 bytes a trial" {
    start prlimit --nofile=24 reusectl soak --for 1h --threads 1 --duration 1ms --verbose
    eventually has_reported 25
    kill "$job"
    finish
    [ "$status" = 143 ]
    [ "$(<out)" = "" ]
    # In a large file, pages are about two thirds full or more.
    (($(sql "SELECT sum(pgsize - unused) * 3 / 2 / (SELECT count(*) FROM trials)
             FROM dbstat JOIN sqlite_schema USING (name) WHERE tbl_name = 'trials'") <= 200))
}

@test "--fail-fast stops at once, and the mail goes beside JUnit, not into it" {
    run -1 --separate-stderr reusectl soak --for 1h --schedule sim --bits 2 --fail-fast --format junit
    [ "$(xmllint --xpath 'count(//failure)' - <<<"$output")" = 1 ]
    contains "$stderr" FAILED
    run -1 reusectl soak --for 1h --schedule sim --bits 2 --fail-fast --output soak.xml
    contains "$output" FAILED
    [ "$(sql 'SELECT sum(failed), count(DISTINCT seed) = count(*) FROM results')" = "2|1" ]
}

@test "trials grow until counters wrap, where the budget allows" {
    start reusectl soak --for 1h --schedule sim --threads 1 --workload kcas --bits 18,48
    has_wrapped() { [[ $(sql 'SELECT max(wraps) > 0 FROM results' 2>/dev/null) == 1 ]]; }
    eventually test -s "$REUSECTL_DB"
    eventually has_wrapped
    kill "$job"
    finish
    [ "$(sql 'SELECT bits, out_of_reach FROM soak_parts')" = $'18|0\n48|1' ]
    [ "$(sql 'SELECT DISTINCT bits FROM results WHERE trial_operations >
              (SELECT min(trial_operations) FROM results)')" = 18 ]
}

@test "a soak that the machine spoils never looks like a pass, and does not flood the database" {
    skip_if_sanitized
    run -71 prlimit --as=$((200 << 20)) reusectl soak --for 1s --threads 1024 --output soak.xml
    contains "$output" "NOTHING WAS TESTED"
    [ "$(xmllint --xpath 'string(//testsuite[1]/@errors)' soak.xml)" = 1 ]
    [ "$(sql 'SELECT count(*) <= 5, ending FROM trials, soaks')" = "1|spoiled" ]
}

@test "one spoiled trial is reported too, and --nice reaches the trials" {
    start reusectl soak --for 1h --threads 2 --duration 300ms --nice 19 --verbose
    spoil() { has_trial 2 && nice=$(ps -o nice= -p "$trial") && kill -KILL "$trial"; }
    spoil_one() { spoil && sleep 0.05 && grep -q 'bits: error' err; }
    eventually spoil_one
    eventually grep -q 'bits: ok' err
    kill "$job"
    finish
    ((nice == 19))
    contains "$(<out)" "the machine spoiled"
    contains "$(<out)" "killed from outside"
}

@test "the same soak steps aside, another does not, and a crash leaves no lock" {
    start reusectl soak --for 1h --bits 32,48 "${QUICK[@]}" --verbose
    eventually has_reported 1
    run -0 reusectl soak --for 2h --bits 48,32 "${QUICK[@]}"
    [ "$output" = "" ]
    run reusectl soak --for 100ms --bits 48 "${QUICK[@]}" --summary
    contains "$output" "== bst, chaos, 2 threads"
    kill -KILL "$job"
    finish
    eventually job_is_gone
    run reusectl soak --for 100ms --bits 32,48 "${QUICK[@]}"
    [ "$(sql "SELECT ending = 'stepped aside' FROM soaks ORDER BY id")" = $'\n1\n0\n0' ]
}

@test "the shipped crontab line and service are commands that soak accepts" {
    for file in crontab reusectl-soak.service; do
        line=$(grep -v '^#' "$SOURCE_DIR/contrib/$file" | grep -o 'reusectl soak.*')
        eval "$line --schedule sim --workload broken-checksum --fail-fast" >mail || [ $? = 1 ]
        contains "$(<mail)" FAILED
    done
}
