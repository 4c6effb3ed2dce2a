#!/usr/bin/env bats
# What a trace says.

load ../../support/common

WITNESSES=$SOURCE_DIR/tests/fixtures/witnesses
SOURCES=$SOURCE_DIR/tests/fixtures/trace

# found ARGUMENT...: leaves found.witness and found.json.
found() {
    run -1 reusectl hunt --seed 1 --for 10m --witness found.witness --output found.json "$@"
}

# texts KIND: those of such events in found.json, each with its place.
texts() {
    jq -r --arg kind "$1" '.events[] | select(.kind == $kind) |
        "\(.text) @ \(.site) \(.function)"' found.json
}

# line_of PATTERN FILE
line_of() {
    grep -n -m1 -F -- "$1" "$2" | cut -d: -f1
}

# quoted_in_manual N: the lines of the Nth block of output in the manual's page.
quoted_in_manual() {
    awk -v wanted="$1" '/^\140\140/ { inside = /text/ && ++count == wanted; next } inside' \
        "$SOURCE_DIR/docs/traces.md"
}

@test "the manual's annotated trace is that of a real witness" {
    local line count=0
    LC_ALL=C.UTF-8 run -1 reusectl replay "$WITNESSES/v1-bst.witness"
    while IFS= read -r line; do
        contains "$output" "$line"
        count=$((count + 1))
    done < <(quoted_in_manual 2)
    ((count > 20))
}

@test "the manual's trace of Boost's stack is the one that its witness saved" {
    LC_ALL=C.UTF-8 run -66 --separate-stderr reusectl replay "$WITNESSES/v2-boost.witness"
    [[ $(quoted_in_manual 1) == "$(grep -v '^Nothing was run' <<<"$output" | cat -s)" ]]
}

@test "an annotated trace opens with its cause, and explains its marks" {
    run -1 reusectl replay "$WITNESSES/v1-bst.witness"
    [[ ${lines[1]} == "T0's 12-bit sequence number wrapped while T1 was paused (ABA)." ]]
    contains "$output" "T0#2 is a tag"
    contains "$output" "!! marks"
}

@test "a counter that is set back with no issue makes a false match" {
    "${CC:-cc}" -shared -fPIC -I"$SOURCE_DIR/include" "$SOURCES/reset_counter.c" -o reset.so
    found --workload ./reset.so --bits 48
    contains "$(jq .cause found.json)" "went back"
    contains "$(texts false_match)" "the counter has been set back"
}

@test "a lap whose middle is not watched is counted exactly" {
    found --workload stack --bits 18
    jq -e '.reuses == 262144 and ([.events[] | select(.kind == "fold").reuses] | max > 262000) and
        ([.events[] | select(.kind == "fold").operations] | add) +
        ([.events[].operation | values] | unique | length) == .operations' found.json
}

@test "a built trace names the counter, the line of the pause, the fields and the calls" {
    local source=$SOURCES/jumping_lock.c check
    check=$(line_of 'return before % 2' "$source")
    found --workload "$source"
    contains "$(jq .cause found.json)" "A 20-bit counter wrapped while T"
    contains "$(jq .explanation found.json)" "The low 20 bits of cell.sequence are a counter"
    contains "$(texts false_match)" "@ jumping_lock.c:$check reusectl_cell_read"
    contains "$(texts false_match)" "cell.sequence = (#"
    contains "$(texts read)" "loads cell.words[0]"
    contains "$(texts say)" "read() returns {"
    jq -e "any(.events[]; .file == \"jumping_lock.c\" and .line == $check)" found.json
}

@test "heap blocks are named by where they were allocated, and no address is shown" {
    local source=$SOURCES/untagged_stack.c
    found --workload "$source"
    contains "$(jq .blocks found.json)" \
        "16 bytes allocated at untagged_stack.c:$(line_of 'malloc(' "$source") in reusectl_stack_put"
    contains "$(texts library_call)" "frees block"
    contains "$(texts read)" "loads top = block"
    lacks "$(jq '.events[].text' found.json)" 0x
}

@test "without debug information a step is named by its symbol and offset" {
    reusectl build "$SOURCES/untagged_stack.c" --output bare.so -- -g0
    found --workload ./bare.so
    [[ $(texts read) =~ "loads top = block"[0-9]+" @ bare.so+0x"[0-9a-f]+" reusectl_stack_" ]]
}

@test "a stale load says what it read and missed, and the program's output stays text" {
    found --workload "$SOURCES/message.c" --memory c11
    contains "$(texts stale)" "loads data = 0, relaxed; it reads the word's first value"
    contains "$(texts stale)" "misses the newer 42 from T1's relaxed store at message.c:"
    jq -e '.output == "received <0>\n" and (.hint | contains("no proof"))' found.json
    run -1 reusectl replay found.witness --output trace.html
    grep -q 'received &lt;0&gt;' trace.html
    grep -q '<td class="source">message.c:[0-9]* send</td>' trace.html
}

@test "a deadlock after many steps says who waits for whom" {
    run -1 reusectl stress --workload "$SOURCES/deadlock.c" --schedule sim --trials 60 --seed 1
    run -1 reusectl replay --output found.json --trial \
        "$(sqlite3 "$REUSECTL_DB" "SELECT id FROM results WHERE outcome = 'hang' LIMIT 1")"
    contains "$(texts stuck)" "still waits for T1 (a mutex)"
    contains "$(texts stuck)" "still waits for T0 (a mutex)"
    contains "$(texts library_call)" "pthread_mutex_lock(locks.right)"
    jq -e '(.events | length < 30) and .events_left_out > 4900' found.json
}

@test "a hunt that finds nothing names the checks that it never reached" {
    local source=$SOURCES/unreached.c
    reusectl hunt --workload "$source" --for 1s --seed 1 --output none.json ||
        (($? == 75)) # a machine too busy for one run
    [[ ! -e none.json ]] || jq -e --arg site \
        "unreached.c:$(line_of _weak "$source") in reusectl_bag_take" \
        'any(.search.sites[]; .site == $site and (.reached | not))' none.json
}

@test "the timeline needs no network" {
    run -1 reusectl replay "$WITNESSES/v1-stack.witness" --output trace.html
    grep -q 'class="false_match"' trace.html
    run -1 grep -E 'src=|href=|url\(|<script' trace.html
}
