#!/usr/bin/env bats
# reusectl report --counts

load ../../support/common

COUNTS=$SOURCE_DIR/tests/fixtures/counts
SWEEP=$COUNTS/two-hundred-trials.csv

# table ROW...
table() {
    printf '%s\n' bits,trials,failures "$@" >table.csv
}

@test "fits agree with statsmodels within 0.1%" {
    for name in paper-formula two-hundred-trials; do
        # shellcheck disable=SC2016 # these are jq's variables
        run -0 jq -c --slurpfile expected "$COUNTS/$name.expected.json" '
            .experiments[0] as $actual | $expected[0] | . as $all
            | [paths(numbers) as $path
               | select((getpath($path) - ($actual | getpath($path)) | fabs)
                        > 0.001 * getpath($path)) | $path]
            | {wrong: ., compared: ([$all | paths(numbers)] | length > 50)}' \
            <(reusectl report --counts "$COUNTS/$name.csv" --format json)
        [[ $output == '{"wrong":[],"compared":true}' ]]
    done
}

@test "the paper's formula gives the paper's table" {
    run -0 prose report --counts "$COUNTS/paper-formula.csv"
    for time in "4.6 hours" "117 years" "26 million years" "1.3e+18 years"; do
        contains "$output" "$time"
    done
}

@test "both estimates are shown, marked, with the one to rely on" {
    run -0 prose report --counts - --at 12,32 <"$SWEEP"
    contains "$output" "32* 22 days 5.6 million years"
    contains "$output" " 12 3.6 s "
    contains "$output" "* extrapolated"
    contains "$output" "Rely on the cautious bound"
    lacks "$output" "48*"
}

@test "--duration scales the times, and --bits leaves widths out" {
    reusectl report --counts "$SWEEP" --duration 1s --bits 2..20 --output all.json
    jq -e '.experiments[0].estimates[0].cautious_seconds | round == 284' all.json
    reusectl report --counts "$SWEEP" --bits 7..9 --output some.json
    jq -e '[.experiments[0].widths[].bits] == [7, 8, 9]' some.json
}

@test "counts with no curve get a sentence and null" {
    while IFS='|' read -r rows sentence; do
        # shellcheck disable=SC2086 # one row for each word
        table $rows
        contains "$(prose report --counts table.csv)" "No sigmoid: $sentence"
        reusectl report --counts table.csv --format json | jq -e '.experiments[0]
            | .sigmoid == null and all(.estimates[]; .sigmoid_seconds == null)'
        for format in text json csv svg html; do
            run -1 grep -Eiw 'nan|inf' <(reusectl report --counts table.csv --format $format)
        done
    done <<'END'
|there are no trials
8,0,0|there are no trials
8,100,40|a curve needs at least two widths
8,100,0 9,100,0|no trial failed
8,100,100 9,100,100|every trial failed
7,50,50 8,50,50 9,50,0 10,50,0|every trial failed up to 8 bits and none from 9
7,50,50 8,50,20 9,50,0|only 8 bits has both failures and passes
7,50,5 8,50,20 9,50,45|failures do not get rarer
END
}

@test "a bad fit is called one" {
    table 2,200,200 3,200,190 4,200,60 5,200,58 6,200,61 7,200,57 8,200,5 9,200,0
    contains "$(prose report --counts table.csv)" "The sigmoid fits badly"
    lacks "$(prose report --counts "$SWEEP")" "fits badly"
}

@test "the report's own CSV reads back" {
    reusectl report --counts "$SWEEP" --output again.csv
    cmp <(prose report --counts "$SWEEP" --label x) <(prose report --counts again.csv --label x)
}

@test "the report's own CSV keeps its experiments apart, with their lengths and their wraps" {
    run -1 reusectl stress --workload bst,kcas --schedule sim --operations 2000 --bits 4,6,8,30 \
        --trials 6 --seed 1
    reusectl report --output own.csv
    figures='[.experiments[] | .workload, .trial_operations, .sigmoid, .estimates]'
    diff <(reusectl report --format json | jq "$figures") \
        <(reusectl report --counts own.csv --format json | jq "$figures")
    contains "$(prose report --counts own.csv)" "2. own.csv, kcas"
}

@test "a row of totals is no width" {
    printf '%s\n' run,bits,trials,failures a,6,20000,19000 b,8,20000,11000 c,10,20000,1800 \
        d,12,20000,90 Total,36,80000,31890 >table.csv
    reusectl report --counts table.csv --format json | jq -e '[.experiments[0].widths[].bits] == [6, 8, 10, 12]'
}

