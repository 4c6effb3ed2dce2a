#!/usr/bin/env bats
# Hunts of code that has no annotations: finding its counters, fast-forward, and confirming.

load ../../support/common
load hunt

# free_list FLAG...: builds list.so.
free_list() {
    reusectl build "$LAPS/free_list.c" --output list.so -- -O1 "$@"
}

# has_counter LOW_BIT BITS
has_counter() {
    holds "any(.counters[]; .low_bit == $1 and .bits == $2)"
}

@test "a counter is found and broken wherever it lies in its word, and whichever way it counts" {
    skip_if_sanitized
    local low bits flags

    while read -r low bits flags; do
        # shellcheck disable=SC2086 # the flags are several words
        free_list -DLOW="$low" -DBITS="$bits" $flags
        found --workload ./list.so --skip-ahead
        has_counter "$low" "$bits"
        holds ".bits == $bits and .confirmed == ($bits < 20)"
    done <<'END'
3 5 -DWORD=uint8_t
0 40 -DSTEP=-1
8 32 -DSKIPS_ZERO
48 32 -DWORD=__uint128_t
END
}

@test "status 1 means that every operation ran, and a failure that is too slow to confirm is 2" {
    free_list -DBITS=18
    found --workload ./list.so
    holds '.confirmed and .operations >= 262144'
    free_list -DBITS=44
    run -2 reusectl hunt --workload ./list.so --seed 1 --for 10m --witness wide.witness --output found.json
    holds '.outcome != "ok" and (.confirmed | not) and .search.inconclusive and (.events | length > 0)'
    run -2 reusectl replay wide.witness
    contains "$output" "--confirm"
}

@test "a counter of more than 48 bits is listed with the time of a lap, and not attacked" {
    reusectl build "$SOURCE_DIR/examples/ring.c" --output ring.so -- -DPOSITION_BITS=64
    passes --workload ./ring.so --runs 6 --strict
    has_counter 0 64
    holds '.search.laps_fast_forwarded == 0 and .counters[0].wrap_seconds > 1e6'
    holds 'any(.search.sites[]; .holds > 0)'
    contains "$(prose hunt --workload ./ring.so --runs 1 --seed 1 --for 10m)" "so it was not attacked"
}

@test "a descriptor's state is no part of the sequence number above it" {
    skip_if_sanitized
    reusectl build "$SOURCE_DIR/tests/fixtures/library/transfer_mixed.c" --output transfer.so \
        -- -I"$SOURCE_DIR"
    found --workload ./transfer.so --bits 40 --skip-ahead
    holds '(.counters | length > 0) and all(.counters[]; .low_bit == 16 and .bits == 40)'
}

@test "a counter of 48 bits is attacked only with --skip-ahead" {
    free_list -DBITS=48
    passes --workload ./list.so --runs 6 --strict
    holds '.search.laps_fast_forwarded == 0 and (.search.wrap_in_reach | not)'
    contains "$(prose hunt --workload ./list.so --runs 1 --seed 1 --for 10m)" \
        "so it was not attacked; --skip-ahead would"
    found --workload ./list.so --skip-ahead
    has_counter 8 48
}

@test "a pass in which no counter was lapped says so, and does not meet --strict" {
    free_list -DBITS=32
    contains "$(prose hunt --workload ./list.so --threads 1 --runs 2 --seed 1 --for 10m)" \
        "wraparound was not tested"
    run -2 reusectl hunt --workload ./list.so --threads 1 --runs 2 --seed 1 --for 10m --strict
    contains "$output" "no thread was held through a whole lap"
}

@test "where there is no period, the hunt says so and runs real laps" {
    skip_if_sanitized
    free_list -DBITS=14 -DNOISY
    found --workload ./list.so
    holds '.confirmed and .search.fast_forward_declined == "unsettled" and (.counters | length == 1)'
    free_list -DBITS=14 -DLEAKY
    found --workload ./list.so
    holds '.confirmed and .search.fast_forward_declined == "memory_grows"'
}

@test "a work-stealing ring of 256 slots has two counters in its head, and is broken" {
    skip_if_sanitized
    found --workload "$LAPS/stealing_ring.c"
    has_counter 0 16
    has_counter 16 16
    holds .confirmed
}

@test "--bits is refused for code that has a width of its own" {
    refused 64 "ignores --bits" hunt --workload "$SOURCE_DIR/examples/ring.c" --bits 12
}

@test "the examples in C fail at the widths that they have" {
    local example

    for example in ring:8 sequence_lock:16 event_count:16; do
        found --workload "$SOURCE_DIR/examples/${example%:*}.c"
        holds ".bits == ${example#*:} and .confirmed"
    done
    holds '.outcome == "hang" and (.detail | contains("futex"))'
}

@test "Boost's stack fails when the top 16 bits of its head wrap" {
    skip_if_sanitized
    needs c++ '<boost/lockfree/stack.hpp>'
    found --workload "$SOURCE_DIR/examples/boost_stack.cpp"
    has_counter 48 16
    holds .confirmed
}

@test "Concurrency Kit's stack needs no lap where nodes come back at once, and its ring needs 32 bits" {
    skip_if_sanitized
    needs '<ck_ring.h>'
    export CPPFLAGS=-DCK_USE_CC_BUILTINS=1
    found --workload "$SOURCE_DIR/tests/fixtures/libraries/ck_stack.c"
    holds '.bits == null and .confirmed'
    found --workload "$SOURCE_DIR/tests/fixtures/libraries/ck_ring.c" --skip-ahead
    holds '.bits == 32 and (.confirmed | not)'
}

@test "threads that yield or block while another is held raise no alarm" {
    passes --workload "$LAPS/yielding_lock.c" --runs 40
    holds '.search.errors == 0'
}

@test "a failure that only the survey of counters meets is reported" {
    found --workload "$LAPS/overflow.c" --runs 4
    holds '.confirmed and .detail == "the count overflowed"'
    run -1 reusectl replay found.witness
    CPPFLAGS=-DLIMIT_BITS=44 run -2 reusectl hunt --workload "$LAPS/overflow.c" --seed 1 --runs 4 --for 10m
    CPPFLAGS=-DLIMIT_BITS=52 passes --workload "$LAPS/overflow.c" --runs 4
}

@test "so is one that only the survey of an annotated workload meets" {
    annotate "$LAPS/overflow.c" overflow.so -DANNOTATED -DLIMIT_BITS=14
    found --workload ./overflow.so --bits 16 --runs 1
    holds '.confirmed and .detail == "the count overflowed"'
    run -1 reusectl replay found.witness
}
