# What the benchmarks share. They run the reusectl that is on the PATH, with a database of their own.
# shellcheck shell=bash disable=SC2034 # the scripts that source this use the variables
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export REUSECTL_DB=$scratch/trials.db

# shellcheck disable=SC2016 # these are jq's variables
declare -r JQ_LIBRARY='
    def digits: if type != "number" or . == floor then . else
        pow(10; 2 - (fabs | log10 | floor)) as $scale | . * $scale | round / $scale end;
    def row: map(digits | if . == infinite then "-" else tostring end
                 | " " * ([12 - length, 1] | max) + .) | add;
    def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;
    def verdict($met; $target): "\(if $met then "met" else "MISSED" end): \($target)";'

# Failing trials are what is wanted here.
stress() {
    reusectl stress "$@" || (($? == 1))
}

# Passes a table on, and fails if one of its verdicts is a miss.
conclude() {
    awk '{ print } /^MISSED/ { missed = 1 } END { exit missed }'
}