@test "a bound with no ground is withheld, with the reason" {
    while IFS='|' read -r rows reason; do
        # shellcheck disable=SC2086 # one row for each word
        table $rows
        for format in text html svg; do
            contains "$(prose report --counts table.csv --format $format)" "$reason"
        done
        reusectl report --counts table.csv --at 32 --target 1y --format json | jq -e --arg reason "$reason" '
            .experiments[0] | .advice.bits == null
            and (.estimates[0] | .cautious_seconds == null and (.no_cautious_because | contains($reason)))'
    done <<'END'
4,30,30 5,30,28 6,30,24|24 of 30 failed at 6 bits
8,200,20 10,200,21 12,200,19|contradict halving
END
}

@test "one width gives its own time to failure" {
    table 12,200,20
    run -0 prose report --counts table.csv
    contains "$output" "20 of 200 trials failed at 12 bits, so the time to failure is about 949 ms"
    contains "$output" "At 32 bits, expect at least 7.5 days"
}

@test "--target goes by the cautious bound" {
    contains "$(prose report --counts "$SWEEP" --target 10y)" "Take at least 40 bits."
}

@test "the page opens with its conclusion, explains its terms, and has no curve of another's" {
    run -0 prose report --counts "$SWEEP" --format html
    contains "${output%%<svg*}" "At 32 bits, expect at least 22 days between failures"
    contains "$output" "The hazard is"
    contains "$output" "The deviance measures"
    lacks "$output" "Arbel-Raviv"
}

@test "bad input is refused, and the output is left as it was" {
    echo before >report.html
    table 8,100,40 9,100,101
    refused 65 "table.csv, line 3: more failures (101) than trials (100)" \
        report --counts table.csv --output report.html
    refused 66 "cannot open missing.csv" report --counts missing.csv
    refused 66 "Is a directory" report --counts .
    refused 65 "larger than 16 MiB" report --counts /dev/zero
    refused 64 "--since is for stored trials" report --counts "$SWEEP" --since 1d
    refused 64 "--duration goes only with --counts" report --duration 1s
    refused 64 "would overwrite" report --counts table.csv --output table.csv
    [[ $(<report.html) == before && ! -e $REUSECTL_DB ]]
}

@test "pages and plots are well formed and need no network" {
    for file in page.html plot.svg; do
        reusectl report --counts "$SWEEP" --output $file
        xmllint --nonet --noout $file
        contains "$(<$file)" "5.6 million years"
        contains "$(<$file)" "prefers-color-scheme:dark"
        run -1 grep -E 'src=|href=|url\(|@import|<script' $file
    done
}

@test "a file's name stays text in every format" {
    local name=$'=<script>"a",\'b\'\n&\e[2J.csv'
    cp "$SWEEP" "$name"
    [[ $(reusectl report --counts "$name" --format json | jq -r '.experiments[0].label') == "$name" ]]
    contains "$(reusectl report --counts "$name")" '=<script>"a",'\''b'\''\n&\x1b[2J.csv'
    reusectl report --counts "$name" --output out.csv
    run -0 sqlite3 :memory: '.import --csv out.csv t' 'SELECT count(*), substr(workload, 1, 15) FROM t'
    [[ $output == "19|'=<script>\"a\",'" ]]
    for file in page.html plot.svg; do
        reusectl report --counts "$name" --output $file
        [[ $(xmllint --nonet --xpath 'count(//*[local-name() = "script"])' $file) == 0 ]]
        contains "$(xmllint --nonet --xpath 'string(/*)' $file)" '=<script>"a",'
    done
}

@test "a German locale changes nothing" {
    localedef -i de_DE -f UTF-8 ./de_DE.UTF-8
    german() { env LOCPATH="$PWD" LC_ALL=de_DE.UTF-8 "$@"; }
    [[ $(german printf %.1f 1) == 1,0 ]]
    for format in json csv svg; do
        cmp <(german reusectl report --counts "$SWEEP" --duration 1.5s --format $format) \
            <(LC_ALL=C reusectl report --counts "$SWEEP" --duration 1.5s --format $format)
    done
}

@test "a Turkish locale knows BITS for bits" {
    localedef -i tr_TR -f UTF-8 ./tr_TR.UTF-8
    printf '%s\n' BITS,TRIALS,FAILURES 8,100,40 >table.csv
    LOCPATH=$PWD LC_ALL=tr_TR.UTF-8 reusectl report --counts table.csv --format json |
        jq -e '.experiments[0].widths[0].failures == 40'
}
