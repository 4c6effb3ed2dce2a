#!/usr/bin/env bats
# The check that keeps the parts of the project from including each other freely.

load ../../support/common

CHECK=$SOURCE_DIR/.ci/check-includes

# including FILE HEADER: checks a small tree in which that is the only include.
including() {
    rm -rf tree
    mkdir -p tree/{db,record,engine,"${1%/*}"}
    touch tree/db/db.h tree/record/trial.h tree/engine/engine.h
    printf '/* A file. */\n#include %s\n' "$2" >"tree/$1"
    "$CHECK" tree
}

@test "the project's includes follow the table" {
    "$CHECK" "$SOURCE_DIR"
}

@test "an include that the table allows passes" {
    including engine/sim/fiber.c '"record/trial.h"'
    including engine/sim/fiber.c '"../engine.h"'
    including engine/sim/fiber.c '<reusectl/probe.h>'
    including db/open.c '<sqlite3.h>'
    including stats/fit.c '<sys/types.h>'
}

@test "any other fails, however it is spelled" {
    run -1 including engine/sim/fiber.c '"db/db.h"'
    contains "$output" "engine/sim/fiber.c:2: engine/ may not include db/db.h"
    run -1 including engine/sim/fiber.c '<db/db.h>'
    run -1 including engine/sim/fiber.h '"../../db/db.h"'
    run -1 including include/reusectl/kcas.h '"record/trial.h"'
    run -1 including stats/fit.c '<reusectl/probe.h>'
    run -1 including report/analysis.c '<sqlite3.h>'
    run -1 including novel/part.c '<stdio.h>'
    contains "$output" "novel/ has no row"
}
