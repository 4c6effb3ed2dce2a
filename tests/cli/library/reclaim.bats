#!/usr/bin/env bats
# The reclaimers of the baselines. Under `reusectl build` the simulator faults at any access to a
# freed block. Each reclaimer must pass as it is, and must fail when it frees too early.

load ../../support/common

FIXTURES=$SOURCE_DIR/tests/fixtures/reclaim

# simulate RECLAIMER: a header in the test's own folder takes the place of the project's.
simulate() {
    reusectl build "$FIXTURES/late_helpers.c" --output "$1.so" -- -O0 -I. -I"$FIXTURES" \
        -I"$SOURCE_DIR" -DRECLAIMER="\"workloads/reclaim/$1.h\""
    reusectl stress --workload "./$1.so" --schedule sim --trials 1 --seed 1
}

# is_needed RECLAIMER SED-SCRIPT: the reclaimer passes, and fails once the script has changed it.
is_needed() {
    local header=workloads/reclaim/$1.h

    run -0 simulate "$1"
    mkdir -p workloads/reclaim
    sed "$2" "$SOURCE_DIR/$header" >"$header"
    run -1 cmp -s "$SOURCE_DIR/$header" "$header"
    run -1 simulate "$1"
    contains "$output" "use after free"
}

@test "a hazard pointer must be validated" {
    is_needed hazard 's/return atomic_load(word) == found;/return true;/'
}

@test "DEBRA needs its fourth bag" {
    is_needed debra 's/DEBRA_BAGS = 4/DEBRA_BAGS = 3/'
}

@test "RCU needs its second grace period" {
    is_needed rcu 's/head, rcu_after_first_period)/head, rcu_after_second_period)/'
}
