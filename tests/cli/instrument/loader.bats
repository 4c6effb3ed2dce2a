#!/usr/bin/env bats
# What the loader does for annotated and for built objects, and the mistakes that it names.

load ../../support/common

setup_file() {
    local source=$SOURCE_DIR/tests/fixtures/simulator/workload.c
    export ANNOTATED=$BATS_FILE_TMPDIR/annotated.so BUILT=$BATS_FILE_TMPDIR/built.so
    "${CC:-cc}" -std=c11 -O1 -shared -fPIC -fsemantic-interposition -I"$SOURCE_DIR/include" \
        -o "$ANNOTATED" "$source"
    "$REUSECTL" build "$source" --output "$BUILT"
}

# trial OBJECT SCHEDULE ARGUMENT...
trial() {
    local length=(--duration 5ms)
    [[ $2 != sim ]] || length=(--operations 2000)
    reusectl stress --workload "$1" --schedule "$2" --threads 2 --trials 1 --seed 1 "${length[@]}" \
        "${@:3}"
}

@test "an object's own functions and variables win over the C library's, in constructors too" {
    for schedule in sim chaos native; do
        trial "$ANNOTATED" $schedule --bits 8
        trial "$BUILT" $schedule --bits 8
    done
}

@test "simulated threads of a built workload have their own thread-local variables" {
    export QUIRK=thread-local
    trial "$BUILT" sim --bits 8
    # Those of an annotated one share them, as they always have.
    run -1 trial "$ANNOTATED" sim --bits 8
    contains "$output" "threads share a thread-local variable"
}

@test "a workload that needs several threads can be inspected" {
    QUIRK=needs-threads trial "$ANNOTATED" sim --bits 8
}

@test "only code that reads the width takes --bits" {
    trial "$BUILT" sim --bits 8
    QUIRK=ignores-bits refused 64 "config->bits" stress --workload "$BUILT" --bits 8
}

@test "a tag that is wider than --bits is named" {
    QUIRK=wide-tag run -65 trial "$ANNOTATED" sim --bits 4
    contains "$output" "sequence number 31, which is wider than --bits 4"
}

@test "one counter at two addresses is named" {
    run -0 trial "$ANNOTATED" sim --bits 8
    lacks "$output" "second address"
    QUIRK=two-addresses run -0 trial "$ANNOTATED" sim --bits 8
    contains "$output" "at 'count' it issues the tags of one counter (kind 0, owner 0) at a second"
}

@test "a workload that starts a thread of its own is told that only a program may" {
    QUIRK=starts-thread run -65 trial "$BUILT" sim --bits 8
    contains "$output" "pthread_create() at workload.c"
}

@test "an object that was compiled and linked by hand runs, unless it has the sanitizer's runtime" {
    "${CC:-cc}" -O1 -g -fPIC -fsanitize=thread -I"$SOURCE_DIR/include" \
        -c "$SOURCE_DIR/examples/tagged_stack.c" -o stack.o
    "${CC:-cc}" -shared stack.o -o by_hand.so
    trial ./by_hand.so sim --format json | jq -e '.experiments[0].workload == "by_hand"'
    : >empty.c
    "${CC:-cc}" -shared empty.c -Wl,-soname,libtsan.so.2 -o libtsan.so
    "${CC:-cc}" -shared stack.o -Wl,--no-as-needed ./libtsan.so -o linked.so
    refused 65 "link without that flag" stress --workload ./linked.so
}

@test "the fiber switch is not marked fit for shadow stacks, even if the flags ask for that" {
    local sources
    needs make
    sources=$(sed -n 's/^srcdir = //p' "$BUILD_DIR/Makefile")
    # Make only prints the command, in which the last flag wins.
    run -0 env -u MAKEFLAGS make -C "$BUILD_DIR" -n -o Makefile V=1 \
        -W "$sources/engine/sim/fiber/jump.c" engine/sim/fiber/jump.o CFLAGS=-fcf-protection=full
    contains "$output" "-fcf-protection=full -fno-lto -fcf-protection=none"
}
