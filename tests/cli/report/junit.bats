#!/usr/bin/env bats
# The names in JUnit XML. tests/unit/report/test_run.c has the verdicts.

load ../../support/common

# names FILE: a line for each case.
names() {
    sed -n 's/.*<testcase classname="\([^"]*\)" name="\([^"]*\)".*/\1 \2/p' "$1"
}

@test "two objects of one name get names of their own, which a rebuild keeps" {
    mkdir one two
    for level in 0 1; do
        "${CC:-cc}" -std=c11 -O$level -shared -fPIC -I"$SOURCE_DIR/include" -o one/mine.so \
            "$SOURCE_DIR/tests/fixtures/metronome.c"
        "${CC:-cc}" -std=c11 -O2 -shared -fPIC -I"$SOURCE_DIR/include" -o two/mine.so \
            "$SOURCE_DIR/tests/fixtures/metronome.c"
        reusectl stress --workload one/mine.so,two/mine.so --schedule sim --threads 2 --operations 100 \
            --bits 48 --trials 1 --output run.xml
        diff <(names run.xml) - <<'END'
metronome[one/mine.so].sim-2threads-100ops 48 bits
metronome[two/mine.so].sim-2threads-100ops 48 bits
END
    done
}
