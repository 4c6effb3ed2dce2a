#!/usr/bin/env bats
# Data races, and ways to pass over them.
load ../../support/common
load hunting

# line_of PROGRAM TEXT
line_of() {
    echo "$1:$(grep -nF "$2" "$FIXTURES/$1" | cut -d: -f1)"
}

@test "a race names both lines, and the hint names the missing release" {
    run -1 hunt race.c
    [[ $(result outcome) == race ]]
    contains "$(result detail)" "read of message at $(line_of race.c 'message == 42')"
    contains "$(result detail)" "write at $(line_of race.c 'message = 42')"
    contains "$(result hint)" "store at $(line_of race.c 'true, memory') in send from relaxed to release"
}

@test "races are passed over by file, line or function, or altogether, and are counted" {
    for places in all memory/race.c "$(line_of race.c 'message = 42')" other.c,receive; do
        passes race.c --ignore-races "$places"
        jq -e '.races_ignored > 0' hunt.json
    done
}

@test "other places leave a race in force" {
    run -1 hunt race.c --ignore-races ace.c,race.c:1,sen,allow,volatile
}

@test "volatile is not atomic, unless the user says so" {
    sed -e 's/static atomic_bool/static volatile bool/' -e 's/atomic_load_explicit([^)]*)/ready/' \
        -e 's/atomic_store_explicit(.*)/ready = true/' "$FIXTURES/race.c" >flag.c
    export CPPFLAGS=-I$FIXTURES
    run -1 hunt flag.c
    contains "$(result detail)" "--ignore-races volatile"
    passes flag.c --ignore-races volatile
}

@test "the C++ library's locks, futures and shared pointers raise no alarm" {
    needs c++
    passes prebuilt.cpp
}

@test "Rust's prebuilt locks and channels raise no alarm, and hide no race" {
    needs rust
    passes prebuilt.rs
    WEAKEN=1 run -1 hunt prebuilt.rs
    [[ $(result outcome) == race ]]
    contains "$(result detail)" "$(line_of prebuilt.rs 'MESSAGE = 1')"
}
