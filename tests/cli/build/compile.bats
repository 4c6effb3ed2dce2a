#!/usr/bin/env bats
# `reusectl build`: its inputs, its compilers and its refusals.
# shellcheck disable=SC2030,SC2031,SC2090 # each test has its own CC and output

load ../../support/common
load build

@test "it writes both forms into one object, quietly, and leaves nothing else behind" {
    mkdir tmp
    TMPDIR=$PWD/tmp run -0 reusectl build "$EXAMPLES/ring.c" --output ring.so -- -DPOSITION_BITS=64
    [[ -z $output && $(find . -mindepth 1 | sort) == $'./ring.so\n./tmp' ]]
    objcopy --dump-section .reusectl.plain=plain.so ring.so
    contains "$(nm -D ring.so)" "U __tsan_atomic64_load"
    lacks "$(nm -D ring.so)" __tsan_func_entry
    lacks "$(readelf -d ring.so)" libtsan
    contains "$(nm -D plain.so)" "T reusectl_queue_put"
    lacks "$(nm -D plain.so)" __tsan
    reusectl list --workload ring.so --format json | jq -e '.workloads[0].name == "ring"'
}

@test "the compiler's messages come through once, and a failure leaves the old output" {
    echo old >mine.so
    program mine.c '#error my own words'
    run -65 reusectl build mine.c --output mine.so
    [[ $(grep -c 'error: .*my own words' <<<"$output") == 1 && $(<mine.so) == old ]]
    contains "$output" "could not compile the workload mine"
    refused 65 "my own words" stress --workload mine.c
    [[ ! -e $REUSECTL_DB ]]
    program mine.c '#ifndef REUSECTL_INSTRUMENTED' '#error only when plain' '#endif'
    refused 65 "only when plain" build mine.c --output mine.so
}

@test "wrong usage and missing files are named" {
    program mine.c
    touch notes.txt empty.o one.rs two.rs
    mkdir folder.c
    refused 64 "needs a C, C++ or Rust file" build --output mine.so
    refused 64 "needs --output" build mine.c
    refused 64 "looks like a source" build mine.c --output other.c
    refused 64 "notes.txt is no source" build mine.c notes.txt --output mine.so
    refused 64 "no source among the files" build empty.o --output mine.so
    refused 64 "only the root of a Rust crate" build one.rs two.rs --output mine.so
    refused 64 "leave out the compiler flag -o" build mine.c --output mine.so -- -o other.so
    refused 64 "-I needs a value" build mine.c --output mine.so -- -I
    refused 64 "takes no files" build mine.c --print-flags c
    refused 66 "cannot open absent.c" build absent.c --output mine.so
    refused 66 "cannot open absent.cpp" hunt --workload absent.cpp
    refused 66 "not a regular file" build folder.c --output mine.so
    refused 73 "cannot create nowhere/mine.so" build mine.c --output nowhere/mine.so
    REUSECTL_INCLUDE=$PWD refused 66 REUSECTL_INCLUDE build mine.c --output mine.so
    [[ ! -e mine.so ]]
}

@test "a compiler that is missing, broken or too old is named" {
    touch mine.c mine.cpp mine.rs
    CC=no-such-cc refused 71 "C compiler 'no-such-cc'" build mine.c --output mine.so
    CXX='no-such-cxx -m64' refused 71 "C++ compiler 'no-such-cxx'" hunt --workload mine.cpp
    RUSTC=no-such-rustc refused 71 "Rust compiler 'no-such-rustc'" build mine.rs --output mine.so
    CC=false refused 71 "'false' does not work" build mine.c --output mine.so
    RUSTC='echo release: 1.63.0' refused 71 "rustc 1.82 or later" build mine.rs --output mine.so
}

@test "a missing adapter function, an undefined symbol or nothing to test is named" {
    sed 's/reusectl_queue_take/take/' "$EXAMPLES/ring.c" >mine.c
    refused 65 "does not export reusectl_queue_take;" build mine.c --output mine.so
    echo 'int lonely;' >mine.c
    refused 65 "exports nothing to test" build mine.c --output mine.so
    echo 'int elsewhere(void); int main(void) { return elsewhere(); }' >mine.c
    refused 65 "uses elsewhere, which nothing defines" build mine.c --output mine.so
}

@test "an adapter function whose parameters are wrong, and so has C++ linkage, is named" {
    needs c++
    cat >mine.cpp <<'END'
extern "C" void *reusectl_bag_new(const void *) { return nullptr; }
extern "C" bool reusectl_bag_take(void *, unsigned, unsigned long *) { return false; }
bool reusectl_bag_put(void *, int, int) { return false; }
END
    refused 65 "reusectl_bag_put; it lacks C linkage" build mine.cpp --output mine.so
}

