# Shared by every bats file, which starts with `load ../../support/common`. To run one file by hand:
#
#   BUILD_DIR=build bats tests/cli/build/options.bats
#
# Each test starts in an empty folder of its own, with `reusectl` on the PATH and $REUSECTL_DB
# naming a database there that does not exist yet. A file that needs its own setup() calls
# common_setup first.
# shellcheck shell=bash

bats_require_minimum_version 1.5.0

SOURCE_DIR=$(cd "${BASH_SOURCE[0]%/*}/../.." && pwd)
BUILD_DIR=$(cd "${BUILD_DIR:-$SOURCE_DIR/build}" && pwd)
REUSECTL=$BUILD_DIR/reusectl
export SOURCE_DIR BUILD_DIR REUSECTL

# A source given to --workload is built once for all the tests of a run, with no flags but the
# test's own. rustup must still find its compilers when HOME has changed.
export XDG_CACHE_HOME=${TEST_CACHE:-$BATS_RUN_TMPDIR/cache} REUSECTL_INCLUDE=$SOURCE_DIR/include
export RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}
unset CPPFLAGS CFLAGS CXXFLAGS LDFLAGS LDLIBS RUSTFLAGS MAKEFLAGS MFLAGS

common_setup() {
    mkdir "$BATS_TEST_TMPDIR/work"
    cd "$BATS_TEST_TMPDIR/work" || return
    export PATH=$BUILD_DIR:$PATH HOME=$PWD REUSECTL_DB=$PWD/trials.db
    unset XDG_DATA_HOME NO_COLOR COLUMNS
}

setup() {
    common_setup
}

# For a test that corrupts memory on purpose, or that limits or replaces what a sanitizer needs.
skip_if_sanitized() {
    [[ -z ${SANITIZER_CFLAGS-} ]] || skip "not under a sanitizer"
}

# have PROGRAM
have() {
    command -v "$1" >/dev/null
}

have_cxx() {
    local compiler=${CXX:-c++}
    have "${compiler%% *}"
}

have_rust() {
    "$REUSECTL" build --print-flags rust >/dev/null 2>&1
}

# have_header HEADER: C and C++ headers alike; it compiles nothing.
have_header() {
    [[ -e /usr/include/$1 || -e /usr/local/include/$1 ]]
}

# needs WHAT...: skips the test unless each is there: c++, rust, a header as in <ck_ring.h>
# (quote it), or a program.
needs() {
    local what
    for what; do
        case $what in
        c++) have_cxx ;;
        rust) have_rust ;;
        \<*\>) have_header "${what:1:-1}" ;;
        *) have "$what" ;;
        esac || skip "needs $what"
    done
}

# contains TEXT PART
contains() {
    [[ $1 == *"$2"* ]] || {
        printf 'expected to find: %s\nin: %s\n' "$2" "$1" >&2
        return 1
    }
}

# lacks TEXT PART
lacks() {
    [[ $1 != *"$2"* ]] || {
        printf 'expected not to find: %s\nin: %s\n' "$2" "$1" >&2
        return 1
    }
}

# prose ARGUMENT...: what reusectl prints, on one line, since sentences are wrapped to the terminal.
prose() {
    "$REUSECTL" "$@" | tr -s '\n ' ' '
}

# refused STATUS PART ARGUMENT...: reusectl exits with STATUS, and says PART on standard error.
refused() {
    local expected=$1 part=$2 message actual=0
    shift 2
    message=$("$REUSECTL" "$@" 2>&1 >/dev/null) || actual=$?
    [[ $actual == "$expected" ]] || {
        printf 'reusectl %s: exit %s, expected %s\n%s\n' "$*" "$actual" "$expected" "$message" >&2
        return 1
    }
    contains "$message" "$part"
}

# unprivileged ARGUMENT...: runs reusectl as a user whom file permissions bind. Under root that is
# nobody, who is given a way to the test's folder and a copy of the program, but no write access.
unprivileged() {
    if ((EUID != 0)); then
        "$REUSECTL" "$@"
        return
    fi
    local folder=$BATS_TEST_TMPDIR
    [[ -e $folder/reusectl ]] || install -m 755 "$REUSECTL" "$folder/reusectl"
    while [[ $folder == "$BATS_RUN_TMPDIR"* ]]; do
        chmod a+x "$folder"
        folder=${folder%/*}
    done
    setpriv --reuid=65534 --regid=65534 --clear-groups "$BATS_TEST_TMPDIR/reusectl" "$@"
}
