#!/usr/bin/env bats
# The manual's recipes for other build systems, word for word.

load ../../support/common
load build

# recipe HEADING LANGUAGE: the code in that language under that heading.
recipe() {
    sed -n "/^### $1\$/,/^##/p" "$SOURCE_DIR/docs/building.md" |
        sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/{/^\`\`\`/!p}"
}

# The library has all the atomics, so a recipe that left it without hooks would find nothing.
write_library() {
    sed 's/reusectl_queue_new/ring_new/' "$EXAMPLES/ring.c" >queue.c
    cat >adapter.c <<'END'
#include <reusectl/adapter.h>
void *ring_new(const struct reusectl_config *config);
void *reusectl_queue_new(const struct reusectl_config *config) { return ring_new(config); }
END
}

# follow HEADING: its last command is a hunt, which must find the failure.
follow() {
    run -1 env -u MAKEFLAGS bash -e <(recipe "$1" sh | sed 's/^reusectl hunt/& --seed 1/')
    contains "$output" ABA
    lacks "$output" warning
}

setup() {
    skip_if_sanitized
    common_setup
}

@test "CMake" {
    needs cmake
    write_library
    recipe CMake cmake >CMakeLists.txt
    follow CMake
}

@test "Meson" {
    needs meson ninja
    write_library
    recipe Meson meson >meson.build
    follow Meson
}

@test "Cargo, and adding the plain form" {
    needs rust cargo
    export CARGO_HOME=$PWD/.cargo CARGO_NET_OFFLINE=true
    mkdir -p src queue/src
    recipe Cargo toml >Cargo.toml
    printf '[package]\nname = "queue"\nversion = "0.1.0"\nedition = "2021"\n' >queue/Cargo.toml
    cp "$EXAMPLES/tagged_stack.rs" queue/src/lib.rs
    echo 'pub use queue::*;' >src/lib.rs
    follow Cargo

    bash -e <(recipe Cargo sh | head -n 1 && recipe "Adding the plain form" sh)
    reusectl bench --workload queue.so --threads 1 --trials 1 --duration 1ms
    refused 65 "has no hooks" build target/release/libworkload.so --plain queue.so --output bad.so
    refused 65 "holds both forms" build queue.so --plain queue.so --output bad.so
}
