#!/usr/bin/env bats
# The bench command. Nothing here depends on how fast anything is.

load ../../support/common

# brief ARGUMENT...: the least that bench can be asked for; later flags override these.
brief() {
    reusectl bench --size 64 --threads 1 --trials 1 --duration 2ms --seed 1 "$@"
}

# stored COLUMNS: of each timed trial, in the order in which they ran.
stored() {
    sqlite3 "$REUSECTL_DB" "SELECT $1 FROM bench_trials t JOIN setups s ON s.id = t.setup
        JOIN experiments e ON e.id = s.experiment ORDER BY t.id"
}

@test "every variant of the paper runs, passes its check and has the promised fields" {
    brief --threads 2 --duration 10ms --output results.json
    jq -e '.format == 1 and [.results[] | "\(.workload) \(.nodes)/\(.descriptors)"] == [
        "kcas null/" + ("reuse", "fast", "debra", "hp", "rcu", "floor", "fast-floor"),
        "bst " + ("debra/reuse", "rcu/reuse", "debra/debra", "rcu/rcu", "null/floor")]' results.json
    jq -e '.results | all(.trials == 1 and .failures == 0 and .errors == 0 and .threads == 2 and
        .size == 64 and .ops_per_second > 0 and .helped_share <= 1 and
        has("cycles_per_op") and has("cache_misses_per_op") and
        [.k, .updates] == if .workload == "kcas" then [2, null] else [null, 100] end)' results.json
    jq -e '[.results[] | select(.descriptors == "reuse") | .descriptor_bytes] == [512, 256, 256] and
        (.results | all((.descriptor_bytes > 0) == (.descriptors | endswith("floor") | not)))' results.json
}

@test "k-CAS adds up at every shape of k, even where it takes the whole array" {
    brief --workload kcas --descriptors reuse,fast,hp,floor -k 1,2,3,16,17,63,64 --threads 2 \
        --format json | jq -e '.results | length == 35 and all(.failures == 0 and .errors == 0)'
}

@test "searches allocate no descriptor, and a lone thread helps no one" {
    brief --workload bst --descriptors debra --updates 0,100 --duration 10ms --format json |
        jq -e '.results | map([.updates, .descriptor_bytes > 0, .helped_share]) ==
            [[0, false, 0], [100, true, 0]]'
}

@test "variants take turns, and each goes first once" {
    brief --workload kcas --descriptors reuse,debra,hp --trials 3
    [[ $(stored e.descriptors | xargs) == "reuse debra hp debra hp reuse hp reuse debra" ]]
    [[ $(stored t.seed | uniq | wc -l) == 3 ]]
}

@test "medians, extremes and ratios are those of the stored trials" {
    brief --workload kcas --descriptors reuse,floor --trials 5 --output results.json
    stored "json_array(e.descriptors, t.operations * 1e9 / t.elapsed_ns)" >trials
    jq -e --slurpfile trials trials '
        def speeds($name): [$trials[] | select(.[0] == $name)[1]] | sort;
        def near($value): . / $value - 1 | fabs < 1e-5;
        .results | length == 2 and all(speeds(.descriptors) as $own |
            (.ops_per_second | near($own[2])) and
            (.ops_per_second_min | near($own[0])) and (.ops_per_second_max | near($own[4])) and
            (.ratio_to_reuse | near($own[2] / speeds("reuse")[2])) and
            (.ratio_to_floor | near($own[2] / speeds("floor")[2])))' results.json
}

@test "each k-CAS is set against the floor of its own count, which comes with --descriptors floor" {
    brief --workload kcas --descriptors reuse,fast,mixed,floor --format json | jq -e '
        def near($value): . / $value - 1 | fabs < 1e-5;
        .results | INDEX(.descriptors) as $by
        | map(.descriptors) == ["reuse", "fast", "mixed", "floor", "fast-floor"] and
          ($by.reuse | .ratio_to_floor * $by.floor.ops_per_second / .ops_per_second | near(1)) and
          ($by.fast | .ratio_to_floor * $by["fast-floor"].ops_per_second / .ops_per_second
           | near(1)) and
          $by.mixed.ratio_to_floor == null'
}

@test "runs that prefetched say so, and no later run replaces or joins them" {
    brief --workload kcas --descriptors reuse,floor
    sqlite3 "$REUSECTL_DB" 'UPDATE experiments SET method = 1'
    brief --workload kcas --descriptors reuse,floor --output latest.txt
    lacks "$(<latest.txt)" refetched
    reusectl report --format json | jq -e '[.benchmarks[].method] == [2, 2, 1, 1]'
    contains "$(prose report)" "kcas, k = 2, size 64, prefetched"
}

