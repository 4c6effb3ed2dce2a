# Shared by the tests of `reusectl build`.
# shellcheck shell=bash

export EXAMPLES=$SOURCE_DIR/examples

# program FILE [LINE...]: writes those lines, and then a main() that uses an atomic.
program() {
    printf '%s\n' "${@:2}" 'static int word;' \
        'int main(void) { return __atomic_fetch_add(&word, 1, __ATOMIC_SEQ_CST); }' >"$1"
}

# passes WORKLOAD: both of its forms run, and do not fail.
passes() {
    "$REUSECTL" stress --workload "$1" --schedule sim --trials 1 --seed 1 >/dev/null
    "$REUSECTL" stress --workload "$1" --schedule native --trials 1 >/dev/null
}

# id_of WORKLOAD
id_of() {
    "$REUSECTL" list --workload "$1" --format json | jq -er '.workloads[0].build'
}

# Makes $CC a script that notes each compilation in the file `compiled`.
count_compilations() {
    cat >counting-cc <<END
#!/bin/sh
case "\$*" in *REUSECTL_INSTRUMENTED*) echo >>'$PWD/compiled' ;; esac
exec ${CC:-cc} "\$@"
END
    chmod +x counting-cc
    export CC=$PWD/counting-cc
    : >compiled
}

compilations() {
    wc -l <compiled
}
