#!/usr/bin/env bats
# Witnesses, and replay's flags and statuses.

load ../../support/common

WITNESSES=$SOURCE_DIR/tests/fixtures/witnesses
FIXTURE=$WITNESSES/v1-stack.witness
SOURCES=$SOURCE_DIR/tests/fixtures/trace

# tells KIND...: the trace in found.json has such events, in this order.
tells() {
    local pattern
    printf -v pattern '%s .*' "$@"
    [[ $(jq -j '.events[].kind + " "' found.json) =~ $pattern ]]
}

# edited SED-SCRIPT WITNESS: prints the witness so changed, with a checksum that suits it.
edited() {
    sed -e "$1" -e '/^end /d' "$2" >body
    cat body
    # shellcheck disable=SC2016 # A shell of its own is free of the traps that slow a test's loops.
    od -An -v -tu1 body | bash -c 'hash=$((0xcbf29ce484222325))
        for byte in $(cat); do hash=$(((hash ^ byte) * 0x100000001b3)); done
        printf "end %u\n" $hash'
}

# unconfirmed: leaves unconfirmed.witness, whose lap is long enough to be fast-forwarded.
unconfirmed() {
    local saved=$BATS_FILE_TMPDIR/lock.witness

    [[ -e $saved ]] || run -1 reusectl hunt --workload "$SOURCES/jumping_lock.c" --seed 1 \
        --for 10m --skip-ahead --witness "$saved"
    edited 's/^confirmed .*/confirmed no/; /^skip-allowed/d' "$saved" >unconfirmed.witness
}

@test "a witness of each version gives the trace that it always gave, byte for byte" {
    for witness in "$FIXTURE" "$WITNESSES/v2-stack.witness"; do
        run -1 reusectl replay "$witness" --output found.json
        jq -e '.workload == "stack" and .bits == 16 and .reuses == 65536 and .exact and .confirmed
            and (.stored | not) and .counters == [] and .memory == "sc"' found.json
        tells take held fold issue false_match damage verdict
        run -1 reusectl replay - --output again.json <"$witness"
        cmp found.json again.json
    done
}

@test "a witness is found in a mail, and in a coloured log with time stamps" {
    run -1 reusectl replay "$WITNESSES/v2-stack.witness" --output found.json
    {
        printf 'Hello,\r\n\r\nOn Monday, you wrote:\r\n'
        fold -s -w 60 "$WITNESSES/v2-stack.witness" | sed 's/ /\xc2\xa0/; s/^/> > /; s/$/\r/'
        printf -- '-- \r\nThe end\r\n'
    } >mail
    awk '{ printf "build\tRun tests\t2026-01-02T03:04:%02d.5Z \033[36m%s\033[0m\n", NR, $0 }' \
        "$WITNESSES/v2-stack.witness" >log
    for pasted in mail log; do
        run -1 reusectl replay $pasted --output again.json
        cmp found.json again.json
        sed -i 's/bits\(.\{1,2\}\)16/bits\115/' $pasted
        refused 65 "has been edited" replay $pasted
    done
}

@test "a truncated, edited, newer or outdated witness is refused" {
    head -n 8 "$FIXTURE" >bad
    refused 65 "is truncated" replay bad
    sed 's/^bits 16/bits 15/' "$FIXTURE" >bad
    refused 65 "has been edited" replay bad
    sed '1s/1$/3/' "$FIXTURE" >bad
    refused 65 "from a newer reusectl" replay bad
    edited 's/^threads .*/threads 0/' "$FIXTURE" >bad
    refused 65 "line 5: expected a valid 'threads'" replay bad
    edited 's/^digest .*/digest 1/' "$FIXTURE" >bad
    refused 65 "no longer goes as it was recorded" replay bad
    refused 65 "has changed" replay "$WITNESSES/outdated.witness"
    refused 65 "is not a witness" replay "$REUSECTL"
    refused 66 "cannot open" replay absent
    refused 64 "either a witness file or --trial" replay
    refused 64 "that 'reusectl build' made" replay "$FIXTURE" --real-threads
    refused 64 "--memory" replay "$FIXTURE" --memory c11
}