@test "a tree's variants are named as list names them" {
    contains "$(brief --workload bst --descriptors reuse --nodes rcu)" " reuse/rcu "
    contains "$(reusectl list)" " reuse/rcu"
}

@test "code without annotations is timed in its plain form, with no --bits" {
    run -0 --separate-stderr reusectl bench --workload "$SOURCE_DIR/examples/ring.c" --threads 1 \
        --trials 1 --duration 5ms --format json
    jq -e '.results | length == 1 and (.[0] | .ops_per_second > 0 and .failures == 0)' <<<"$output"
    # shellcheck disable=SC2154 # run sets it
    lacks "$stderr" "probe points"
    refused 64 "--bits has no effect" bench --workload "$SOURCE_DIR/examples/ring.c" --bits 8
    refused 64 "no operation to time" bench --workload "$SOURCE_DIR/examples/spin_lock.c"
}

@test "an object that has only its instrumented form is refused" {
    # shellcheck disable=SC2046 # the flags are several words
    "${CC:-cc}" $(reusectl build --print-flags c) -c "$SOURCE_DIR/examples/ring.c"
    "${CC:-cc}" -shared -o ring.so ring.o
    refused 64 "has no plain form" bench --workload ./ring.so
}

@test "the paper's preset says first how long it will take, and a signal ends it" {
    # 6 settings of 5 variants and 4 of 5, 10 trials each.
    run -143 --separate-stderr timeout --preserve-status 1 \
        reusectl bench --preset paper --threads 1
    # shellcheck disable=SC2154 # run sets it
    [[ ${stderr_lines[0]} == *"500 trials of 1 s, which will take about "*" min"* ]]
}

@test "the paper's preset has its k and its shares of updates" {
    brief --preset paper --descriptors reuse --nodes debra --format json |
        jq -e '[.results[] | .k // .updates] == [2, 16, 0, 100]'
}

@test "a trial that fails its check gives no figure, and status 1" {
    "${CC:-cc}" -shared -fPIC -I"$SOURCE_DIR/include" -DFLAW=CHECK_FAILS -o counter.so \
        "$SOURCE_DIR/tests/fixtures/counter.c"
    run -1 brief --workload ./counter.so --output results.json
    contains "$output" "a trial failed"
    jq -e '.results[0] | .failures == 1 and .ops_per_second == null' results.json
}

@test "text and CSV carry the same rows" {
    run -0 --separate-stderr brief --workload kcas --descriptors reuse,floor -k 2,4
    [[ $output =~ "kcas, k = 4, size 64".*" reuse ".*" 384 B ".*" floor ".*"geometric mean" ]]
    [[ $(xargs -d '\n' <<<"$output") =~ "Cycles and cache misses: not available"|"Cycles: " ]]
    brief --workload kcas --descriptors reuse,floor -k 2,4 --output results.csv
    [[ $(cut -d, -f1,2,4 results.csv | xargs) == \
        "workload,descriptors,k kcas,reuse,2 kcas,floor,2 kcas,reuse,4 kcas,floor,4" ]]
}

@test "report shows the latest run of each setting, and draws it" {
    brief --workload kcas --descriptors reuse,hp --threads 1,2
    brief --workload kcas --descriptors reuse,hp --threads 1,2 --output latest.json
    reusectl report --format json |
        jq -e --slurpfile latest latest.json '.benchmarks == $latest[0].results'
    contains "$(reusectl report)" "kcas, k = 2, size 64"
    reusectl report --output plot.svg
    xmllint --noout plot.svg
    contains "$(<plot.svg)" ">threads<"
    contains "$(<plot.svg)" "bytes (log scale)"
    reusectl report --output page.html
    [[ $(<page.html) =~ "<svg".*"kcas, k = 2, size 64".*"<table" ]]
}

@test "what cannot be measured is refused before anything is stored" {
    refused 64 "bst comes with no such --descriptors" bench --workload bst --descriptors hp
    refused 64 "-k takes at most the --size" bench --workload kcas --size 1
    refused 64 "more than 10000 combinations" bench --threads 1..1024 --size 2..1000
    refused 64 "--bits takes one" bench --bits 8,16
    refused 73 "absent/results.json" bench --output absent/results.json
    [[ ! -e $REUSECTL_DB ]]
}
