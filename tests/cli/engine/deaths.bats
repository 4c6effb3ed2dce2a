#!/usr/bin/env bats
# Who is to blame when a trial dies or stands still: the workload, unless there is evidence.
# shellcheck disable=SC2154

load ../../support/common
load ../../support/processes

MISHAPS=$BATS_FILE_TMPDIR/mishaps.so
ONE=(--workload "$MISHAPS" --bits 48 --threads 2 --trials 1 --seed 1)
SIM=(--schedule sim --operations 2000)
REAL=(--schedule native --duration 20ms)

setup_file() {
    "${CC:-cc}" -std=gnu11 -O1 -shared -fPIC -I"$SOURCE_DIR/include" -o "$MISHAPS" \
        "$SOURCE_DIR/tests/fixtures/verdicts/mishaps.c"
}

# ends STATUS PATTERN ARGUMENT...: one trial gives that status, and "outcome|detail" like that.
ends() {
    local status=0 verdict

    rm -f "$REUSECTL_DB"
    reusectl stress "${ONE[@]}" "${@:3}" >out 2>err || status=$?
    verdict=$(sql 'SELECT outcome, detail FROM results')
    # shellcheck disable=SC2053
    [[ $status == "$1" && $verdict == $2 ]] || {
        echo "${WAY-} ${NUMBER-} ${*:3}: exit $status, $verdict; expected $1, $2" >&2
        cat err >&2
        return 1
    }
}

@test "a crash is a fault, whatever an earlier call left in errno" {
    WAY=null ends 1 "fault|SIGSEGV at address 0x0 in T1, after probe point 'step'" "${SIM[@]}"
    WAY=null ends 1 'fault|SIGSEGV at address 0x0 in T1*' "${REAL[@]}"
    WAY='trap' ends 1 'fault|SIG@(ILL|TRAP)*in T1*' "${SIM[@]}"
    WAY=null WHEN=setup ends 1 'fault|while setting up: SIGSEGV*' "${SIM[@]}"
}

@test "a workload that exits is a fault, with any status and at any time" {
    WAY=exit NUMBER=1 ends 1 'fault|*exited by itself, with status 1, in T1*' "${SIM[@]}"
    WAY=exit NUMBER=0 ends 1 'fault|*exited by itself, with status 0, in T1*' "${REAL[@]}"
    WAY=_exit NUMBER=0 ends 1 'fault|*with status 0*' "${SIM[@]}"
    WAY=_exit NUMBER=23 ends 1 'fault|*with status 23*' "${REAL[@]}"
    WAY=exit WHEN=setup ends 1 'fault|while setting up:*' "${REAL[@]}"
    WAY=exit WHEN=check ends 1 'fault|in the final check:*' "${SIM[@]}"
    WAY=pthread_exit ends 1 'fault|*ended the thread of T1*' "${REAL[@]}"
}

@test "every fatal signal that a workload sends itself is a fault" {
    local signal

    for signal in TRAP SYS TERM PIPE XCPU USR1; do
        # A signal that the tests inherited as ignored would do nothing.
        (trap -p "$signal" | grep -q "''") && continue
        WAY=raise NUMBER=$(kill -l "$signal") ends 1 "fault|SIG$signal in T1*" "${SIM[@]}"
    done
    WAY=raise NUMBER=$(kill -l RTMIN+3) ends 1 'fault|signal *' "${REAL[@]}"
    WAY=alarm ends 1 'fault|SIGALRM*' "${REAL[@]}"
    WAY=unhandled NUMBER=$(kill -l TERM) ends 1 'fault|SIGTERM, which no handler*' "${REAL[@]}"
}

@test "so are SIGKILL and SIGSTOP, though from outside SIGKILL spoils the trial" {
    WAY=raise NUMBER=9 ends 1 'fault|SIGKILL in T1*' "${SIM[@]}"
    WAY=kill NUMBER=9 ends 1 'fault|SIGKILL in T1*' "${REAL[@]}"
    WAY=raise NUMBER=$(kill -l STOP) ends 1 'fault|SIGSTOP*' "${REAL[@]}"

    start reusectl stress "${ONE[@]}" --duration 1h
    eventually has_trial 2
    kill -KILL "$trial"
    finish
    [ "$status" = 71 ]
}

@test "a workload may kill a process of its own" {
    skip_if_sanitized
    WAY=helper NUMBER=9 ends 0 'ok|' "${REAL[@]}"
    WAY=helper NUMBER=15 ends 0 'ok|' "${REAL[@]}"
}

