#!/usr/bin/env bats
# A source given to --workload: when it is built again, and what stays valid.

load ../../support/common
load build

setup() {
    common_setup
    export XDG_CACHE_HOME=$PWD/cache
}

@test "a source is built again only when it, a header or a flag has changed" {
    local first
    count_compilations
    echo '/* one */' >mine.h
    program mine.c '#include "mine.h"'
    first=$(id_of mine.c)
    touch mine.c mine.h
    [[ $(id_of "$PWD/mine.c") == "$first" && $(compilations) == 1 ]]

    # Neither the size nor the time shows this change.
    cp -p mine.h old.h
    echo '/* two */' >mine.h
    touch -r old.h mine.h
    [[ $(id_of mine.c) != "$first" && $(compilations) == 2 ]]
    cp old.h mine.h
    [[ $(id_of mine.c) == "$first" && $(compilations) == 2 ]]
    [[ $(CPPFLAGS=-DOTHER id_of mine.c) != "$first" && $(compilations) == 3 ]]
    rm mine.h
    refused 65 mine.h list --workload mine.c
}

@test "commands that start together build once, and a damaged object is built again" {
    local pids=() pid
    count_compilations
    program mine.c
    for pid in 1 2 3 4; do
        id_of mine.c >"id$pid" 3>&- &
        pids+=($!)
    done
    for pid in "${pids[@]}"; do
        wait "$pid"
    done
    [[ $(sort -u id? | wc -l) == 1 && $(compilations) == 1 ]]
    truncate --size 5000 cache/reusectl/*.so
    [[ $(id_of mine.c) == "$(<id1)" && $(compilations) == 2 ]]
}

@test "entries that have long been unused are removed, and nothing else" {
    mkdir -p cache/reusectl
    touch -d '40 days ago' cache/reusectl/{0123456789abcdef.inputs,notes}
    touch -d '20 days ago' cache/reusectl/fedcba9876543210.inputs
    program mine.c
    id_of mine.c
    cd cache/reusectl
    [[ ! -e 0123456789abcdef.inputs && -e notes && -e fedcba9876543210.inputs ]]
}

@test "the cache is under the home folder, or else a private temporary one" {
    program mine.c
    XDG_CACHE_HOME=relative id_of mine.c
    compgen -G '.cache/reusectl/*.so'
    mkdir tmp
    export TMPDIR=$PWD/tmp XDG_CACHE_HOME=$PWD/mine.c
    id_of mine.c
    compgen -G "tmp/reusectl-cache-$EUID/*.so"
    chmod a+w "tmp/reusectl-cache-$EUID"
    refused 73 "nowhere to keep" list --workload mine.c
}

@test "a witness replays after a rebuild, or from a copy, but not on other code" {
    mkdir here there
    cp "$EXAMPLES/spin_lock.c" here
    cp "$EXAMPLES/spin_lock.c" there
    run -1 reusectl hunt --workload here/spin_lock.c --seed 1 --witness lock.witness
    rm -r cache
    cd there
    run -1 reusectl replay ../lock.witness
    reusectl build spin_lock.c --output copy.so
    run -1 reusectl replay ../lock.witness --workload ./copy.so
    sed -i 's/THREADS = 2/THREADS = 3/' ../here/spin_lock.c
    refused 65 "spin_lock.c has changed since" replay ../lock.witness
}
