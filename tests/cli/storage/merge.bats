#!/usr/bin/env bats
# Shards, and putting them together again.
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

SWEEP=(--schedule sim --operations 500 --threads 4 --workload 'bst,kcas' --bits '2,48' --seed 7)

sweep() {
    reusectl stress "${SWEEP[@]}" "$@" >/dev/null || [ $? = 1 ]
}

trials_in() {
    sql 'SELECT id, workload, bits, seed, outcome, operations, wraps FROM results ORDER BY 1' "$1"
}

@test "shards repeat no trial and leave none out, however the numbers divide" {
    sweep --trials 5 --db whole.db
    for count in 3 4 9; do
        for ((index = 0; index < count; index++)); do
            sweep --trials 5 --shard "$index/$count" --db "shard-$count-$index.db"
        done
        reusectl merge --db "all-$count.db" "shard-$count"-*.db --format json |
            jq -e '.sources | (map(.trials) | add) == 20 and (map(.added) | add) == 20'
        [ "$(trials_in "all-$count.db")" = "$(trials_in whole.db)" ]
    done
}

@test "merging again adds only what is new, of trials, soaks and censuses" {
    run -1 reusectl soak --for 1h --schedule sim --bits 2 --fail-fast --db one.db
    reusectl census --trials 1 --threads 2 --duration 5ms --db one.db
    reusectl merge --db all.db one.db
    before=$(sql .dump all.db)
    run -0 reusectl merge --db all.db one.db all.db one.db
    contains "$output" "Added 0 trials"
    [ "$(sql .dump all.db)" = "$before" ]
    diff <(REUSECTL_DB=one.db reusectl report --since 1d --format json) \
        <(REUSECTL_DB=all.db reusectl report --since 1d --format json)
    sweep --trials 1 --db one.db
    contains "$(reusectl merge --db all.db one.db)" "Added 4 trials"
}

@test "a merge that fails half way adds nothing" {
    for name in all good bad; do sweep --trials 2 --seed "$RANDOM" --db "$name.db"; done
    sql 'UPDATE trials SET outcome = 99 WHERE id = 8' bad.db
    before=$(cksum all.db)
    refused 65 "bad.db is damaged" merge --db all.db good.db bad.db
    refused 66 missing.db merge --db all.db good.db missing.db
    [ "$(cksum all.db)" = "$before" ]
    refused 66 missing.db merge --db new.db missing.db
    [ ! -e new.db ]
}

@test "like machines pool, and unlike ones only when asked" {
    for name in first twin other; do
        reusectl stress --bits 48 --threads 2 --duration 1ms --trials 1 --db "$name.db"
        sql "UPDATE hosts SET name = '$name'" "$name.db"
    done
    sql "UPDATE hosts SET cpu = 'another processor'" other.db
    reusectl merge first.db twin.db other.db
    pools() { reusectl report --format json "$@" | jq -c '[.experiments[].widths[].trials]'; }
    [ "$(pools)" = '[2,1]' ]
    [ "$(pools --pool-hosts)" = '[3]' ]
    [ "$(pools --host twin)" = '[1]' ]
}
