#!/usr/bin/env bats
# Memory orders, through `hunt --memory c11` on built programs.
load ../../support/common
load hunting

# needed_orders_are_found STRUCTURE: its first and its last. bench/weak-orders weakens every one.
needed_orders_are_found() {
    local source=structures/$1.c orders
    passes "$source"
    mapfile -t orders < <(grep -oP 'NEEDED\(\K\w+' "$FIXTURES/$source")
    ((${#orders[@]} >= 4))
    for order in "${orders[0]}" "${orders[-1]}"; do
        echo "weakened: $order"
        WEAKEN=$order run -1 hunt "$source"
        contains "$(result hint)" "This failure goes away if you"
    done
}

@test "allowed outcomes of the litmus suite are reached, though not under sc" {
    for name in SB+rel+acq IRIW+acq+sc 2+2W; do
        echo "$name"
        LITMUS=$name run -1 hunt litmus.c
        contains "$(result detail)" litmus_asks_for
    done
    LITMUS=SB+rel+acq run reusectl hunt --workload "$FIXTURES/litmus.c" --for 150ms
    ((status == 0 || status == 75))
}

@test "forbidden outcomes are not" {
    for name in SB+fences MP+rel+acq IRIW+sc; do
        LITMUS=$name passes litmus.c
    done
}

@test "a work-stealing deque" {
    needed_orders_are_found deque
}

@test "a sequence lock" {
    needed_orders_are_found sequence_lock
}

@test "a ring" {
    needed_orders_are_found ring
}

@test "Peterson's lock" {
    needed_orders_are_found peterson
}

@test "the library's descriptors, k-CAS, DCSS and LLX/SCX pass" {
    for source in "$FIXTURES"/headers/*.c; do
        passes "headers/${source##*/}"
    done
}

@test "a replay marks the stale load, and names the order that was weakened" {
    local line
    line=$(grep -n 'NEEDED(reader_fence' "$FIXTURES/structures/sequence_lock.c" | cut -d: -f1)
    export WEAKEN=reader_fence
    run -1 hunt structures/sequence_lock.c --witness torn.witness
    run prose replay torn.witness
    contains "$output" STALE
    contains "$output" "change the fence at sequence_lock.c:$line in read_pair from relaxed to acquire."
    contains "$output" "This is a hint, and no proof. A short fresh search then finds no failure"
}

@test "a hint may need two changes" {
    LITMUS=MP run -1 hunt litmus.c
    run result hint
    contains "$output" "from relaxed to release"
    contains "$output" "from relaxed to acquire"
    lacks "$output" seq_cst
}

@test "a hint may be a strong CAS" {
    LITMUS=weak-cas-fails run -1 hunt litmus.c
    contains "$(result hint)" "from weak to strong"
}

@test "a bug that is not one of orders gets no false hint" {
    run -1 hunt "$SOURCE_DIR/examples/spin_lock.c"
    contains "$(result hint)" "No stronger memory order seems to help"
}

@test "a counter wraps under c11 too" {
    run -1 hunt "$SOURCE_DIR/examples/sequence_lock.c"
    [[ $(result outcome) == checksum ]]
    (($(result search.laps) > 0))
}
