# What the tests of hunts share. Each helper leaves or reads found.json.
# shellcheck shell=bash disable=SC2034 # the tests use the variables

LAPS=$SOURCE_DIR/tests/fixtures/laps

# found ARGUMENT...: the hunt exits 1, and leaves found.witness too.
found() {
    run -1 reusectl hunt --seed 1 --for 10m --witness found.witness --output found.json "$@"
}

# passes ARGUMENT...: one of them must be --runs.
passes() {
    run -0 reusectl hunt --seed 1 --for 10m --output found.json "$@"
    holds '.outcome == "ok"'
}

# holds FILTER
holds() {
    jq -e "$1" found.json >/dev/null || {
        printf 'expected: %s\nin: %s\n' "$1" "$(jq -c 'del(.events)' found.json)" >&2
        return 1
    }
}

# shows KIND...: the trace has such events, in this order.
shows() {
    local pattern
    printf -v pattern '%s .*' "$@"
    [[ $(jq -j '.events[].kind + " "' found.json) =~ $pattern ]]
}

# annotate SOURCE OBJECT FLAG...: compiles a workload with its annotations.
annotate() {
    "${CC:-cc}" -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o "$2" "$1" "${@:3}"
}
