#!/usr/bin/env bats
# Every sound workload, in every flavour, at full width. It is what the sanitizers watch.

load ../../support/common

# pass_under SCHEDULE ARGUMENT...
pass_under() {
    local name flavour count=0
    while read -r name flavour; do
        # shellcheck disable=SC2086 # the flavour is several words, or none
        reusectl stress --workload "$name" $flavour --schedule "$@" --bits 48 --threads 4 \
            --size 8 --trials 2 --seed 1 --format json --output results.json
        jq -e '.experiments[0].widths[0] | .trials == 2 and .failures == 0 and .errors == 0' \
            results.json
        count=$((count + 1))
    done < <(reusectl list --format json | jq -r --arg schedule "$1" '.workloads[] |
        select((.name | startswith("broken-") | not) and (.descriptors // "" | endswith("floor") | not)) |
        select(.schedules | index($schedule)) |
        [.name, "--descriptors \(.descriptors // empty)", "--nodes \(.nodes // empty)"] | join(" ")')
    ((count >= 5))
}

@test "sound workloads pass at 48 bits natively" {
    pass_under native --duration 20ms
}

@test "sound workloads pass at 48 bits with injected stalls" {
    pass_under chaos --duration 20ms
}

@test "sound workloads pass at 48 bits in the simulator" {
    pass_under sim --operations 2000
}