@test "a witness whose workload is gone or changed shows its trace, and says that nothing ran" {
    cp "$SOURCES/untagged_stack.c" stack.c
    run -1 reusectl hunt --workload stack.c --seed 1 --witness w --output found.json
    XDG_CACHE_HOME=$PWD/empty run -1 reusectl replay w --output again.json
    [[ $(jq .events found.json) == "$(jq .events again.json)" ]]

    sed -i 's/free(node);//' stack.c
    run -65 reusectl replay w --output stored.json
    jq -e --slurpfile found found.json '.stored and .events == $found[0].events and
        .cause == $found[0].cause and .outcome == $found[0].outcome' stored.json
    rm stack.c
    run -66 reusectl replay w
    contains "$output" "Nothing was run"
    contains "$output" "frees block"
}

@test "an extrapolated failure is inconclusive until --confirm runs its lap" {
    unconfirmed
    run -2 reusectl replay unconfirmed.witness --output found.json
    jq -e '(.confirmed | not) and .skipped_operations > 500000 and .confirm_seconds > 0 and
        .bits == 20 and .counters[0].place == "cell.sequence" and .counters[0].low_bit == 0' found.json
    contains "$(prose replay unconfirmed.witness)" "This failure is not confirmed"

    edited 's/^confirmed no/&\nskip-allowed/' unconfirmed.witness >allowed.witness
    run -1 reusectl replay allowed.witness

    run -1 reusectl replay unconfirmed.witness --confirm --output full.json
    jq -e --slurpfile fast found.json '.confirmed and .skipped_operations == 0 and
        .events == $fast[0].events' full.json
}

@test "--confirm reports no failure where the full run differs from the extrapolation" {
    unconfirmed
    export JUMP=1
    run -2 reusectl replay unconfirmed.witness
    run -0 reusectl replay unconfirmed.witness --confirm --output found.json
    jq -e '.outcome == "ok" and .events == [] and (.note | contains("differs"))' found.json
}

@test "--confirm runs the lap that a workload's callback skipped" {
    edited 's/^bits 32/bits 8/' "$SOURCE_DIR/tests/fixtures/released/1/kcas-skip-ahead.witness" >w
    run -1 reusectl replay w --output found.json
    jq -e '.skip_ahead and (.confirmed | not) and .operations < 10' found.json
    run -1 reusectl replay w --confirm --output found.json
    jq -e '(.skip_ahead | not) and .confirmed and .operations > 100' found.json
}

@test "--memory and --ignore-races run the same turns under other rules, and say so" {
    export CFLAGS=-DPLAIN_DATA
    run -1 reusectl hunt --workload "$SOURCES/message.c" --memory c11 --seed 1 --witness w
    run -1 reusectl replay w --output found.json
    jq -e '.outcome == "race" and .memory == "c11"' found.json
    [[ $(jq -c '[.events[] | select(.kind == "race") | .function]' found.json) == '["send","main"]' ]]

    run -0 reusectl replay w --memory sc --output found.json
    jq -e '.outcome == "ok" and (.note | contains("not the run that was recorded"))' found.json
    run -0 reusectl replay w --ignore-races all --output found.json
    jq -e '.races_ignored == 1 and .ignore_races == "all"' found.json
    run -2 reusectl replay w --ignore-races all --strict
    refused 64 "stale loads" replay w --real-threads
}

@test "--foreground comes to the same verdict" {
    run -1 reusectl replay "$FIXTURE" --foreground --format json
    [[ $(jq .detail <<<"$output") == $(reusectl replay "$FIXTURE" --format json | jq .detail) ]]
}

@test "a stored trial replays exactly if it was simulated, and else says that it does not" {
    local id detail
    run -1 reusectl stress --workload kcas --schedule sim --bits 2 --size 3 --trials 1 --seed 1
    IFS='|' read -r id detail < <(sqlite3 "$REUSECTL_DB" 'SELECT id, detail FROM results')
    contains "$output" "replay --trial $id"
    run -1 reusectl replay --trial "$id" --output found.json
    jq -e --arg detail "$detail" '.exact and .detail == $detail' found.json
    tells false_match verdict

    reusectl stress --bits 48 --trials 1 --duration 10ms --seed 1
    id=$(sqlite3 "$REUSECTL_DB" 'SELECT id FROM results WHERE bits = 48')
    contains "$(prose replay --trial "$id")" "This replay is not exact"
}
