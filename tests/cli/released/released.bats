#!/usr/bin/env bats
# What each release wrote must give the same JSON in every later one. The files under
# fixtures/released were written by that release; never remake them.

load ../../support/common

RELEASED=$SOURCE_DIR/tests/fixtures/released/1

# keeps_fields OLD NEW [KEY...]: every value of OLD stands unchanged in NEW, apart from sentences
# for people and from the KEYs. NEW may have further fields.
keeps_fields() {
    local differences

    differences=$(jq -rn --slurpfile old "$1" --slurpfile new "$2" '
        (["text", "note", "detail"] + $ARGS.positional) as $free
        | $old[0] | paths(type != "object" and type != "array") as $path
        | select(any($path[]; IN($free[])) | not)
        | getpath($path) as $was | ($new[0] | getpath($path)) as $is
        | select(if ($was | type) == "number" and ($is | type) == "number"
                 then ($was - $is | fabs) > 1e-9 * ($was | fabs) else $was != $is end)
        | "\($path | join(".")): was \($was), is \($is)"' --args "${@:3}")
    [[ -z $differences ]] || {
        printf '%s:\n%s\n' "$1" "$differences" >&2
        return 1
    }
}

@test "a released witness of each built-in workload replays to the same JSON" {
    local witness

    for witness in "$RELEASED"/*.witness; do
        [[ -z ${SANITIZER_CFLAGS-} || $witness != *fault* ]] || continue
        run -1 reusectl replay "$witness" --output replay.json
        keeps_fields "${witness%.witness}.json" replay.json
    done
}

@test "a released database gives the same report" {
    install -m 644 "$RELEASED/trials.db" "$REUSECTL_DB"
    TZ=UTC reusectl report --output report.json
    keeps_fields "$RELEASED/report.json" report.json days replay
}

@test "released simulated trials replay to the same JSON" {
    local expected id

    install -m 644 "$RELEASED/trials.db" "$REUSECTL_DB"
    for expected in "$RELEASED"/trial-*.json; do
        id=${expected##*/trial-}
        run -1 reusectl replay --trial "${id%.json}" --output replay.json
        keeps_fields "$expected" replay.json
    done
}
