#!/usr/bin/env bats
# The fast k-CAS as a workload of each command. bench/sound.bats runs it at full width.

load ../../support/common

@test "a hunt breaks it at a narrow width, and the witness replays with its flavour" {
    local flavour

    for flavour in fast mixed; do
        run -1 reusectl hunt --workload transfer --descriptors "$flavour" --bits 6 --seed 1 \
            --witness "$flavour.witness"
        grep -q "^descriptors $flavour" "$flavour.witness"
        run -1 reusectl replay "$flavour.witness"
    done
}

@test "its trials are stored apart from the paper's algorithm's, and have a width" {
    run -1 reusectl stress --workload kcas --descriptors reuse,fast --schedule sim --bits 2,3 \
        --threads 8 --size 4 --operations 5000 --trials 3 --seed 1
    reusectl report --format json | jq -e '.experiments | (map(.descriptors) | sort) ==
        ["fast", "reuse"] and all(.widths | all(.trials == 3 and .wraps > 0))'
    lacks "$(prose report)" "This is a control"
}

@test "a census counts near misses at its sites" {
    reusectl census --workload transfer --descriptors fast --schedule sim --threads 8 --size 4 \
        --operations 5000 --trials 2 --seed 1 --format json |
        jq -e '.experiments[0] | .descriptors == "fast" and .census[0].aliases_per_trial > 0'
}

@test "both paths together pass under the C11 model" {
    CPPFLAGS="-I$SOURCE_DIR" reusectl stress --schedule sim --memory c11 --bits 48 --threads 4 \
        --workload "$SOURCE_DIR/tests/fixtures/library/transfer_mixed.c" --size 3 \
        --operations 1000 --trials 3 --seed 1 --strict
}
