# Hunts under the C11 model. Each leaves its results in hunt.json.
# shellcheck shell=bash

FIXTURES=$SOURCE_DIR/tests/fixtures/memory

# hunt PROGRAM ARGUMENT...: PROGRAM is a path, or else the name of a fixture.
hunt() {
    local program=$1
    [[ -e $program ]] || program=$FIXTURES/$program
    reusectl hunt --workload "$program" --memory c11 --seed 1 --output hunt.json "${@:2}"
}

# passes PROGRAM ARGUMENT...: a short hunt, or a longer one if the machine is too busy for that.
passes() {
    local budget status
    for budget in 150ms 1s 20s; do
        status=0
        hunt "$@" --for "$budget" || status=$?
        ((status == 75)) || break
    done
    return "$status"
}

# result FIELD
result() {
    jq -r ".$1" hunt.json
}
