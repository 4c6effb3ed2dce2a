#!/usr/bin/env bats
# The ready-made workloads. $VARIANT gives each fixture its flaws and its habits.

load ../../support/common

setup_file() {
    local fixtures=$SOURCE_DIR/tests/fixtures/adapters shape
    for shape in queue stack bag; do
        "$REUSECTL" build "$fixtures/container.c" --output "$BATS_FILE_TMPDIR/$shape.so" \
            -- "-DSHAPE=$shape" 2>/dev/null
    done
    for shape in set ids cell; do
        "$REUSECTL" build "$fixtures/$shape.c" --output "$BATS_FILE_TMPDIR/$shape.so"
    done
}

# trial SHAPE VARIANT SCHEDULE [FLAG...]: prints "OUTCOME UNDECIDED: DETAIL" for one trial.
trial() {
    local length=(--duration 20ms)
    [[ $3 != sim ]] || length=(--operations 10000)
    rm -f "$REUSECTL_DB"
    VARIANT=$2 reusectl stress --workload "$BATS_FILE_TMPDIR/$1.so" --schedule "$3" --seed 1 \
        --trials 1 --threads 4 "${length[@]}" "${@:4}" >/dev/null 2>&1 || true
    sqlite3 "$REUSECTL_DB" "SELECT outcome || ' ' || undecided || ': ' || coalesce(detail, '') FROM results"
}

# passes SHAPE VARIANT [FLAG...], under every schedule.
passes() {
    local schedule
    for schedule in sim chaos native; do
        contains "$(trial "$1" "$2" "$schedule" "${@:3}")" "ok 0:"
    done
}

# fails SHAPE VARIANT PART [FLAG...], in the simulator.
fails() {
    contains "$(trial "$1" "$2" sim "${@:4}")" "$3"
}

# fails_natively SHAPE VARIANT PART: on one real thread, so that a busy machine cannot hide it.
fails_natively() {
    contains "$(trial "$1" "$2" native --threads 1 --duration 100ms)" "$3"
}

@test "correct structures pass, whatever their capacity and their threads' roles" {
    passes queue ""
    passes queue "roles small"
    passes stack "lifo small"
    passes bag "lifo roles"
    passes set ""
    passes ids busy
    passes ids endless
    passes cell ""
    passes cell one-writer
}

@test "they pass at one thread and at many" {
    passes stack lifo --threads 1
    passes queue small --threads 128
    passes set "" --threads 128
    passes ids "" --threads 128
}

@test "a trial in which the adapter let nothing through is undecided" {
    local schedule
    for schedule in sim chaos native; do
        contains "$(trial cell one-writer "$schedule" --threads 1)" "ok 1:"
        contains "$(trial cell unreadable "$schedule")" "ok 1:"
        contains "$(trial ids empty "$schedule")" "ok 1:"
        contains "$(trial queue refuses "$schedule")" "ok 1:"
    done
}

@test "values are not lost merely because the consumer is a thread that the trial lacks" {
    local schedule
    for schedule in sim chaos native; do
        contains "$(trial queue roles "$schedule" --threads 1)" "ok 1:"
        contains "$(trial queue keeps "$schedule" --threads 8)" "checksum 0: every value was lost"
    done
}

@test "a benchmark runs every shape, and still notices a lost value" {
    local bench=(bench --trials 1 --duration 20ms --workload) shape variant
    for shape in queue ids cell; do
        reusectl "${bench[@]}" "$BATS_FILE_TMPDIR/$shape.so" --threads 1,3
    done
    for variant in "lifo roles" "lifo take-waits" "lifo small"; do
        VARIANT=$variant reusectl "${bench[@]}" "$BATS_FILE_TMPDIR/stack.so" --threads 1,3
    done
    VARIANT=loses run -1 reusectl "${bench[@]}" "$BATS_FILE_TMPDIR/queue.so" --threads 1
}

@test "a take or a put may sleep" {
    passes queue take-waits
    passes queue take-waits --threads 1
    passes queue "put-waits small" --threads 2
    passes stack "lifo roles take-waits put-waits small"
}