@test "paths may hold blanks, quotes and dashes, and a compiler may have arguments" {
    local folder="it's a \$folder #1"
    mkdir "$folder"
    echo '#define FROM_HEADER' >"$folder/my header.h"
    program "$folder/-mine.c" '#include "my header.h"' '_Static_assert(sizeof WORDS == 4, "");'
    cd "$folder"
    # shellcheck disable=SC2089 # the quotes are for reusectl
    export CC="${CC:-cc} '-DWORDS=\"a b\"'"
    reusectl build ./-mine.c --output "-my object.so"
    passes -mine.c
    [[ $(id_of -mine.c) == "$(id_of "-my object.so")" ]]
    echo >>"my header.h"
    [[ $(id_of -mine.c) != "$(id_of "-my object.so")" ]]
}

@test "C, C++, an archive and a shared library link together, each with its own flags" {
    needs c++
    mkdir lib
    echo 'int one(void) { return 1; }' | ${CC:-cc} -fPIC -c -x c - -o one.o
    ar rcs libone.a one.o
    echo 'int two(void) { return 2; }' | ${CC:-cc} -fPIC -shared -x c - -o lib/libtwo.so
    echo 'extern "C" int three() { return __cplusplus == 202002 ? *new int(IN_CXX) : 0; }' >three.cc
    cat >mine.c <<'END'
#include <assert.h>
int one(void), two(void), three(void);
_Static_assert(__STDC_VERSION__ == 201112, "");
int main(void) { assert(one() + two() + three() == 6); }
END
    CXXFLAGS=-DIN_CXX=3 reusectl build mine.c three.cc libone.a --output mine.so -- \
        -Werror -std=c11 -std=c++20 -L lib -ltwo
    cd lib
    passes ../mine.so
}

# as_shipped COMPILER: a source that would not compile, or would fail, if it were built wrongly.
as_shipped() {
    cat >mine.c <<'END'
#include <assert.h>
#include <stdatomic.h>
#ifdef __has_feature
#if __has_feature(thread_sanitizer) || !__has_feature(c_atomic)
#error
#endif
#endif
#if defined __SANITIZE_THREAD__ || defined NDEBUG
#error
#endif
static _Atomic struct pair { long low, high; } wide;
int main(void)
{
    struct pair old = atomic_load(&wide);
    atomic_thread_fence(memory_order_acquire);
    assert(atomic_compare_exchange_strong(&wide, &old, ((struct pair){old.low + 1, 2})));
}
END
    CC=$1 run -0 reusectl build mine.c --output mine.so -- -Wall -Werror -flto -fsanitize=address
    [[ -z $output ]]
    passes mine.so
}

@test "sources cannot see the sanitizer, and may use fences and 128-bit atomics" {
    as_shipped "${CC:-cc}"
}

@test "the same holds under clang" {
    needs clang
    as_shipped clang
}

@test "a Rust program may have inner attributes and modules, and a panic names its own line" {
    needs rust
    mkdir "my crate"
    echo 'pub const SUM: u8 = 2;' >"my crate/limits.rs"
    cat >"my crate/my-test.rs" <<'END'
//! A test.
#![forbid(unsafe_code)]
mod limits;
static WORD: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(1);
fn main() -> Result<(), String> {
    assert_eq!(WORD.fetch_add(1, std::sync::atomic::Ordering::SeqCst), limits::SUM);
    Ok(())
}
END
    run -1 reusectl hunt --workload "my crate/my-test.rs" --seed 1
    contains "$output" "my-test.rs:6"
    lacks "$output" warning
    lacks "$output" reusectl-build-
    echo 'pub const SUM: u8 = 1;' >"my crate/limits.rs"
    passes "my crate/my-test.rs"
}

@test "a signal ends the compilers and removes their files" {
    local status=0
    mkdir tmp
    mkfifo started
    program mine.c
    cat >slow-cc <<END
#!/bin/sh
case "\$*" in *REUSECTL_INSTRUMENTED*) echo \$\$ >started; exec sleep 60 ;; esac
exec ${CC:-cc} "\$@"
END
    chmod +x slow-cc
    CC=./slow-cc TMPDIR=$PWD/tmp reusectl build mine.c --output mine.so 3>&- &
    read -r compiler <started
    kill -TERM $!
    wait $! || status=$?
    [[ $status == 143 && ! -e /proc/$compiler && -z $(ls -A tmp) && ! -e mine.so ]]
}
