#!/usr/bin/env bats
# Each detector on real threads, and the ways of hanging that no built-in workload has.

load ../../support/common

# verdict ARGUMENT...: the outcome and detail of the first trial at full width that does not pass.
verdict() {
    rm -f "$REUSECTL_DB"
    reusectl stress --bits 48 --trials 50 --fail-fast --seed 1 "$@" >/dev/null || (($? == 1))
    sqlite3 "$REUSECTL_DB" "SELECT outcome, detail FROM results ORDER BY outcome = 'ok' LIMIT 1"
}

# stuck WAY ARGUMENT...
stuck() {
    "${CC:-cc}" -std=gnu11 -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o stuck.so \
        "$SOURCE_DIR/tests/fixtures/stuck.c"
    verdict --workload ./stuck.so --threads 2 --trials 1 --duration 20ms --schedule native -k "$@"
}

@test "checksum and structure each catch their workload" {
    [[ $(verdict --workload broken-checksum) == "checksum|"* ]]
    [[ $(verdict --workload broken-structure) == "structure|"* ]]
}

@test "a hang names a thread and its last probe point" {
    [[ $(verdict --workload broken-hang) =~ ^hang\|.*\ spin\ .*T[0-9]+\ last\ passed\ \'lock:\ take\'$ ]]
}

@test "a fault names the signal, the address, the thread and its last probe point" {
    skip_if_sanitized
    [[ $(verdict --workload broken-fault) =~ ^fault\|SIGSEGV.*0x[0-9a-f]+.*T[0-9]+.*\'.+\'$ ]]
}

@test "workers that are all blocked are a hang, and slow ones are not" {
    [[ $(stuck 1 --hang-timeout 200ms) == "hang|2 of 2 threads are blocked"* ]]
    [[ $(stuck 4) == "ok|" ]]
    [[ $(stuck 5 --threads 48) == "ok|" ]]
}

@test "a livelock that allocates is a hang" {
    skip_if_sanitized
    [[ $(stuck 2) == "hang|"* ]]
}

@test "a stack overflow is a fault" {
    skip_if_sanitized
    [[ $(stuck 3) == "fault|SIGSEGV"* ]]
}

@test "two bits are caught on real threads, and one thread never fails" {
    skip_if_sanitized
    for workload in bst kcas; do
        run -1 reusectl stress --workload $workload --bits 2 --size 3 --trials 50 --fail-fast --seed 1
        reusectl stress --workload $workload --bits 2 --threads 1 --trials 2 --duration 20ms
    done
}
