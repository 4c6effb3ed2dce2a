#!/usr/bin/env bats
# The command line's frame: help, list, bad values, and where results go.

load ../../support/common

COMMANDS=(stress report soak hunt replay census bench merge build list)

# bad_value FLAG ACCEPTED ARGUMENT...: stress names both, and does not even create the database.
bad_value() {
    refused 64 "$1" stress "${@:3}"
    refused 64 "$2" stress "${@:3}"
    [[ ! -e $REUSECTL_DB ]]
}

flags_in() {
    grep -oE -- '^ +(-[a-zA-Z], )?(--[a-z-]+|-k)' | grep -oE -- '(--[a-z-]+|-k)$' | sort -u
}

@test "--version prints the name and version, before or after a command" {
    run -0 reusectl --version
    [[ $output =~ ^reusectl\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
    [[ $(reusectl stress -V) == "$output" ]]
}

@test "--help names every command, and each has help with examples that fits 80 columns" {
    run -0 --separate-stderr reusectl --help
    for command in "${COMMANDS[@]}"; do
        contains "$output" $'\n'"  $command "
        reusectl "$command" --help >help.txt
        contains "$(<help.txt)" "Usage: reusectl $command [OPTION...]"
        contains "$(<help.txt)" $'Examples:\n  # '
        [[ $(reusectl help "$command") == "$(<help.txt)" ]]
        (($(grep -v '^  reusectl ' help.txt | wc -L) <= 80))
    done
    [[ ! -e $REUSECTL_DB ]]
}

@test "every example in the help is made of flags and values that its command takes" {
    local words
    for command in "" "${COMMANDS[@]}"; do
        while read -ra words; do
            reusectl "${words[@]:1}" --version >/dev/null
        done < <(reusectl ${command:+"$command"} --help | sed -n 's/ [|<>].*//; s/ -- .*//; /^  reusectl /p')
    done
}

@test "each man page has the flags of --help" {
    for command in "${COMMANDS[@]}"; do
        diff <(reusectl "$command" --help | flags_in) \
            <(sed -n 's/\\-/-/g; s/^\.B -/ -/p' "$BUILD_DIR/man/reusectl-$command.1" | flags_in)
        contains "$(<"$BUILD_DIR/man/reusectl.1")" ".BR reusectl\\-$command (1)"
    done
}

@test "a missing or unknown command, flag, value or operand is wrong usage" {
    refused 64 "name a command: stress, report"
    refused 64 "'stres' is no command; there are stress, report" stres
    refused 64 "'nothing' is no command" help nothing
    refused 64 "--bitz" stress --bitz 12
    refused 64 "'--bits' requires an argument" stress --bits
    refused 64 "unexpected argument '12'" stress 12
    refused 64 "merge needs" merge
}

@test "a bad width is refused" {
    for value in 1 49 0 -3 12x '' 8..4 2..49 4,,8 12.5; do
        bad_value --bits "from 2 to 48" --bits "$value"
    done
}

@test "other bad numbers, times and names are refused" {
    bad_value --threads "from 1 to 1024" --threads 0
    bad_value --threads "from 1 to 1024" --threads 1025
    bad_value --trials "from 1 to" --trials 0
    bad_value --size "from 1 to 2^30" --size 2^31
    bad_value -k "from 1 to 64" --workload kcas -k 65
    bad_value --updates "from 0 to 100" --updates 101
    bad_value --duration "with its unit" --duration 100
    bad_value --duration "from 1ms" --duration 0s
    bad_value --seed "from 0 to 2^64-1" --seed 2^64
    bad_value --shard "I from 0 to N-1" --shard 4/4
    bad_value --schedule "chaos, native or sim" --schedule random
    bad_value --format "text, json, csv" --format yaml
    bad_value --preset paper --preset thesis
    bad_value --workload "bst, kcas" --workload btree
    bad_value --ignore-races "at most 255 bytes" --ignore-races "$(printf %0256d 1)"
    bad_value --db "a file's name" --db ''
}

@test "values that do not go together are refused" {
    bad_value -k --size --workload kcas -k 8 --size 4
    bad_value -k "such as kcas" --workload bst -k 2
    bad_value --operations "--schedule sim" --operations 100
    bad_value --duration --operations --schedule sim --duration 1s
}

@test "a size that memory cannot hold is refused" {
    skip_if_sanitized
    ulimit -v 2000000
    bad_value --size memory --size 2^30
}

@test "a refusal leaves an existing database and output file as they were" {
    reusectl stress --bits 48 --trials 1 --duration 1ms --output results.json
    sha256sum trials.db results.json >sums
    refused 64 --bits stress --bits 1 --output results.json
    refused 64 --workload stress --workload bst,btree --output results.json
    refused 64 -k stress --workload kcas -k 8 --size 4 --output results.json
    sha256sum --check --quiet sums
    [[ $(ls -A) == $'results.json\nsums\ntrials.db' ]]
}

@test "a refusal spells out control characters" {
    run -64 reusectl stress --workload $'\e[2J\nx'
    lacks "$output" $'\e'
    ((${#lines[@]} == 1))
}

@test "names ignore letter case, and values take every documented form" {
    reusectl STRESS --workload BST --schedule Native --format JSON --bits 47..48 --trials 1e0 \
        --duration 0.002s --size 2^4 --updates 50% --threads 2 >results.json
    jq -e '.experiments[0] | .workload == "bst" and .schedule == "native" and .size == 16 and
        .updates == 50 and .trial_seconds == 0.002 and [.widths[].bits] == [47, 48]' results.json
}

@test "list gives a line for each workload and schedule, in each format" {
    run -0 reusectl list
    for name in bst kcas transfer dcss stack broken-{checksum,structure,hang,fault} chaos native sim; do
        [[ $(grep -c "^  $name  *[a-zA-Z]" <<<"$output") == 1 ]]
        reusectl list --format csv | grep -Eq "^(workload|schedule),$name,."
    done
    reusectl list --format json | jq -e '.format == 1 and .workloads[0].name == "bst" and
        [.schedules[].name] == ["chaos", "native", "sim"]'
    [[ ! -e $REUSECTL_DB ]]
}

@test "the database is --db, else REUSECTL_DB, else in the user's data folder" {
    local quick=(stress --bits 48 --trials 1 --duration 1ms)
    reusectl "${quick[@]}" --db named.db
    [[ -s named.db && ! -e $REUSECTL_DB ]]
    unset REUSECTL_DB
    XDG_DATA_HOME=$PWD/data reusectl "${quick[@]}"
    [[ -s data/reusectl/trials.db && ! -e .local ]]
    XDG_DATA_HOME=relative reusectl "${quick[@]}"
    [[ -s .local/share/reusectl/trials.db && ! -e relative ]]
}

@test "--output takes its format from the extension, unless --format is given" {
    [[ -z $(reusectl list --output list.JSON) ]]
    jq -e .workloads list.JSON
    reusectl list --output list.json --format csv
    [[ $(head -n 1 list.json) == kind,name,summary ]]
    refused 64 "list writes no .html files" list --output list.html
}

@test "--output keeps a file's mode, follows a link, and adds to an open descriptor" {
    install -m 640 /dev/null kept.txt
    ln -s kept.txt link.txt
    reusectl list --output link.txt
    [[ -L link.txt && -s kept.txt && $(stat -c %a kept.txt) == 640 ]]
    echo earlier >log
    reusectl list --output /dev/stderr 2>>log
    [[ $(head -n 2 log) == $'earlier\nWorkloads' ]]
}

@test "--output is refused before any trial if it cannot be made or would destroy something" {
    refused 73 "cannot create nowhere/out.txt" stress --output nowhere/out.txt
    refused 73 "Is a directory" stress --output .
    refused 64 "which is the database" stress --output ./trials.db
    [[ ! -e $REUSECTL_DB ]]
    printf 'bits,trials,failures\n4,10,5\n' >counts.csv
    refused 64 "would overwrite" report --counts counts.csv --output counts.csv
    [[ $(wc -l <counts.csv) == 2 ]]
}

@test "a full or closed standard output is an I/O error" {
    for arguments in --help --version list "stress --bits 48 --trials 1 --duration 1ms"; do
        run -74 bash -c "reusectl $arguments >/dev/full"
        contains "$output" "cannot write to standard output: No space left"
        run -74 bash -c "reusectl $arguments >&-"
        contains "$output" "cannot write to standard output"
    done
    refused 74 "No space left" list --output /dev/full
}

@test "with every standard descriptor closed, nothing is printed into the database" {
    reusectl stress --bits 48 --trials 1 --duration 1ms --output results.txt <&- >&- 2>&-
    [[ -s results.txt && $(sqlite3 trials.db 'PRAGMA integrity_check') == ok ]]
}