@test "a thread that gets no CPU during a trial neither strands a sleeper nor empties the trial" {
    local crowded=(--schedule native --threads 24 --duration 1ms --trials 10 --seed 1 --strict)
    VARIANT="roles take-waits put-waits small" \
        reusectl stress --workload "$BATS_FILE_TMPDIR/queue.so" "${crowded[@]}"
    VARIANT=one-writer reusectl stress --workload "$BATS_FILE_TMPDIR/cell.so" "${crowded[@]}"
}

@test "calls that sleep for want of a partner leave the trial undecided" {
    local schedule lone=(--threads 1 --hang-timeout 200ms)
    for schedule in sim native; do
        contains "$(trial queue "put-waits small" "$schedule" "${lone[@]}")" "ok 1:"
    done
    contains "$(trial queue "put-waits small keeps" native --hang-timeout 200ms)" "ok 1:"
    contains "$(trial queue "take-waits refuses" native --hang-timeout 200ms)" "ok 1:"
}

@test "a sleeper that is not woken for a value is a hang" {
    fails queue "take-waits sleeps-on" "hang 0: deadlock"
    contains "$(trial queue sticks native --threads 1 --hang-timeout 200ms)" "hang 0:"
}

@test "a lost, a doubled and an invented value are named" {
    fails bag loses "the value 100 was lost: T"
    fails queue loses "the value 100 was lost"
    fails bag doubles "came out twice"
    fails stack "lifo invents" "took the value 2000000000, which no one put"
    fails queue lies "returned false"
    fails_natively bag loses "the value 100 was lost: T0 put it"
    fails_natively bag doubles "checksum 0:"
    contains "$(trial bag invents chaos --threads 1 --duration 100ms)" "which no one put"
}

@test "a queue is no stack, and a stack no queue, at any number of threads" {
    local threads
    for threads in 1 4 128; do
        fails queue lifo "out of order" --threads "$threads"
        fails stack "" "out of order" --threads "$threads"
    done
    fails stack roles "out of order"
    fails_natively queue lifo "out of order"
    fails_natively stack "" "out of order"
}

@test "the mix fills a ring of 256 slots" {
    fails queue "large overfills" "out of order" --operations 100000
}

@test "a set's wrong answers are caught" {
    fails set racy "returned true, although the key was present" --operations 100000
    fails set forgets "history 0:"
    fails set blind "returned false, although the key was present"
    fails_natively set blind "returned false, although the key was present"
}

@test "an id that is held twice is caught" {
    fails ids racy "was held twice"
    fails ids lies "was held twice"
    fails_natively ids repeats "was held twice"
}

@test "a torn, an invented and a refused pair are caught" {
    fails cell unlocked "read a torn pair"
    fails cell invents "which no one wrote"
    fails cell lies "no write of it returned true"
    fails_natively cell halves "read a torn pair"
    fails_natively cell lies "no write of it returned true"
}

@test "under C11 a stale answer passes, and a wrong order does not" {
    contains "$(trial set "" sim --memory c11)" "ok 0:"
    contains "$(trial queue small sim --memory c11)" "ok 0:"
    contains "$(trial stack lifo sim --memory c11)" "ok 0:"
    fails queue lifo "out of order" --memory c11
    fails stack "" "out of order" --memory c11
    fails set blind "although the key was present" --memory c11
}

@test "an object with part of an adapter, or with two, is refused" {
    echo 'void *reusectl_ids_new(void) { return 0; }' >part.c
    "${CC:-cc}" -shared -fPIC -o part.so part.c
    refused 65 "lacks reusectl_ids_acquire() and reusectl_ids_release()" stress --workload ./part.so
    echo 'int reusectl_bag_put(void) { return 0; }' >>part.c
    "${CC:-cc}" -shared -fPIC -o part.so part.c
    refused 65 "both reusectl_bag_put() and reusectl_ids_new()" stress --workload ./part.so
}
