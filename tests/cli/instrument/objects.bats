#!/usr/bin/env bats
# Users' own workloads: good ones in every command, and each way in which an object can be bad.

load ../../support/common

# compile SOURCE OBJECT FLAG...
compile() {
    "${CC:-cc}" -std=c11 -O1 -Wall -Wextra -Werror -shared -fPIC -I"$SOURCE_DIR/include" \
        -o "$2" "$SOURCE_DIR/$1" "${@:3}"
}

# Makes ./counter.so.
with_flaw() {
    compile tests/fixtures/counter.c counter.so -DFLAW="$1" "${@:2}"
}

# unusable STATUS PART OBJECT
unusable() {
    refused "$1" "$2" stress --workload "$3"
    [[ ! -e $REUSECTL_DB ]]
}

# outcomes OBJECT ARGUMENT...: those that two short trials at full width had.
outcomes() {
    reusectl stress --workload "$@" --bits 48 --trials 2 --threads 2 --seed 1 --format json |
        jq -r '.experiments[0].widths[0] | .outcomes + {error: .errors} |
            to_entries | map(select(.value > 0).key) | join(" ")'
}

@test "a file that is missing or no workload is refused, with the cause" {
    unusable 66 "cannot open the workload ./absent.so: No such file" ./absent.so
    unusable 65 "is no shared object" ./
    unusable 65 "build one from its source with: reusectl build" "$SOURCE_DIR/README.md"
    : >empty.so
    unusable 65 "is no shared object" empty.so
    with_flaw NONE -Dreusectl_workload=another_name
    unusable 65 "no symbol reusectl_workload" ./counter.so
    with_flaw NONE -Dreusectl_reserve=not_linked_in
    unusable 65 "undefined symbol: not_linked_in" ./counter.so
    with_flaw NEWER_VERSION
    unusable 65 "built for interface version 2, and this reusectl has version 1" ./counter.so
    with_flaw NO_CHECK
    unusable 65 "lacks one of name, setup, operate and check" ./counter.so
}

@test "an unreadable or truncated object is refused" {
    with_flaw NONE
    head -c 2000 counter.so >cut.so
    unusable 65 "cannot use the workload" ./cut.so
    head -c -100 counter.so >cut.so
    unusable 65 "the file is truncated" ./cut.so
    chmod 0 counter.so
    run -66 unprivileged list --workload ./counter.so
    contains "$output" "Permission denied"
}

@test "an object that dies while loading or setting up leaves the parent standing" {
    with_flaw LOAD_CRASHES
    unusable 65 "while loading: SIGABRT" ./counter.so
    with_flaw LOAD_EXITS
    unusable 65 "exited by itself" ./counter.so
    with_flaw SETUP_CRASHES
    unusable 65 "while setting up: SIGABRT" ./counter.so
    with_flaw SETUP_DECLINES
    unusable 65 "setup() returned NULL" ./counter.so
}

@test "so does one that hangs there" {
    skip_if_sanitized
    compile tests/fixtures/counter.c spins.so -DFLAW=LOAD_SPINS
    with_flaw SETUP_SLEEPS
    unusable 65 "while loading: no sign of progress" ./spins.so &
    unusable 65 "while setting up: no sign of progress" ./counter.so
    wait $!
}

@test "a crash in a trial's set-up is a fault, like one in an operation" {
    with_flaw SETUP_CRASHES_WITH_THREADS
    [[ $(outcomes ./counter.so --duration 5ms) == fault ]]
    with_flaw OPERATE_CRASHES
    [[ $(outcomes ./counter.so --duration 5ms) == fault ]]
}

@test "without probe points it runs natively, and the other schedules say what they need" {
    with_flaw NO_PROBES
    [[ $(outcomes ./counter.so --schedule native --duration 5ms) == ok ]]
    refused 64 "or use --schedule native" stress --workload ./counter.so
    refused 64 "needs probe points" stress --workload ./counter.so --schedule sim
    refused 64 "probe points" hunt --workload ./counter.so --bits 8
    refused 64 "probe points" census --workload ./counter.so --for 100ms
    reusectl list --workload ./counter.so --format json | jq -e '.workloads[0].schedules == ["native"]'
}

@test "soak, bench and report take an object" {
    with_flaw NONE
    run -0 reusectl soak --workload ./counter.so --bits 48 --duration 5ms --threads 2 --for 1s
    [[ -z $output ]]
    reusectl report --workload ./counter.so --format json |
        jq -e '.experiments[0] | .workload == "counter" and .widths[0].trials > 0'
    reusectl bench --workload ./counter.so --threads 1 --trials 1 --duration 5ms --format json |
        jq -e '.results[0] | .workload == "counter" and .ops_per_second > 0'
}

@test "hunt tears the sequence lock, and the witness follows only that build" {
    compile examples/seqlock.c seqlock.so
    run -1 reusectl hunt --workload ./seqlock.so --bits 8 --seed 1 --witness torn
    contains "$output" "a torn read"
    mv seqlock.so moved.so
    refused 66 seqlock.so replay torn
    run -1 reusectl replay torn --workload ./moved.so
    contains "$output" "a torn read"
    compile examples/seqlock.c seqlock.so -O2
    refused 65 "has changed" replay torn
}

@test "a model turns on the history detector" {
    with_flaw NONE
    [[ $(outcomes ./counter.so --schedule sim --operations 100) == ok ]]
    with_flaw MISCOUNTS
    [[ $(outcomes ./counter.so --schedule sim --operations 100) == history ]]
}

@test "fields past the end that an older object declares are not used" {
    with_flaw OLDER_STRUCTURE
    [[ $(outcomes ./counter.so --schedule sim --operations 100) == ok ]]
}

@test "two builds are never pooled, and two copies of one are" {
    with_flaw NONE
    cp counter.so copy.so
    outcomes ./counter.so --duration 1ms
    reusectl stress --workload ./copy.so --bits 48 --trials 2 --threads 2 --duration 1ms
    with_flaw NONE -O2
    outcomes ./counter.so --duration 1ms
    reusectl report --format json | jq -e '[.experiments[].widths[].trials] | sort == [2, 4]'
}

@test "what a workload prints stays out of the results" {
    with_flaw OPERATE_PRINTS
    run -0 --separate-stderr outcomes ./counter.so --duration 5ms
    [[ $output == ok ]]
    # shellcheck disable=SC2154 # run sets it
    contains "$stderr" debugging
}

@test "a workload's name and messages stay text" {
    with_flaw CHECK_FAILS -DNAME='"<i>\"it\", \033[2J"'
    run -1 reusectl stress --workload ./counter.so --bits 48 --trials 1 --duration 1ms
    lacks "$output" $'\e'
    lacks "$(reusectl report; reusectl list --workload ./counter.so)" $'\e'
    lacks "$(reusectl report --format html)" "<i>"
    reusectl report --format json | jq -e '.experiments[0].workload == "<i>\"it\", \u001b[2J"'
}

@test "each example is short, fails at 2 bits and passes at 48" {
    for name in stack seqlock; do
        (($(wc -l <"$SOURCE_DIR/examples/$name.c") < 120))
        compile "examples/$name.c" "$name.so"
        run -1 reusectl stress --workload "./$name.so" --schedule sim --bits 2 --trials 40 \
            --fail-fast --seed 1
        contains "$output" structure
        [[ $(outcomes "./$name.so" --schedule sim --operations 20000) == ok ]]
        [[ $(outcomes "./$name.so" --duration 20ms) == ok ]]
    done
}