@test "a sanitizer's report is a fault" {
    skip_if_sanitized
    cat >overflow.c <<'END'
#include <reusectl/workload.h>
#include <stdlib.h>
static void *setup(const struct reusectl_config *config) { return malloc(config->threads > 1 ? 1 : 2); }
static void operate(void *state, struct reusectl_worker *worker) { ((volatile char *)state)[1] = 0; }
static void check(void *state, uint64_t checksum) {}
REUSECTL_WORKLOAD(w) = {REUSECTL_HEADER, .name = "w", .setup = setup, .operate = operate, .check = check};
END
    gcc -fsanitize=address -shared -fPIC -I"$SOURCE_DIR/include" -o overflow.so overflow.c ||
        skip "gcc has no address sanitizer here"
    run -1 env LD_PRELOAD="$(gcc -print-file-name=libasan.so)" ASAN_OPTIONS=detect_leaks=0:symbolize=0 \
        reusectl stress "${ONE[@]}" "${REAL[@]}" --workload ./overflow.so
    contains "$output" heap-buffer-overflow
    [ "$(sql 'SELECT outcome FROM results')" = fault ]
}

@test "a death for lack of memory, or of a reader, spoils the trial" {
    skip_if_sanitized
    (ulimit -v 400000 && WAY=hog ends 71 'error|no memory to be had*' "${REAL[@]}")

    rm "$REUSECTL_DB"
    WAY=print NUMBER=1000 env --default-signal=PIPE reusectl stress "${ONE[@]}" "${SIM[@]}" \
        2>&1 >/dev/null | head -c 1 >/dev/null
    [[ $(sql 'SELECT outcome, detail FROM results') == 'error|'*'reader of standard error'* ]]
}

@test "a reader that pauses makes no hang" {
    local schedule

    for schedule in "${SIM[*]}" "${REAL[*]}"; do
        # shellcheck disable=SC2086
        WAY=print NUMBER=200 reusectl stress "${ONE[@]}" $schedule --hang-timeout 200ms \
            2>&1 >/dev/null | { read -r && sleep 0.8 && wc -l >lines; }
        [ "$(<lines)" = 199 ]
    done
    [ "$(sql 'SELECT outcome, count(*) FROM results GROUP BY 1')" = 'ok|2' ]
}

@test "a slow operation is no hang, unless it exceeds --hang-timeout" {
    WAY=labour NUMBER=400 ends 0 'ok|' "${REAL[@]}"
    WAY=sleep NUMBER=600 ends 0 'ok|' "${REAL[@]}"
    WAY=spin ends 1 'hang|1 of 2 threads spin*limit of 0.1 s*' "${REAL[@]}" --hang-timeout 100ms
    WAY=block WHEN=setup ends 1 'hang|while setting up: no sign*' "${SIM[@]}" --hang-timeout 100ms
    WAY=poll ends 1 'hang|1 of 2 threads*' "${REAL[@]}" --hang-timeout 300ms
    WAY=spin ends 1 'hang|no sign of progress*' "${SIM[@]}" --hang-timeout 100ms
}

@test "a simulated thread that blocks in the kernel is named, and is no failure" {
    WAY=block refused 65 "a simulated thread blocked in the kernel" \
        stress "${ONE[@]}" "${SIM[@]}" --trials 1000 --hang-timeout 200ms
    [ "$(sql 'SELECT count(*) FROM results')" = 0 ]
}

@test "real threads have the stack that ulimit -s gives" {
    skip_if_sanitized
    (ulimit -S -s 4096 && WAY=frame ends 0 'ok|' "${REAL[@]}")
    (ulimit -S -s 2048 && WAY=frame ends 1 'fault|SIGSEGV*' "${REAL[@]}")
}

@test "widths that setup() refuses are named, and the rest are tested" {
    local quick=(--workload "$MISHAPS" --threads 2 --schedule sim --operations 9 --seed 1)

    WAY=refuse run -64 reusectl stress "${quick[@]}" --bits 5..8 --trials 2
    contains "$output" "setup() of mishaps refuses to run with 2 threads at 5..7 bits"
    lacks "$output" spoiled
    [ "$(sql 'SELECT bits, outcome, count(*) FROM results GROUP BY 1, 2')" = '8|ok|2' ]

    # Nobody asked for these widths by name.
    WAY=explain run -0 reusectl stress "${quick[@]}" --trials 1
    contains "$output" "at 2..7 bits: tags need 8 bits"
    WAY=explain run -2 reusectl stress "${quick[@]}" --trials 1 --strict

    # None of these would end if it went on trying.
    WAY=refuse refused 64 "at 4 bits" stress "${quick[@]}" --bits 4 --trials 1e9
    WAY=refuse refused 64 "at 4 bits" stress "${quick[@]}" --bits 4 --for 1y
    WAY=refuse refused 64 "at 4 bits" soak "${quick[@]}" --bits 4 --for 1y
}

@test "a message that is cut inside a character, or is not UTF-8, is stored as UTF-8" {
    WAY=babble ends 1 'checksum|\?*' "${SIM[@]}"
    [ "$(sql 'SELECT hex(detail) FROM results')" = "3F$(printf 'E282AC%.0s' {1..84})" ]
}
