#!/usr/bin/env bats
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

SIM=(--schedule sim --operations 2000 --seed 1)

unwrapped() {
    tr '\n' ' ' <<<"$1"
}

@test "a bad value is refused at once, by name, and no database is made" {
    refused 64 "--bits takes" stress --bits 1
    refused 64 "2 to 48" stress --bits 12x
    refused 64 "--threads takes" stress --threads 0
    refused 64 "-k takes at most the --size" stress --workload kcas -k 9 --size 8
    refused 64 "--workload takes bst, " stress --workload tree
    refused 64 "--shard takes" stress --shard 4/4
    refused 64 "--for must" stress --for 1s --duration 2s
    refused 64 "--for must" soak --for 1s --bits 2..48
    refused 73 "--output" stress --output no/such/folder.json
    [ "$(ls -A)" = "" ]
}

@test "a size that memory cannot hold is refused" {
    skip_if_sanitized
    ulimit -v 1000000
    refused 64 "more than memory can hold" stress --size 2^30
    [ "$(ls -A)" = "" ]
}

@test "failures exit 1, and the widest come with their replay commands" {
    run -1 reusectl stress "${SIM[@]}" --bits 2,3,48 --trials 10 --failures 1 --db "it's.db"
    command=$(grep 'reusectl replay' <<<"$output")
    eval "words=($command)"
    [ "${#words[@]}" = 6 ]
    [ "$(sql "SELECT bits, failed FROM results WHERE id = '${words[3]}'" "${words[5]}")" = "3|1" ]
}

@test "the JSON is of the run's own trials, and agrees with a report on them" {
    reusectl stress "${SIM[@]}" --bits 2..5 --trials 5 --format json >run.json || [ $? = 1 ]
    diff <(jq .experiments run.json) <(reusectl report --format json | jq .experiments)
    reusectl stress "${SIM[@]}" --seed 2 --bits 48 --trials 2 --format json |
        jq -e '[.experiments[].widths[] | [.bits, .trials]] == [[48, 2]]'
}

@test "a drawn seed is printed, and repeats the run" {
    run -0 --separate-stderr reusectl stress --schedule sim --operations 99 --bits 48 --trials 3
    [[ $stderr =~ ^"reusectl: using --seed "([0-9]+)$ ]]
    reusectl stress --schedule sim --operations 99 --bits 48 --trials 3 \
        --seed "${BASH_REMATCH[1]}" --db again.db
    [ "$(sql 'SELECT seed FROM results')" = "$(sql 'SELECT seed FROM results' again.db)" ]
}

@test "a run with no failure gives a bound, and says whether counters wrapped" {
    run -0 reusectl stress "${SIM[@]}" --threads 1 --bits 4 --trials 20
    contains "$(unwrapped "$output")" "at most 16.1% of such trials fail. Counters wrapped"
    run -0 reusectl stress "${SIM[@]}" --bits 32 --trials 2
    contains "$(unwrapped "$output")" "no evidence"
    contains "$(unwrapped "$output")" "would need about"
    lacks "$output" safe
}

@test "a run with no failure says how close it came, if there is a census" {
    run -0 reusectl stress "${SIM[@]}" --bits 32 --trials 2
    lacks "$output" "How close it came"
    reusectl census "${SIM[@]}" --trials 3
    run -0 reusectl stress "${SIM[@]}" --bits 32 --trials 2
    contains "$output" "How close it came"
}

@test "the preset is the paper's experiment, and other flags override it" {
    reusectl stress --preset paper --bits 48 --trials 1
    [ "$(sql 'SELECT workload, schedule, threads, size, updates, trial_seconds FROM results')" = \
        "bst|native|64|100000|100|0.1" ]
    run reusectl stress --preset paper --schedule sim --operations 1 --threads 1 --size 9 \
        --trials 1 --format json
    jq -e '[.experiments[0].widths[].bits] == [range(2; 49)]' <<<"${output#*$'\n'}"
}

@test "an adaptive sweep spends its trials where the curve falls" {
    start reusectl stress "${SIM[@]}" --workload bst,kcas --for 1h --verbose
    eventually has_reported 120
    kill "$job"
    finish
    [ "$(sql 'SELECT count(DISTINCT workload), avg(bits <= 12) > 0.8 FROM results')" = "2|1" ]
}

@test "--for with --trials cuts an even sweep short, and says so" {
    run -0 reusectl stress "${SIM[@]}" --operations 9 --bits 47,48 --trials 1e6 --for 1s
    contains "$output" "the time was up after"
    [ "$(sql 'SELECT abs(sum(bits = 47) - sum(bits = 48)) <= 1 FROM results')" = 1 ]
}

@test "--fail-fast stops at the first failure" {
    run -1 reusectl stress "${SIM[@]}" --bits 2 --trials 1e6 --fail-fast
    [ "$(sql 'SELECT sum(failed) FROM results')" = 1 ]
}

@test "JUnit has a case for each width, and a failure's replay command" {
    run -1 reusectl stress "${SIM[@]}" --bits 2,48 --trials 5 --db '<a&b>.db' --output results.xml
    ask() { xmllint --xpath "$1" results.xml; }
    [ "$(ask 'concat(/*/@tests, /*/@failures, /*/@errors, count(//testcase))')" = 2102 ]
    [ "$(ask 'string(//testcase[failure]/@name)')" = "2 bits" ]
    contains "$(ask 'string(//failure)')" "--db '<a&b>.db'"
    contains "$(ask 'string(//testcase[not(failure)])')" "no evidence"
}

@test "an undecided trial is stored and counted, and does not meet --strict" {
    "${CC:-cc}" -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o chatter.so \
        "$SOURCE_DIR/tests/fixtures/verdicts/chatter.c"
    run -2 reusectl stress "${SIM[@]}" --workload ./chatter.so --threads 2 --bits 48 --trials 1 --strict
    contains "$output" "--strict is not met: the history of 1 trial of chatter could not be judged"
    [ "$(sql 'SELECT outcome, failed, undecided FROM results')" = 'ok|0|1' ]

    undecided() { reusectl report --since 1d --format json | jq '.experiments[0].widths[0].undecided'; }
    [ "$(undecided)" = 1 ]
    # After an edit the trials are counted, and not the tallies.
    sql 'UPDATE trials SET size = size + 1'
    [ "$(undecided)" = 1 ]
}

@test "a spoiled trial does not meet --strict, and a failure still exits 1" {
    start reusectl stress --bits 48 --threads 2 --duration 500ms --trials 2 --strict
    eventually has_trial 2
    kill -KILL "$trial"
    finish
    [ "$status" = 2 ]
    contains "$(<err)" "--strict is not met: the machine spoiled 1 trial"
    run -1 reusectl stress "${SIM[@]}" --bits 2 --trials 1e6 --fail-fast --strict
    run -0 reusectl stress "${SIM[@]}" --bits 48 --trials 2 --strict
}
