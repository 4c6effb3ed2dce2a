#!/usr/bin/env bats
# reusectl report, on stored trials.
# shellcheck disable=SC2030,SC2031 # each test has a database of its own

load ../../support/common

# store ARGUMENT...: a few short simulated trials, which may fail.
store() {
    reusectl stress --schedule sim --operations 2000 --seed 1 --trials 3 "$@" >/dev/null || (($? == 1))
}

sql() {
    sqlite3 "$REUSECTL_DB" "$@"
}

# labels ARGUMENT...
labels() {
    reusectl report "$@" --format json | jq -r '[.experiments[].label] | join("; ")'
}

@test "a missing database is an error, and an empty one is said to be empty" {
    refused 66 "$REUSECTL_DB" report
    store --bits 20
    sql 'DELETE FROM trials'
    contains "$(prose report)" "There are no trials to report on."
    [[ $(reusectl report --format json | jq -c .experiments) == '[]' ]]
    reusectl report --format svg | xmllint --nonet --noout -
}

@test "counts and outcomes are those of the stored rows, and spoiled trials are in neither" {
    store --bits 2,3,20 --trials 6
    sql 'UPDATE trials SET outcome = 6 WHERE id <= 3'
    diff <(reusectl report --format json | jq -r '.experiments[0].widths[] |
            [.bits, .trials, .failures, .errors, .outcomes.checksum, .outcomes.hang] | join("|")') \
        <(sql "SELECT bits, count(failed), sum(failed), sum(outcome = 'error'),
                   sum(outcome = 'checksum'), sum(outcome = 'hang') FROM results GROUP BY bits")
    contains "$(prose report)" "The machine spoiled 3 trials"
}

@test "widths that never wrapped are marked, and change no estimate" {
    store --bits 2,4,6,8 --trials 12
    reusectl report --output before.json
    store --bits 30
    reusectl report --output after.json
    jq -e '.experiments[0] | .sigmoid.slope > 0 and .widths[-1].never_wrapped' after.json
    diff <(jq '.experiments[0] | .sigmoid, .estimates' before.json) \
        <(jq '.experiments[0] | .sigmoid, .estimates' after.json)
    run -0 prose report
    contains "$output" "Counters never wrapped at 30 bits"
    contains "$output" "They describe the sim schedule, not production"
    jq -e '.experiments[0].estimates[0] | .cautious_seconds == null and .cautious_operations > 0' after.json
}

@test "each filter selects" {
    store --workload bst,kcas --threads 2,3 --bits 20
    reusectl stress --schedule native --threads 1 --duration 5ms --trials 1 --bits 21
    [[ $(labels --workload KCAS) == "kcas, sim, 2 threads; kcas, sim, 3 threads" ]]
    [[ $(labels --threads 3) == "bst, sim, 3 threads; kcas, sim, 3 threads" ]]
    [[ $(labels --schedule native) == "bst, native, 1 thread" ]]
    [[ $(labels --bits 21) == "bst, native, 1 thread" ]]
    [[ $(labels --host "$(uname -n)") == "$(labels)" ]]
    contains "$(prose report --host elsewhere)" "There are no trials that match the filters."
    sql 'UPDATE trials SET started_ms = started_ms - 7200000 WHERE bits = 20'
    [[ $(labels --since 1h) == "bst, native, 1 thread" && $(labels --since 3h) == "$(labels)" ]]
}

@test "experiments are named by what sets them apart" {
    store --threads 4 --bits 4 --size 2
    store --threads 4 --bits 4 --size 64
    store --threads 4 --bits 4 --workload kcas
    for format in text svg; do
        run -0 prose report --format $format
        contains "$output" "1. bst, sim, 4 threads, size 2"
        contains "$output" "2. bst, sim, 4 threads, size 64"
        lacks "$output" "3. kcas, sim, 4 threads,"
    done
}

@test "a control has no time to failure" {
    reusectl stress --descriptors debra --threads 2 --duration 5ms --trials 2 --bits 8
    contains "$(prose report)" "This is a control"
    lacks "$(prose report)" "cautious"
    reusectl report --format json | jq -e 'all(.experiments[0].estimates[]; .cautious_seconds == null)'
}

@test "undecided trials show in every format, and no bound rests on them" {
    store --workload dcss --threads 1 --bits 8 --trials 10
    reusectl report --format json | jq -e '.experiments[0].estimates[0].cautious_operations > 0'
    sql 'UPDATE trials SET undecided = 1 WHERE id <= 2'
    reusectl report --format json | jq -e '.experiments[0].widths[0]
        | .trials == 10 and .failures == 0 and .undecided == 2 and (.high * 1000 | round) == 510'
    sql 'UPDATE trials SET undecided = 1'
    reusectl report --format json | jq -e '.experiments[0]
        | [.widths[0].high, .estimates[].cautious_operations] | unique == [null]'
    for format in text html; do
        run -0 prose report --format $format
        contains "$output" "10 trials are undecided"
        lacks "$output" "95% confidence"
    done
    contains "$(reusectl report --format svg)" "Undecided: 10"
    reusectl report --output widths.csv
    reusectl report --each-trial --output trials.csv
    for file in widths.csv trials.csv; do
        [[ $(sqlite3 :memory: ".import --csv $file t" 'SELECT sum(undecided) FROM t') == 10 ]]
    done
}

@test "memory models and ignored races are named, and never pooled" {
    program=(stress --workload "$SOURCE_DIR/examples/spin_lock.c" --schedule sim --trials 20 --seed 1)
    reusectl "${program[@]}" || (($? == 1))
    run -1 reusectl "${program[@]}" --memory c11
    reusectl "${program[@]}" --memory c11 --ignore-races all || (($? == 1))
    [[ $(labels) == "spin_lock, sim; spin_lock, sim, c11 memory; spin_lock, sim, c11 memory, all races ignored" ]]
    reusectl report --format json | jq -e '.experiments
        | map([.memory, .ignored_races, .trial_operations] + (.widths[0] | [.bits, .outcomes.race > 0, .races_ignored > 0]))
          == [["sc", null, null, null, false, false], ["c11", null, null, null, true, false],
              ["c11", "all", null, null, false, true]]'
    contains "$(prose report)" "passed over, as --ignore-races asked"
    reusectl report --output widths.csv
    [[ $(sqlite3 :memory: '.import --csv widths.csv t' 'SELECT memory FROM t WHERE 0 + race > 0') == c11 ]]
}

@test "code with a width of its own has no curve, and no estimate at another width" {
    store --workload "$SOURCE_DIR/examples/ring.c" --threads 1
    reusectl report --format json | jq -e '.experiments[0] | .fixed_width and .sigmoid == null
        and .widths[0].wraps == null
        and [.estimates[] | select(.cautious_operations != null).bits] == [8]'
    contains "$(prose report)" "Whether counters wrapped is not known"
    lacks "$(reusectl report --format html)" "<svg"

    sql 'UPDATE trials SET bits = 32'
    contains "$(prose report)" "That is no evidence about wraparound"
    reusectl report --format json | jq -e 'all(.experiments[0].estimates[]; .cautious_operations == null)'
}

@test "the paper's curve is drawn beside the tree only" {
    store --workload bst,kcas --bits 4,6
    contains "$(reusectl report --workload bst --format svg)" "Arbel-Raviv"
    lacks "$(reusectl report --workload kcas --format svg)" "Arbel-Raviv"
}

@test "a day without trials shows, but not the part of one" {
    export TZ=UTC
    store --bits 20
    sql 'UPDATE trials SET started_ms = started_ms - 2 * 86400000'
    run -0 prose report --since 4d
    contains "$output" "Nothing was tested on 2 of 3 whole days."
    contains "$output" "$(date -d '1 day ago' +%F) 0.00 0 0 0 nothing ran"
    contains "$(prose report --since 1d)" "Nothing was tested in all this time."
}

@test "recent failures come with commands that replay them" {
    local words
    export REUSECTL_DB="$PWD/it's \$here.db"
    store --bits 2 --trials 5 --size 2
    command=$(reusectl report --db "$REUSECTL_DB" --failures 1 | grep 'reusectl replay')
    eval "words=($command)"
    [[ ${words[5]} == "$REUSECTL_DB" && $(sql "SELECT failed FROM results WHERE id = '${words[3]}'") == 1 ]]
    [[ $(reusectl report --failures 2 --format json | jq '.recent_failures | length') == 2 ]]
    lacks "$(prose report --failures 0)" "Recent failures"
}

@test "--each-trial exports every row" {
    store --bits 2,20
    reusectl report --each-trial --output trials.csv
    diff <(sqlite3 :memory: '.import --csv trials.csv t' 'SELECT id, started, bits, seed, outcome, detail FROM t ORDER BY id') \
        <(sql 'SELECT id, started, bits, seed, outcome, detail FROM results ORDER BY id')
    [[ $(reusectl report --each-trial --bits 20 | wc -l) == 4 ]]
    refused 64 "only --format csv" report --each-trial --format json
}

@test "a host's name, a path and a failure's detail stay text in every format" {
    local text=$'=<script>"a",\'b\'\n&\e[2J'
    store --bits 2 --size 2
    printf %s "$text" >text
    sql "UPDATE hosts SET name = CAST(readfile('text') AS TEXT);
         UPDATE setups SET path = CAST(readfile('text') AS TEXT);
         UPDATE trials SET detail = CAST(readfile('text') AS TEXT)"
    cp "$REUSECTL_DB" "$text.db"
    report() { reusectl report --db "$text.db" --host "$text" "$@"; }

    report --format json | jq -e --arg text "$text" '[.experiments[0] | .host.name, .path]
        + [.recent_failures[0] | .host, .detail, (.replay[-1] | rtrimstr(".db"))] | unique == [$text]'
    lacks "$(report)" $'\e'
    report --output widths.csv
    report --each-trial --output trials.csv
    for file in widths.csv trials.csv; do
        [[ $(sqlite3 :memory: ".import --csv $file t" 'SELECT DISTINCT substr(host, 1, 14), bits FROM t') == "'=<script>\"a\",|2" ]]
    done
    for file in page.html plot.svg; do
        report --output $file
        [[ $(xmllint --nonet --xpath 'count(//*[local-name() = "script"])' $file) == 0 ]]
        contains "$(xmllint --nonet --xpath 'string(/*)' $file)" '=<script>"a",'
    done
}
