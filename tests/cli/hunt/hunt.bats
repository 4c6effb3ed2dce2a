#!/usr/bin/env bats
# Hunts of annotated workloads. A hunt with a seed goes the same way however slowly it runs, so
# budgets are ample.

load ../../support/common
load hunt

@test "a wrap at 12 bits is found with no skipping, and shown in at most 60 events" {
    skip_if_sanitized
    for workload in bst kcas stack; do
        found --workload $workload --bits 12
        jq -e '(.events | length <= 60) and .reuses % 2048 == 0 and (.skip_ahead | not)' found.json
        shows held fold false_match verdict
        lacks "$(jq '.events[].text' found.json)" 0x
        (($(grep -Ec '^(run|lap|repeat|vary|settle)' found.witness) < 20))
    done
    [[ ! -e $REUSECTL_DB ]]
}

@test "a long operation is broken too, whose counters go at different rates" {
    skip_if_sanitized
    found --workload kcas -k 16 --bits 8
    shows false_match verdict
}

@test "--skip-ahead reaches 48 bits, and is labelled wherever it was used" {
    found --workload stack --bits 32 --skip-ahead
    jq -e '.skip_ahead and .reuses == 4294967296' found.json
    found --workload kcas --bits 48 --skip-ahead
    jq -e '.skip_ahead and .reuses == 140737488355328' found.json
    shows skip false_match
    grep -q '^skip-to-wrap ' found.witness
    for format in text html; do
        run -1 reusectl replay found.witness --format $format
        contains "$output" "with --skip-ahead"
        contains "$output" "SKIPPED AHEAD"
    done
}

@test "a budget that cannot cover a wrap says so, and sound workloads give nothing" {
    for workload in bst transfer; do
        reusectl hunt --workload $workload --bits 48 --for 1s --seed 1 --output none.json \
            --witness none.witness || (($? == 75)) # a machine too busy for one run
        [[ ! -e none.witness ]]
        [[ ! -e none.json ]] || jq -e '.outcome == "ok" and (.note | contains("--skip-ahead"))' none.json
    done
}

@test "the k-CAS as printed hangs at 48 bits, with no tag to blame" {
    skip_if_sanitized
    found --workload broken-kcas-release --bits 48
    jq -e '.outcome == "hang" and .false_matches == 0' found.json
    shows damage stuck verdict
}

@test "a sequence number that starts again is told from one that wraps" {
    found --workload broken-reset --bits 48
    shows false_match verdict
    contains "$(prose replay found.witness)" "less than one wrap"
}

@test "a seed fixes the hunt, on any number of cores" {
    found --workload kcas --bits 8
    run -1 taskset -c "$(awk '/Cpus_allowed_list/ {print $2 + 0}' /proc/self/status)" \
        reusectl hunt --seed 1 --for 10m --workload kcas --bits 8 --witness again.witness
    cmp found.witness again.witness
}

@test "a stack whose nodes a third thread must reorder is broken at 16 bits" {
    skip_if_sanitized
    annotate "$LAPS/pooled_stack.c" stack.so
    found --workload ./stack.so --bits 16
    holds '.outcome == "structure" and .confirmed and .threads >= 3'
}

@test "a work-stealing ring of 256 slots is broken with no flags to help" {
    skip_if_sanitized
    annotate "$LAPS/stealing_ring.c" ring.so
    found --workload ./ring.so --bits 16
    holds '.confirmed and .reuses > 0'
}

@test "a skip runs the wrap itself, so a stack that guards against it passes" {
    annotate "$LAPS/pooled_stack.c" unguarded.so
    annotate "$LAPS/pooled_stack.c" guarded.so -DGUARDED
    found --workload ./unguarded.so --bits 32 --skip-ahead
    holds '.skip_ahead and (.confirmed | not)'
    passes --workload ./guarded.so --bits 32 --skip-ahead --runs 24
    holds '.search.laps_fast_forwarded > 0'
    passes --workload ./guarded.so --bits 2 --runs 24
}

@test "the thread that issues the tags need not be the first" {
    sed 's/reusectl_below(&worker->random, 2) == WRITE/worker->index == 1/' \
        "$SOURCE_DIR/examples/seqlock.c" >second.c
    run -1 cmp -s second.c "$SOURCE_DIR/examples/seqlock.c"
    annotate second.c second.so
    found --workload ./second.so --bits 10
    holds '.search.wrap_in_reach'
}

@test "a failure that only the history shows is confirmed above 16 bits too" {
    skip_if_sanitized
    annotate "$LAPS/stale_register.c" register.so
    found --workload ./register.so --bits 18
    holds '.outcome == "history" and .bits == 18 and .confirmed'
}

@test "a rehearsal that fails, and is not confirmed, is inconclusive and keeps its witness" {
    annotate "$LAPS/stale_register.c" register.so -DSOUND_FROM=12
    run -2 reusectl hunt --workload ./register.so --bits 17 --seed 1 --for 10m --runs 5 \
        --witness found.witness --output found.json
    holds '.bits == 10 and .search.bits == 17 and .search.inconclusive and .search.wrap_seconds > 0'
    holds '.note | contains("rehearsal at 10 bits")'
    run -1 reusectl replay found.witness
}

@test "a check() that never returns does not take a hunt far past its budget" {
    annotate "$LAPS/stale_register.c" spins.so -DCHECK_SPINS
    # The parent takes 5 s to give up each of the survey, the search and the trace.
    run timeout 14 reusectl hunt --workload ./spins.so --bits 48 --seed 1 --for 1s
    ((status == 1 || status == 75))
}

@test "a hunt that finds nothing says what it covered, and --strict minds a wrap out of reach" {
    annotate "$LAPS/pooled_stack.c" stack.so
    passes --workload ./stack.so --bits 48 --runs 8
    holds '.search.sites[] | select(.site == "pop") | .reached and .holds > 0 and .recurrences == 0'
    run -2 reusectl hunt --workload ./stack.so --bits 48 --runs 2 --seed 1 --strict
    contains "$output" "a wrap was out of reach"
    refused 64 "needs --bits" hunt --workload ./stack.so
}
