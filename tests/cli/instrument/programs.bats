#!/usr/bin/env bats
# Programs with main(), and through them the hooks and the simulated C library.

load ../../support/common

FIXTURES=$SOURCE_DIR/tests/fixtures/simulator

# passes WORKLOAD ARGUMENT...: in at least 200 executions, each from the same snapshot. A busy
# machine gets more time for them, and status 75 says that it finished none.
passes() {
    local budget
    for budget in 200ms 1s 5s 25s; do
        reusectl hunt --workload "$@" --for $budget --seed 1 --format json >result 2>errors ||
            (($? == 75))
        jq -es '.[0].search.executions >= 200' result && break
    done
    jq -es '.[0] | .outcome == "ok" and .search.executions >= 200' result
    lacks "$(cat result errors)" "a passing run's output"
}

# outcome_of SCHEDULE WORKLOAD: of one execution.
outcome_of() {
    reusectl stress --workload "$2" --schedule "$1" --trials 1 --seed 1 --format json |
        jq -r '.experiments[0].widths[0].outcomes | to_entries[] | select(.value > 0).key'
}

# finds FLAW OUTCOME: a hunt of flaws.c, and then its replay. Leaves the replay's text in $output.
finds() {
    export FLAW=$1
    run -1 reusectl hunt --workload "$FIXTURES/flaws.c" --seed 1 --for 60s --witness found
    run -1 --separate-stderr reusectl replay found --format json
    [[ $(jq -r .outcome <<<"$output") == "$2" ]]
    output=$(prose replay found) || true
}

# place MARK: of the line of flaws.c that has this comment.
place() {
    echo "flaws.c:$(grep -n "/\* $1 \*/" "$FIXTURES/flaws.c" | cut -d: -f1)"
}

@test "every atomic operation gives the right result, at every size" {
    passes "$FIXTURES/atomics.c"
    [[ $(outcome_of chaos "$FIXTURES/atomics.c") == ok ]]
}

@test "so it does with clang, which calls libatomic" {
    needs clang
    CC=clang passes "$FIXTURES/atomics.c"
}

@test "threads, locks, clocks and memory behave as POSIX and C11 say, under both models" {
    LDLIBS=-lm passes "$FIXTURES/library.c"
    LDLIBS=-lm passes "$FIXTURES/library.c" --memory c11
}

@test "the real library agrees with that fixture" {
    export CFLAGS=-DWAIT_SECONDS=0 LDLIBS=-lm
    [[ $(outcome_of native "$FIXTURES/library.c") == ok ]]
    [[ $(outcome_of chaos "$FIXTURES/library.c") == ok ]]
}

@test "thread-local variables that are found by descriptors are each thread's own" {
    local dialect=gnu2
    [[ $(uname -m) == x86_64 ]] || dialect=desc
    needs gcc
    CC=gcc CFLAGS=-mtls-dialect=$dialect LDLIBS=-lm passes "$FIXTURES/library.c"
}

@test "C++ threads have their own exceptions and destructors, and can wait in every way" {
    needs c++
    export CXXFLAGS='-std=c++20 -O1'
    passes "$FIXTURES/library.cpp"
    passes "$FIXTURES/library.cpp" --memory c11
}

@test "a Rust program's panic is a fault that quotes it, and comes with its output" {
    needs rust
    passes "$FIXTURES/library.rs"
    LOSSY=1 run -1 reusectl hunt --workload "$FIXTURES/library.rs" --seed 1 --for 60s --witness found
    contains "$(tr -s '\n ' ' ' <<<"$output")" "an update was lost left: 1 right: 2"
    contains "$output" "the total is 1"
}

@test "a program with no flaw passes, although it spins on its own stack" {
    passes "$FIXTURES/flaws.c"
    # The lost update shows in its output.
    jq -e '.search.distinct_outcomes == 2' result
}

@test "a failed assertion is quoted, with the output of that run alone" {
    finds assert fault
    contains "$output" "T0: assertion failed at $(place "the assertion"): total == 2"
    contains "$output" "the total is 1"
    lacks "$output" "the total is 2"
}

@test "a status other than 0 is a fault, and so is an abort in an exit handler" {
    finds status fault
    contains "$output" "exited with status 4"
    finds exit fault
    contains "$output" "exited with status 3: an update was lost"
    finds abort fault
    contains "$output" "aborted at $(place "the abort")"
}

@test "a deadlock says who waits for whom" {
    finds deadlock hang
    contains "$output" "T0 waits for T1, on a mutex at $(place "second lock")"
    contains "$output" "T1 waits for T0, on a mutex at $(place "second lock")"
}

@test "a use after free and a double free name both places" {
    finds use-after-free fault
    contains "$output" "use after free: T1 reads a block at $(place "the use")"
    contains "$output" "after T0 freed it at $(place "the free")"
    finds double-free fault
    contains "$output" "double free"
    contains "$output" "freed it at $(place "the free")"
}

@test "a blocking call that is not simulated is named" {
    export FLAW=blocks
    refused 65 "poll() at $(place "the poll")" hunt --workload "$FIXTURES/flaws.c" --for 60s
    refused 65 "is not simulated" stress --workload "$FIXTURES/flaws.c" --schedule sim
}

@test "a witness plays on real threads" {
    finds assert fault
    run -1 reusectl replay found --real-threads
    contains "$output" "total == 2"
}

@test "on real threads a program's status is judged too" {
    [[ $(outcome_of native "$FIXTURES/flaws.c") == ok ]]
    [[ $(FLAW=status outcome_of native "$FIXTURES/flaws.c") == fault ]]
    [[ $(FLAW=abort outcome_of chaos "$FIXTURES/flaws.c") == fault ]]
}

@test "a program goes on after pthread_exit() in main(), under every schedule" {
    local schedule trial=(stress --workload ./leaves.so --trials 1 --seed 1 --schedule)
    reusectl build "$FIXTURES/main_leaves.c" --output leaves.so
    for schedule in sim chaos native; do
        reusectl "${trial[@]}" "$schedule"
        LATE_FAILURE=1 run -1 reusectl "${trial[@]}" "$schedule"
    done
}
