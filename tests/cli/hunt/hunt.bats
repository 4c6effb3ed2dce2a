#!/usr/bin/env bats
# hunt and replay. A hunt with a seed goes the same way however slowly it runs, so budgets are ample.

load ../../support/common

FIXTURE=$SOURCE_DIR/tests/fixtures/witnesses/v1-stack.witness

# found ARGUMENT...: leaves found.witness and found.json.
found() {
    run -1 reusectl hunt --seed 1 --for 10m --witness found.witness --output found.json "$@"
}

# tells KIND...: the story has such events, in this order.
tells() {
    local pattern
    printf -v pattern '%s .*' "$@"
    [[ $(jq -j '.events[].kind + " "' found.json) =~ $pattern ]]
}

@test "a wrap at 12 bits is found with no skipping, and told in at most 60 events" {
    skip_if_sanitized
    for workload in bst kcas stack; do
        found --workload $workload --bits 12
        jq -e '(.events | length <= 60) and .reuses % 2048 == 0 and (.skip_ahead | not)' found.json
        tells held fold false_match verdict
        lacks "$(jq '.events[].text' found.json)" 0x
        (($(wc -l <found.witness) < 30))
    done
    [[ ! -e $REUSECTL_DB ]]
}

@test "a long operation is broken too, whose counters go at different rates" {
    skip_if_sanitized
    found --workload kcas -k 16 --bits 8
    tells false_match verdict
}

@test "--skip-ahead reaches 48 bits, and is labelled wherever it was used" {
    found --workload stack --bits 32 --skip-ahead
    jq -e '.skip_ahead and .reuses == 4294967296' found.json
    found --workload kcas --bits 48 --skip-ahead
    jq -e '.skip_ahead and .reuses == 140737488355328' found.json
    tells skip false_match
    grep -q '^skip-ahead ' found.witness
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
    tells damage stuck verdict
}

@test "a sequence number that starts again is told from one that wraps" {
    found --workload broken-reset --bits 48
    tells false_match verdict
    contains "$(prose replay found.witness)" "less than one wrap"
}

@test "a seed fixes the hunt, on any number of cores" {
    found --workload kcas --bits 8
    run -1 taskset -c "$(awk '/Cpus_allowed_list/ {print $2 + 0}' /proc/self/status)" \
        reusectl hunt --seed 1 --for 10m --workload kcas --bits 8 --witness again.witness
    cmp found.witness again.witness
}

@test "a version 1 witness tells the story that it always told" {
    run -1 reusectl replay "$FIXTURE" --output found.json
    jq -e '.workload == "stack" and .bits == 16 and .reuses == 65536 and .exact' found.json
    tells take held fold issue false_match damage verdict
    for _ in 1 2 3; do
        run -1 reusectl replay - --output again.json <"$FIXTURE"
        cmp found.json again.json
    done
}

@test "the manual's walk is of a real witness" {
    local witness=$SOURCE_DIR/tests/fixtures/witnesses/v1-bst.witness line count=0
    LC_ALL=C.UTF-8 run -1 reusectl replay "$witness"
    while IFS= read -r line; do
        contains "$output$(<"$witness")" "$line"
        count=$((count + 1))
    done < <(awk '/^\140\140/ { inside = /text/; next } inside' "$SOURCE_DIR/docs/hunting.md")
    ((count > 20))
}

@test "the timeline needs no network" {
    run -1 reusectl replay "$FIXTURE" --output story.html
    grep -q 'class="false_match"' story.html
    run -1 grep -E 'src=|href=|url\(|<script' story.html
}

@test "a truncated, edited, newer or outdated witness is refused" {
    head -n 8 "$FIXTURE" >bad
    refused 65 "is truncated" replay bad
    sed 's/^bits 16/bits 15/' "$FIXTURE" >bad
    refused 65 "has been edited" replay bad
    sed '1s/1$/2/' "$FIXTURE" >bad
    refused 65 "from a newer reusectl" replay bad
    refused 65 "has changed" replay "$SOURCE_DIR/tests/fixtures/witnesses/outdated.witness"
    refused 65 "is not a witness" replay "$REUSECTL"
    refused 66 "cannot open" replay absent
    refused 64 "either a witness file or --trial" replay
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
