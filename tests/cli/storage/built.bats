#!/usr/bin/env bats
# stress and soak on code without annotations, and what --strict makes of a pass.
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

BUILT=$BATS_FILE_TMPDIR
SIM=(--schedule sim --operations 2000 --threads 3 --seed 1)

setup_file() {
    local variant

    cd "$BUILT" || return
    export XDG_CACHE_HOME=$BUILT
    for variant in SOUND RELAXED LOSSY READS_BITS ASSEMBLY; do
        "$REUSECTL" build "$SOURCE_DIR/tests/fixtures/verdicts/mailbox.c" --output "${variant,,}.so" \
            -- "-D$variant"
    done
    "$REUSECTL" build "$SOURCE_DIR/tests/fixtures/verdicts/program.c" --output program.so
}

@test "code with a width of its own is stored with it, under every schedule" {
    run -0 reusectl stress --workload "$BUILT/sound.so" "${SIM[@]}" --trials 2 --strict
    contains "$output" "has 8 bits"
    reusectl stress --workload "$BUILT/sound.so" --schedule chaos --duration 10ms --trials 2
    reusectl stress --workload "$BUILT/sound.so" --schedule native --duration 10ms --trials 2
    [ "$(sql 'SELECT bits, fixed_width, outcome, count(*) FROM results GROUP BY 1, 2, 3')" = '8|1|ok|6' ]
}

@test "--bits is refused for code that ignores it, and sweeps code that reads it" {
    refused 64 "never reads config->bits" stress --workload "$BUILT/sound.so" --bits 4..8
    refused 64 "never reads config->bits" soak --workload "$BUILT/sound.so" --bits 8
    [ ! -e "$REUSECTL_DB" ]

    run -1 reusectl stress --workload "$BUILT/reads_bits.so,$BUILT/sound.so" "${SIM[@]}" --bits 3,4 --trials 1
    contains "$output" "--bits does not apply to mailbox"
    [ "$(sql 'SELECT fixed_width, bits, failed FROM results ORDER BY 1, 2' | xargs)" = \
        '0|3|1 0|4|0 1|8|0' ]
}

@test "a failing simulated trial of a soak replays to the same end" {
    run -1 reusectl soak --for 1h --workload "$BUILT/lossy.so" "${SIM[@]}" --fail-fast
    contains "$output" "reusectl replay --trial $(sql 'SELECT id FROM results WHERE failed')"
    run -1 reusectl replay --trial "$(sql 'SELECT id FROM results WHERE failed')" --output replay.json
    [ "$(jq -r '.outcome + "|" + .detail' replay.json)" = "$(sql 'SELECT outcome, detail FROM results WHERE failed')" ]
}

@test "memory models and ignored races are stored, and never pooled" {
    local racy=(--workload "$BUILT/relaxed.so" "${SIM[@]}" --threads 8 --trials 3)

    run -0 reusectl stress "${racy[@]}" --strict
    run -1 reusectl stress "${racy[@]}" --memory c11
    run -1 reusectl replay --trial "$(sql 'SELECT min(id) FROM results WHERE failed')" --output replay.json
    [ "$(jq -r .outcome replay.json)" = race ]
    run -2 reusectl stress "${racy[@]}" --memory c11 --ignore-races all --strict
    contains "$output" "--strict is not met: --ignore-races passed over"

    [ "$(sql 'SELECT memory, ignored_races, max(outcome), sum(races_ignored) > 0 FROM results
              GROUP BY experiment' | xargs)" = 'sc||ok|0 c11||race|0 c11|all|ok|1' ]
    reusectl merge --db all.db "$REUSECTL_DB"
    [ "$(reusectl report --db all.db --format json | jq -c '[.experiments[].widths[].trials]')" = '[3,3,3]' ]
}

@test "--memory c11 is refused where it cannot be followed, with the reason" {
    refused 64 "needs --schedule sim" stress --workload "$BUILT/sound.so" --memory c11
    refused 64 "'reusectl build' made" soak --workload bst --schedule sim --memory c11
    refused 64 "needs --memory c11" stress --workload "$BUILT/sound.so" --schedule sim --ignore-races all
}

@test "--strict objects to unseen atomics, and to a width that got no trial" {
    run -0 reusectl stress --workload "$BUILT/assembly.so" "${SIM[@]}" --trials 1
    run -2 reusectl stress --workload "$BUILT/assembly.so" "${SIM[@]}" --trials 1 --strict
    contains "$output" "no hook reports"

    # Each trial takes over half of the time.
    run reusectl stress --bits 47,48 --threads 1 --duration 600ms --for 1s --trials 1 --strict
    ((status == 2 || status == 71))
    ((status == 71)) || contains "$output" "no trial of bst ran at 48 bits"
}

@test "each trial of a program is one execution, under every schedule" {
    for schedule in sim chaos native; do
        reusectl stress --workload "$BUILT/program.so" --schedule $schedule --trials 2 --strict
        STATUS=3 run -1 reusectl stress --workload "$BUILT/program.so" --schedule $schedule --trials 1
    done
    [ "$(sql 'SELECT bits, outcome, count(*) FROM results GROUP BY 1, 2' | xargs)" = '|fault|3 |ok|6' ]
    refused 64 "starts its own threads" stress --workload "$BUILT/program.so" --threads 4
}
