#!/usr/bin/env bats
# reusectl census, and what report and stress make of it.
# shellcheck disable=SC2016 # jq's variables

load ../../support/common

SIMULATED=(--schedule sim --operations 3000 --seed 1)

metronome() {
    "${CC:-cc}" -std=c11 -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o metronome.so \
        "$SOURCE_DIR/tests/fixtures/metronome.c"
}

@test "each stale check is counted once, at its site, under every schedule" {
    metronome
    for schedule in "sim --operations 500" "native --duration 10ms" "chaos --duration 10ms"; do
        # shellcheck disable=SC2086 # several words
        reusectl census --workload ./metronome.so --schedule $schedule --threads 3 --trials 2 \
            --output census.json
        jq -e '.experiments[0] | .census_run as $run | ($run.operations / 2) as $each
            | def rate($bits): .census[] | select(.bits == $bits) | .aliases_per_trial / $each;
            [$run.sites[] | [.name, .harmless, .carried, .greatest_staleness]] ==
                [["=<b>\"held\"", false, true, 768], ["aged", false, false, 6],
                 ["idle", true, false, 1048576]]
            and all($run.sites[]; .stale_checks == $run.operations)
            and $run.greatest_staleness == 768
            and rate(2) == 1.5 and rate(8) == 1 and rate(9) < 0.004 and rate(48) > 0
            and [.census[] | select(.extrapolated).bits][0] == 10' census.json
    done
}

@test "the build for native censuses counts what the full one does" {
    for schedule in native chaos; do
        reusectl census --schedule $schedule --threads 1 --size 8 --duration 20ms --trials 5 --seed 1 \
            --format json | jq '.experiments[0].census_run | .sites[0].stale_checks / .operations'
    done | jq -es '.[0] / .[1] | . > 0.8 and . < 1.25'
}

@test "the plain build has no call that counts" {
    contains "$(nm --undefined-only "$BUILD_DIR/libcounting.a")" reusectl_on_event
    lacks "$(nm --undefined-only "$BUILD_DIR/libplain.a")" reusectl_on_event
}

@test "the bound holds, and a narrow width predicts a wider one" {
    for workload in bst kcas; do
        experiment=(--workload "$workload" "${SIMULATED[@]}")
        reusectl census "${experiment[@]}" --trials 10
        run -1 reusectl stress "${experiment[@]}" --bits 4,6 --trials 40
        reusectl report --workload $workload --bits 4 --output narrow.json
        reusectl report --workload $workload --output all.json
        jq -e --slurpfile narrow narrow.json '
            [.experiments[0].widths[] | .bits as $bits
             | . + ($narrow[0].experiments[0].census[] | select(.bits == $bits))]
            | all(.[]; -(1 - .low | log) <= .aliases_per_trial)
              and all(.[]; .predicted_hazard / -(1 - .failures / .trials | log)
                               | . > 1 / 3 and . < 3)' all.json
    done
    contains "$(prose report)" "The prediction takes"
    lacks "$(prose report --bits 4)" "4 to 4 bits"
    lacks "$(prose report)" "The bound does not hold"
    contains "$(reusectl report --format svg)" "census prediction"
}

@test "failures that false matches cannot explain are pointed out" {
    reusectl census "${SIMULATED[@]}" --trials 2
    reusectl stress "${SIMULATED[@]}" --bits 30 --trials 5
    sqlite3 "$REUSECTL_DB" 'UPDATE trials SET outcome = 1'
    contains "$(prose report)" "The bound does not hold: at 30 bits"
}

@test "--target gives the least width that meets it, with its assumptions" {
    reusectl census --duration 20ms --trials 2 --target 10y --output census.json
    jq -e '.experiments[0] | .target as $target
        | [.census[] | select(.bound_seconds >= $target.seconds)][0].bits == $target.bits
          and $target.seconds == 315576000 and $target.predicted_bits == null' census.json
    run -0 prose report --target 10y
    contains "$output" "$(jq '.experiments[0].target.bits' census.json) last 10 years tags also get no older"
    contains "$output" "rests on the length of the run"
    contains "$output" "not production"
}

@test "--worst-stall says where its argument holds" {
    run -0 prose census "${SIMULATED[@]}" --trials 3 --worst-stall 30s
    [[ $output =~ "No width can be advised".*"holds where".*"scx: snapshot".*"does not hold".*"scx: freeze" ]]
    lacks "$(prose census "${SIMULATED[@]}" --workload kcas --trials 3 --worst-stall 30s)" "does not hold"
}

