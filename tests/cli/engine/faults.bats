#!/usr/bin/env bats
# What a machine and its users do to a run: signals, clocks, limits and CPU masks.
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

QUICK=(--bits 48 --threads 2 --duration 10ms)

# stops_cleanly SIGNAL TARGET ARGUMENT...: TARGET is - for the whole group, as from a terminal.
stops_cleanly() {
    rm -f "$REUSECTL_DB"
    start reusectl "${@:3}" "${QUICK[@]}" --verbose
    eventually has_reported 2
    kill "-$1" -- "$2$job"
    finish
    [ "$status" = $((128 + $(kill -l "$1"))) ]
    run ! pgrep -g "$job"
    [ "$(sql "SELECT id FROM results ORDER BY id")" = "$(grep -Eo '^[0-9a-f]{20}' err | sort)" ]
    [ "$(sql "SELECT DISTINCT outcome FROM results")" = ok ]
}

@test "one SIGTERM or SIGINT: finished trials are stored, and children reaped" {
    stops_cleanly TERM '' stress --trials 1e6
    contains "$(<err)" "interrupted after"
    stops_cleanly INT - stress --trials 1e6
    stops_cleanly INT '' soak --for 1h
    stops_cleanly TERM - soak --for 1h
    [ "$(sql 'SELECT ending FROM soaks')" = interrupted ]
}

@test "the trial under way at a signal is not waited for, and not counted" {
    start reusectl stress --bits 48 --threads 2 --duration 1h --output results.xml
    eventually has_trial 2
    kill -TERM "$job"
    finish
    [ "$status" = 143 ]
    [ ! -e "/proc/$trial" ]
    [ "$(sql 'SELECT count(*) FROM results')" = 0 ]
    [ "$(xmllint --xpath 'string(//error/@message)' results.xml)" = "interrupted by a signal" ]
}

@test "no trial outlives SIGKILL, not even a stopped one" {
    start reusectl stress --bits 48 --threads 2 --duration 1h
    eventually has_trial 2
    kill -STOP "$trial"
    kill -KILL "$job"
    finish
    eventually job_is_gone
}

@test "SIGKILL at random moments loses no reported trial" {
    "$SOURCE_DIR/tests/support/kill-at-random" "$REUSECTL" 8
}

@test "Ctrl-Z is no hang" {
    start reusectl stress --bits 48 --threads 4 --duration 500ms --trials 1
    eventually has_trial 4
    kill -TSTP -- "-$job"
    sleep 1
    contains "$(ps -o state= -p "$job")" T
    kill -CONT -- "-$job"
    finish
    [ "$status" = 0 ]
    [ "$(sql 'SELECT outcome, elapsed_seconds < 1 FROM results')" = "ok|1" ]
}

@test "a suspended machine or a stepped clock is no hang" {
    skip_if_sanitized
    LD_PRELOAD=$BUILD_DIR/tests/support/leaping_clock.so \
        reusectl stress --workload bst,kcas --bits 48 --threads 16 --duration 1s --trials 2
    [ "$(sql 'SELECT outcome, count(*) FROM results GROUP BY 1')" = "ok|4" ]
    [ "$(sql 'SELECT min(elapsed_seconds) < 10 FROM results')" = 1 ]
}

@test "a trial killed from outside, as the out-of-memory killer does, is spoiled" {
    for signal in KILL TERM SEGV; do
        start reusectl stress --bits 48 --threads 2 --duration 1h --trials 1 --format json
        eventually has_trial 2
        kill "-$signal" "$trial"
        finish
        [ "$status" = 71 ]
        contains "$(<err)" "killed from outside by SIG$signal"
        jq -e '.experiments[0].widths[0] | .trials == 0 and .failures == 0 and .errors == 1' out
    done
}

@test "a limit on threads or processes gives spoiled trials, not failures" {
    skip_if_sanitized
    chmod 777 .
    unprivileged --version
    limited() { ulimit -u "$1" && unprivileged "${@:2}"; }
    run -71 limited 300 stress --bits 48 --threads 1024 --trials 1
    contains "$output" "no thread to be had"
    [ "$(sql 'SELECT outcome, failed FROM results')" = "error|" ]
}

@test "a limit on memory gives spoiled trials, not failures" {
    skip_if_sanitized
    run -71 prlimit --as=$((200 << 20)) reusectl stress --bits 48 --threads 1024 --trials 1
    contains "$output" "to be had"
    [ "$(sql 'SELECT outcome FROM results')" = error ]
}

@test "a limit that runs out anywhere in a trial is no failure" {
    skip_if_sanitized
    # From too little for the threads' stacks, through the allocator's arenas, to enough.
    for mib in {64..136..4} 4096; do
        run prlimit --as=$((mib << 20)) reusectl stress "${QUICK[@]}" --threads 32 --size 64 --trials 1
    done
    [ "$(sql 'SELECT DISTINCT outcome FROM results ORDER BY 1')" = $'error\nok' ]
}

@test "under taskset every thread stays on the allowed CPU" {
    cpu=$(awk -F '[-,\t]' '/^Cpus_allowed_list/ { print $NF }' /proc/self/status)
    start taskset -c "$cpu" reusectl stress --bits 48 --threads 4 --duration 1h
    eventually has_trial 4
    sleep 0.1
    [ "$(awk '/^Cpus_allowed_list/ { print $2 }' "/proc/$trial"/task/*/status | sort -u)" = "$cpu" ]
    taskset -c "$cpu" reusectl stress "${QUICK[@]}" --trials 1
    [ "$(sql 'SELECT cores FROM results')" = 1 ]
}

@test "refused NUMA calls are recorded, and nothing is said of them" {
    run -0 --separate-stderr "$BUILD_DIR/tests/support/refuse_numa" \
        reusectl stress "${QUICK[@]}" --trials 1 --seed 1
    [ "$stderr" = "" ]
    [ "$(sql 'SELECT outcome, numa FROM results')" = "ok|refused" ]
}

@test "faults leave no core file, and wake no core handler" {
    skip_if_sanitized
    ulimit -S -c hard
    run -1 reusectl stress --workload broken-fault --bits 48 --trials 2
    [ "$(sql 'SELECT DISTINCT outcome FROM results')" = fault ]

    # SIGQUIT has no handler. The kernel pipes no core of a process that is not dumpable, and shows
    # that by giving its /proc files to root.
    chmod 777 .
    unprivileged --version
    rm "$REUSECTL_DB"
    as_user=("$REUSECTL")
    ((EUID != 0)) || as_user=(setpriv --reuid=65534 "$BATS_TEST_TMPDIR/reusectl")
    start env --default-signal=QUIT "${as_user[@]}" stress --bits 48 --duration 1h --trials 1
    eventually has_trial 1
    [ "$(stat -c %u "/proc/$job/stat")" != 0 ]
    [ "$(stat -c %u "/proc/$trial/stat")" = 0 ]
    kill -QUIT "$trial"
    finish
    [ "$(ls)" = $'err\nout\ntrials.db' ]
}

@test "a full or closed standard output is not success" {
    for command in "stress --trials 1" "soak --for 100ms --summary"; do
        run -74 bash -c "reusectl $command ${QUICK[*]} >/dev/full"
        contains "$output" "No space left on device"
        run -74 bash -c "reusectl $command ${QUICK[*]} >&-"
        contains "$output" "standard output"
    done
    run -74 bash -c "reusectl soak --for 1h --fail-fast --bits 2 --schedule sim >/dev/full"
    run -74 bash -c "reusectl merge --db all.db trials.db >/dev/full"
    [ "$(sql 'PRAGMA integrity_check')" = ok ]
}
