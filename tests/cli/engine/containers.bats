#!/usr/bin/env bats
# Containers and large machines, in namespaces that the tests make for themselves.
# shellcheck disable=SC2016,SC2154

load ../../support/common
load ../../support/processes

QUICK=(--bits 48 --threads 2 --duration 5ms --seed 1)

setup_file() {
    "${CC:-cc}" -std=gnu11 -O1 -shared -fPIC -I"$SOURCE_DIR/include" \
        -o "$BATS_FILE_TMPDIR/mishaps.so" "$SOURCE_DIR/tests/fixtures/verdicts/mishaps.c"
}

needs_namespaces() {
    unshare --map-root-user --mount --pid --fork --mount-proc true ||
        skip "no namespaces to be had"
}

# contained SCRIPT ARGUMENT...: runs the script with mounts of its own.
contained() {
    unshare --map-root-user --mount bash -euc "$1" bash "${@:2}"
}

@test "as process 1, a signal ends the run with the status that a shell would give" {
    needs_namespaces
    skip_if_sanitized
    as_init() {
        start unshare --map-root-user --pid --fork --kill-child "$@"
        eventually pgrep -P "$job" -x reusectl
    }

    for signal in TERM INT; do
        as_init reusectl stress "${QUICK[@]}" --trials 1e6 --verbose
        eventually has_reported 1
        kill "-$signal" "$(pgrep -P "$job")"
        finish
        [ "$status" = $((128 + $(kill -l "$signal"))) ]
    done

    # A command that has nothing to save installs no handler of its own.
    mkfifo counts
    as_init reusectl report --counts counts
    exec {counts}>counts
    kill -TERM "$(pgrep -P "$job")"
    finish
    exec {counts}>&-
    [ "$status" = 143 ]
}

@test "under hidepid a blocked trial is still ended" {
    needs_namespaces
    skip_if_sanitized
    # Root's group is exempt unless another is named, and so is whoever may trace any process.
    WAY=block run -65 unshare --map-root-user --mount --pid --fork --kill-child bash -euc '
        mount -t proc -o hidepid=2,gid=1 proc /proc 2>/dev/null || mount -t tmpfs none /proc
        exec setpriv --bounding-set=-all --inh-caps=-all "$@"' bash \
        timeout 60 reusectl stress --workload "$BATS_FILE_TMPDIR/mishaps.so" --schedule sim \
        --threads 2 --bits 48 --trials 1 --hang-timeout 200ms
    contains "$output" "blocked in the kernel"
}

@test "the memory limit of either version of cgroups is obeyed, wherever above us it is set" {
    needs_namespaces
    skip_if_sanitized
    # limited GROUPS FILE BYTES
    limited() {
        contained 'mount -t tmpfs none /sys/fs/cgroup
            mkdir -p "$(dirname "/sys/fs/cgroup/$2")"
            echo "$3" >"/sys/fs/cgroup/$2"
            echo "$1" >groups
            mount --bind groups "/proc/$$/cgroup"
            exec reusectl stress --workload kcas --size 2^23 --schedule sim --operations 1 --bits 48 --trials 1' "$@"
    }

    run -64 limited $'7:cpu,cpuacct:/other\n4:memory:/job/step\n0::/' memory/job/memory.limit_in_bytes 50000000
    contains "$output" "more than memory can hold"
    run -64 limited '4:hugetlb,memory:/docker/unseen' memory/memory.limit_in_bytes 50000000
    run -64 limited '0::/job/step' job/memory.max 50000000
    run -0 limited '4:memory:/job' memory/job/memory.limit_in_bytes 9223372036854771712
}

@test "a kernel that knows of more than 1,024 CPUs still tells which are ours" {
    skip_if_sanitized
    FAIL=cpus LD_PRELOAD=$BUILD_DIR/tests/support/failing_system.so \
        reusectl stress "${QUICK[@]}" --trials 1
    [ "$(sql 'SELECT outcome, cores FROM results')" = 'ok|3' ]
}

@test "--output overwrites a bind-mounted file, even in a read-only folder" {
    needs_namespaces
    mkdir inside
    touch inside/results.json
    for options in rw ro; do
        seq 10000 >outside.json
        contained 'mount --bind -o "$1" inside inside
            mount --bind outside.json inside/results.json
            exec "${@:2}"' "$options" \
            reusectl stress "${QUICK[@]}" --trials 1 --output inside/results.json
        jq -se 'length == 1 and .[0].experiments[0].widths[0].trials == 1' outside.json
        [ "$(ls -A inside)" = results.json ]
    done
}
