#!/usr/bin/env bats
# The scripts for Slurm and cron, without either. `make check-slurm` uses a real Slurm.
# shellcheck disable=SC2016,SC2154

load ../../support/common
load ../../support/processes

SLURM_SWEEP=$SOURCE_DIR/contrib/slurm-sweep

# run_shard PROGRAM STRESS-FLAG...: as Slurm runs the only task of an array.
run_shard() {
    SLURM_ARRAY_TASK_ID=0 "$SLURM_SWEEP" --shard "$1" 1 "$PWD" --seed 1 --threads 2 "${@:2}"
}

merge_shards() {
    "$SLURM_SWEEP" --merge "$REUSECTL" 1 "$PWD"
}

@test "a shard whose trials fail has finished, and one whose loader exits 1 has not" {
    run -70 run_shard "$(type -P false)"
    run -75 merge_shards
    contains "$output" "only 0 of 1 shards finished"

    run_shard "$REUSECTL" --workload broken-checksum --schedule sim --threads 16 --operations 300 \
        --bits 48 --trials 5
    merge_shards
    [ "$(sql 'SELECT count(*), max(failed) FROM results' all.db)" = '5|1' ]
}

@test "a requeued shard stores no trial twice, and loses none of the first attempt" {
    local flags=(--bits 48 --duration 2ms --trials 3)

    # This attempt is cut off just before it can say that it has finished.
    run_shard "$REUSECTL" "${flags[@]}"
    rm shard-0.done
    run_shard "$REUSECTL" "${flags[@]}"
    run_shard "$REUSECTL" "${flags[@]}"
    merge_shards
    [ "$(sql 'SELECT count(*), count(DISTINCT seed) FROM results' all.db)" = '3|3' ]
    [ "$(echo shard-0.db.*)" = shard-0.db.attempt-1 ]
    [ "$(sql 'SELECT count(*) FROM results' shard-0.db.attempt-1)" = 3 ]
}

@test "the crontab, installed as it says, soaks into the database that the shell uses" {
    local variables line

    crontab() { if [[ $1 == -l ]]; then echo '# mine'; else cat >"$HOME/installed"; fi; }
    unset REUSECTL_DB
    export XDG_DATA_HOME="$PWD/my data"
    (cd "$SOURCE_DIR/contrib" && eval "$(sed -n 's/^#   \({ crontab.*\)/\1/p' crontab)")
    [ "$(head -n 1 installed)" = '# mine' ]

    mapfile -t variables < <(grep -E '^[A-Z_]+=' installed)
    line=$(grep -v '^#' installed | grep -o 'reusectl soak.*')
    run -1 env -i HOME="$PWD" "${variables[@]}" \
        sh -c "'$BUILD_DIR'/$line --schedule sim --workload broken-checksum --fail-fast"
    contains "$(reusectl report --since 7d)" broken-checksum
}

@test "the crontab and the service soak the same widths" {
    soak_of() { grep -v '^#' "$SOURCE_DIR/contrib/$1" | grep -o 'reusectl soak.*--bits [0-9,]*'; }
    [ "$(soak_of crontab)" = "$(soak_of reusectl-soak.service)" ]
}
