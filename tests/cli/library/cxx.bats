#!/usr/bin/env bats
# The installed headers, as C++17.

load ../../support/common

FIXTURES=$SOURCE_DIR/tests/fixtures/library
STRICT=(-std=c++17 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -I"$SOURCE_DIR/include")

# works_under COMPILER
works_under() {
    local header

    needs "$1"
    "${CC:-cc}" -std=c11 -I"$SOURCE_DIR/include" -fPIC -c "$FIXTURES/from_c.c"
    "$1" "${STRICT[@]}" -O1 -pthread -o every_header "$FIXTURES/every_header.cpp" from_c.o
    ./every_header

    # All of them together, and with their probe points.
    for header in "$SOURCE_DIR"/include/reusectl/{workload,*}.h; do
        echo "#include <reusectl/${header##*/}>"
    done | "$1" "${STRICT[@]}" -fsyntax-only -xc++ -
}

@test "g++ compiles and links every header, and shares an instance with C" {
    works_under g++
}

@test "clang++ compiles and links every header, and shares an instance with C" {
    works_under clang++
}

@test "each header compiles alone" {
    local header

    needs g++
    for header in "$SOURCE_DIR"/include/reusectl/*.h; do
        echo "#include <reusectl/${header##*/}>" | g++ "${STRICT[@]}" -fsyntax-only -xc++ -
    done
}