@test "the first width in the text is the one that the manual's table gives" {
    advises() {
        local expected text
        reusectl census "${SIMULATED[@]}" --trials 3 --workload "$1" "${@:4}" --output census.json
        expected=$(jq -e --arg basis "$2" ".experiments[0]
            | select(.advice.basis == \$basis and .advice.bits == ($3)) | .advice.bits" census.json)
        text=$(prose report --workload "$1" "${@:4}")
        [[ ${text%% bits*} == *"Take at least $expected" ]]
    }
    advises bst any_age .target.any_age_bits --target 1d --worst-stall 30s
    advises kcas any_age .target.any_age_bits --target 1d
    advises kcas worst_stall '[.target.bits, .worst_stall.bits] | max' --target 1d --worst-stall 30s
}

# The simulator is several times slower than a lone owner, and so are threads that contend.
@test "--worst-stall goes by an owner that runs alone, whatever the census ran under" {
    skip_if_sanitized
    reusectl census --workload kcas "${SIMULATED[@]}" --trials 2 --worst-stall 30s --output census.json
    jq -e '.experiments[0] | .worst_stall as $stall
        | pow(2; $stall.bits) > 60 * $stall.sequence_per_second
          and pow(2; $stall.bits - 1) <= 60 * $stall.sequence_per_second' census.json
    [[ $(sqlite3 "$REUSECTL_DB" 'SELECT top_rate > 1e9 * highest_sequence * trials / elapsed_ns FROM censuses') == 1 ]]
    sqlite3 "$REUSECTL_DB" 'UPDATE censuses SET top_rate = 0'
    reusectl report --worst-stall 30s --format json | jq -e '.experiments[0].worst_stall.bits == null'
}

@test "a census that saw no stale tag gives no width" {
    "${CC:-cc}" -std=c11 -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o tagless.so \
        "$SOURCE_DIR/tests/fixtures/census/tagless.c"
    for workload in ./tagless.so kcas; do
        asked=(census --workload "$workload" "${SIMULATED[@]}" --threads 1 --trials 1 --target 10y --worst-stall 30s)
        reusectl "${asked[@]}" --format json | jq -e '.experiments[0]
            | [.advice.bits, .target.bits, .target.any_age_bits, .worst_stall.bits, .census[].bound_seconds]
            | unique == [null]'
        contains "$(prose "${asked[@]}")" "No width can be advised. The census saw no stale tag"
    done
}

@test "the counters of a built workload are listed with their rates, and stored" {
    lock=$SOURCE_DIR/examples/sequence_lock.c
    reusectl census --workload "$lock" "${SIMULATED[@]}" --trials 2 --output census.json
    jq -e '.experiments[0] | .fixed_width and .census == null and .census_run.greatest_staleness > 0
        and (.census_run.sites[0].name | startswith("sequence_lock.c:"))
        and (.counters | length == 1) and (.counters[0] | .bits == 16 and .low_bit == 0
            and (.lap_seconds * .top_rate | round) == 65536
            and .shortest_pause_seconds < .lap_seconds)' census.json
    for workload in sequence_lock "$lock"; do
        run -0 prose report --workload "$workload" --worst-stall 1h --target 1y
        contains "$output" "can wrap the 16-bit counter"
        contains "$output" "It does not outlast a stall of 1 hour"
        lacks "$output" "Take at least"
    done
}

@test "a queue whose threads have roles is timed too, and no check in it is stale" {
    reusectl census --workload "$SOURCE_DIR/tests/fixtures/census/roles.c" "${SIMULATED[@]}" --trials 1 \
        --format json | jq -e '.experiments[0] | .census_run.sites == []
            and (.counters | length > 0 and all(.bits == 16 and .top_rate > 0))'
}

@test "a program has no census" {
    refused 64 "is a program with main()" census --workload "$SOURCE_DIR/examples/spin_lock.c"
}

@test "a counter of more than 48 bits is listed with the time of one lap" {
    reusectl build "$SOURCE_DIR/examples/sequence_lock.c" --output wide.so -- -DSEQUENCE_BITS=64
    reusectl census --workload ./wide.so "${SIMULATED[@]}" --trials 1 --format json |
        jq -e '.experiments[0].counters[0] | .bits == 64 and .lap_seconds > 1e9'
}

@test "censuses add up, but a simulated one that is repeated counts once" {
    trials() { reusectl census "${SIMULATED[@]}" "$@" --format json | jq '.experiments[0].census_run.trials'; }
    [[ $(trials --trials 2) == 2 && $(trials --trials 3) == 3 && $(trials --trials 2 --seed 2) == 5 ]]
    [[ $(trials --trials 1 --threads 3) == 1 ]]
}

@test "a run with no failure says how close it came" {
    contains "$(prose stress "${SIMULATED[@]}" --bits 24 --trials 1)" 'run "reusectl census"'
    reusectl census "${SIMULATED[@]}" --trials 2
    contains "$(prose stress "${SIMULATED[@]}" --bits 24 --trials 1)" "of the way to a false match at 24 bits"
}

@test "a census of one thread says that it exercises no race" {
    contains "$(prose census "${SIMULATED[@]}" --threads 1 --trials 1)" "did not exercise the race"
}

@test "a failure at 48 bits ends the census, and nothing of it is stored" {
    skip_if_sanitized
    refused 1 "no width cures it" census --workload broken-checksum --schedule sim --seed 1
    [[ $(sqlite3 "$REUSECTL_DB" 'SELECT count(*) FROM censuses') == 0 ]]
}

@test "a budget that no trial fits is refused" {
    refused 64 "--for must allow a trial" census --for 10ms
    [[ ! -e $REUSECTL_DB ]]
}

@test "a site's name stays text" {
    metronome
    reusectl census --workload ./metronome.so "${SIMULATED[@]}" --trials 1 --worst-stall 1s --output page.html
    [[ $(xmllint --nonet --xpath 'count(//*[local-name() = "b"])' page.html) == 0 ]]
    contains "$(xmllint --nonet --xpath 'string(/*)' page.html)" '=<b>"held"'
}
