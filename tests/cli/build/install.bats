#!/usr/bin/env bats
# The installed product, and the manual's examples word for word against it.

load ../../support/common

make_in_build() {
    env -u MAKEFLAGS -u MAKELEVEL make -s -C "$BUILD_DIR" "$@" >/dev/null
}

setup_file() {
    export PREFIX=$BATS_FILE_TMPDIR/prefix
    install_into "$PREFIX"
}

# install_into PREFIX [TARGET [DESTDIR]]. A package's build has set these folders apart.
install_into() {
    make_in_build "${2-install}" DESTDIR="${3-}" prefix="$1" exec_prefix="$1" \
        includedir="$1/include" mandir="$1/share/man"
}

setup() {
    skip_if_sanitized
    common_setup
    unset REUSECTL_INCLUDE
    export PATH=$PREFIX/bin:$PATH PKG_CONFIG_PATH=$PREFIX/share/pkgconfig
}

# blocks LANGUAGE PAGE: the page's code in that language.
blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$PREFIX/share/doc/reusectl/docs/$2"
}

# strictly COMPILER ARGUMENT...
strictly() {
    # shellcheck disable=SC2046 # the flags are several words
    "$1" -std=c11 -O2 -Wall -Wextra -Wpedantic -Wconversion -Werror $(pkg-config --cflags reusectl) "${@:2}"
}

@test "install and uninstall take any prefix and DESTDIR, and leave no file behind" {
    local root="$PWD/stage d/opt/my tools"
    install_into "/opt/my tools" install "$PWD/stage d"
    "$root/bin/reusectl" --version
    [[ -s $root/share/man/man1/reusectl-stress.1 && -s $root/share/reusectl/examples/stack.c ]]
    [[ -s $root/share/bash-completion/completions/reusectl ]]
    [[ $(PKG_CONFIG_PATH=$root/share/pkgconfig pkg-config --cflags reusectl) == '-I/opt/my\ tools/include'* ]]
    [[ -z $(find "$root" ! -perm -o=r) ]]
    contains "$("$root/bin/reusectl" build --print-flags c)" "'-I$(realpath "$root")/include'"
    "$root/bin/reusectl" build "$root/share/reusectl/examples/ring.c" --output ring.so
    install_into "/opt/my tools" uninstall "$PWD/stage d"
    [[ -z $(find "stage d" ! -type d -o -name 'reusectl*') ]]
}

@test "each header compiles alone, and the library links nothing" {
    for header in "$PREFIX"/include/reusectl/*.h; do
        echo "#include <reusectl/${header##*/}>" | strictly "${CC:-cc}" -fsyntax-only -x c -
    done
    [[ $(pkg-config --libs reusectl) != *-l* ]]
    [[ "reusectl $(pkg-config --modversion reusectl)" == "$(reusectl --version)" ]]
}

@test "the program finds its headers before it is installed, and through a link" {
    ln -s "$REUSECTL" linked
    contains "$(./linked build --print-flags c)" "-I$(realpath "$SOURCE_DIR")/include"
}

# as_cxx COMPILER: every header, in two units of one program.
as_cxx() {
    local header
    for header in "$PREFIX"/include/reusectl/*.h; do
        [[ $header == */@(adapter|workload).h ]] || echo "#include <reusectl/${header##*/}>"
    done >library.h
    printf '#include "library.h"\nint main() {}\n' >main.cpp
    printf '#include "library.h"\n#include <reusectl/adapter.h>\n' >other.cpp
    "$1" -std=c++17 -Wall -Wextra -Werror -I"$PREFIX/include" main.cpp other.cpp
    ./a.out
}

@test "the headers compile and link as C++17" {
    needs c++
    as_cxx "${CXX:-c++}"
}

@test "the headers compile and link as C++17 under clang" {
    needs clang++
    as_cxx clang++
}

@test "the library's page prints what it says" {
    blocks c library.md >bank.c
    [[ $(bash -e <(blocks sh library.md)) == 30 ]]
    strictly "${CC:-cc}" -c bank.c
}

@test "the transformed algorithm copies" {
    blocks c transforming.md >copy.c
    cat >>copy.c <<'END'
int main(void)
{
    _Atomic uint64_t source = 8, target = 4;
    struct reusectl_pool pool;
    uint32_t slot;

    if (reusectl_pool_init(&pool, COPY_KIND, 1, FIELDS, 48) || reusectl_pool_join(&pool, &slot))
        return 1;
    copy(&pool, slot, &source, &target);
    return read_target(&pool, &target) != 8;
}
END
    strictly "${CC:-cc}" -o copy copy.c
    ./copy
}

@test "the least workload loses an addition" {
    blocks c workloads.md >mine.c
    run -1 bash -e <(blocks sh workloads.md)
    contains "$output" checksum
}

# follow: runs each line of its input, adds what it prints to `transcript`, and prints the statuses.
follow() {
    local command status
    while IFS= read -r command; do
        status=0
        bash -c "$command" >>transcript 2>&1 </dev/null || status=$?
        printf %d "$status"
    done
}

@test "the tutorial goes from source to witness" {
    run follow < <(blocks sh tutorial.md)
    cat transcript
    [[ $output =~ ^0111[01][01]20001$ && -s trace.html ]]
    contains "$(<transcript)" "$(blocks text tutorial.md | grep -m 1 '^==')"
    for part in "An 8-bit counter wrapped" "can wrap the 8-bit counter" "A 32-bit counter wrapped" \
        "FALSE MATCH" "stack: pop"; do
        contains "$(tr -s '\n ' ' ' <transcript)" "$part"
    done
}

@test "the README's adapter breaks Boost's stack" {
    needs c++ '<boost/lockfree/stack.hpp>'
    blocks cpp ../README.md >stack.cpp
    run follow < <(blocks sh ../README.md | sed -n '/--witness stack.witness$/s/$/ --seed 1/p')
    cat transcript
    [[ $output == 1 ]]
    contains "$(<transcript)" "A 16-bit counter wrapped while"
    contains "$(<transcript)" "The top 16 bits"
}

@test "every command in the manual is made of flags and values that it takes" {
    local command count=0
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    while IFS= read -r command; do
        eval "reusectl ${command#reusectl } --version" >/dev/null || {
            echo "in: $command"
            return 1
        }
        count=$((count + 1))
    done < <(find "$PREFIX/share/doc/reusectl" -name '*.md' -exec cat {} + |
        sed -n '/^```sh$/,/^```$/{s/ [|<>#&\\].*//; s/ -- .*//; /\$/d; /^reusectl /p}')
    ((count >= 10))
}

@test "every link in the installed manual leads to a page and a heading that exist" {
    local page target heading count=0
    while IFS=: read -r page target; do
        IFS='#' read -r target heading <<<"${target#](}"
        target=${page%/*}/${target:-${page##*/}}
        echo "$page: $target $heading"
        [[ -e $target ]]
        [[ -z $heading ]] || sed -n 's/[^#[:alnum:] _-]//g; s/^#\+ //p' "$target" | tr 'A-Z ' 'a-z-' |
            grep -x -- "$heading"
        count=$((count + 1))
    done < <(grep -rEo --include='*.md' '\]\([^):]+\)' "$PREFIX/share/doc/reusectl" | tr -d ')')
    ((count >= 10))
}
