#!/usr/bin/env bats
# A history is judged, or else it is counted as undecided.

load ../../support/common

# compile FIXTURE [FLAG...] makes ./workload.so.
compile() {
    "${CC:-cc}" -O2 -shared -fPIC -I"$SOURCE_DIR/include" -o workload.so "${@:2}" \
        "$SOURCE_DIR/tests/fixtures/histories/$1.c"
}

# counts FLAG...: prints the numbers of trials, of history failures and of undecided trials.
counts() {
    local width=(--bits 48)
    [[ -z ${BUILT-} ]] || width=()
    reusectl stress --workload ./workload.so --schedule sim --seed 1 --format json \
        "${width[@]}" "$@" |
        jq -r '.experiments[0].widths[0] | "\(.trials) \(.outcomes.history) \(.undecided)"'
}

@test "a register is decided at 128 threads" {
    compile register
    [[ $(counts --threads 128 --trials 2 --operations 30000) == "2 0 0" ]]
    compile register -DFLAWED -DDELAY=10000
    [[ $(counts --threads 128 --trials 2 --operations 30000) == "2 2 0" ]]
}

@test "a queue fails a stack's model at 128 threads, and passes its own of several words" {
    compile queue -DLIFO
    [[ $(counts --threads 128 --trials 3) == "3 3 0" ]]
    compile queue
    [[ $(counts --threads 4 --trials 2 --operations 20000) == "2 0 0" ]]
}

@test "a history that the checker gives up on is undecided" {
    compile queue
    [[ $(counts --threads 128 --trials 1 --operations 3000) == "1 0 1" ]]
}

@test "a history that outgrows the log is judged in windows" {
    skip_if_sanitized
    compile register -DPADDING=200
    [[ $(counts --threads 4 --trials 1 --operations 24000) == "1 0 0" ]]
    compile register -DPADDING=200 -DFLAWED -DDELAY=22000
    [[ $(counts --threads 4 --trials 1 --operations 30000) == "1 1 0" ]]
}

@test "one operation that overflows the log leaves the trial undecided" {
    compile register -DPADDING=5000000
    [[ $(counts --threads 1 --trials 1 --operations 10) == "1 0 1" ]]
}

@test "a hunt finds a failure of the history alone beyond the search's own log" {
    skip_if_sanitized
    compile tickets
    run -1 reusectl hunt --workload ./workload.so --bits 21 --seed 1 --for 5m --format json \
        --witness found.witness
    contains "$output" '"history"'
    run -1 reusectl replay found.witness
}

@test "a built workload's model is no part of the run, and sees stale loads under C11" {
    local BUILT=yes
    reusectl build "$SOURCE_DIR/tests/fixtures/histories/register.c" --output workload.so
    [[ $(counts --threads 4 --trials 2 --operations 3000) == "2 0 0" ]]
    [[ $(counts --threads 4 --trials 2 --operations 3000 --memory c11) == "2 0 0" ]]
    reusectl build "$SOURCE_DIR/tests/fixtures/histories/register.c" --output workload.so -- -DFLAWED
    [[ $(counts --threads 2 --trials 2 --operations 6000) == "2 2 0" ]]
}
