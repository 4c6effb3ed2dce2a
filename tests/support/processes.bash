# For the tests that watch a run from outside. Load it after common.
# shellcheck shell=bash

sql() {
    sqlite3 -cmd '.timeout 20000' "${2:-$REUSECTL_DB}" "$1"
}

# eventually COMMAND...: tries for 30 s.
eventually() {
    local deadline=$((SECONDS + 30))

    until "$@"; do
        ((SECONDS < deadline)) || {
            echo "never came true: $*" >&2
            return 1
        }
        sleep 0.01
    done
}

# start COMMAND...: as a shell starts a job, in a process group of its own and with SIGINT in force.
# It sets $job. Output goes to the files out and err.
start() {
    : >err
    set -m
    env --default-signal=INT,TSTP "$@" >out 2>err 3>&- &
    job=$!
    set +m
    jobs_started+=("$job")
}

# Waits for $job, and sets $status.
# shellcheck disable=SC2034
finish() {
    status=0
    wait "$job" 2>/dev/null || status=$?
}

# has_trial THREADS: $job has a trial under way with at least that many workers. It sets $trial.
has_trial() {
    local tasks

    trial=$(pgrep -n -P "$job") || return
    tasks=("/proc/$trial"/task/*)
    ((${#tasks[@]} > $1))
}

# has_reported COUNT: $job, run with --verbose, has stored that many trials.
has_reported() {
    (($(grep -c ' bits: ' err) >= $1))
}

# A zombie is dead: not every container's first process reaps them.
job_is_gone() {
    ! pgrep -g "$job" -r R,S,D,T >/dev/null
}

# hold_lock SECONDS: returns when another process has locked the database for that long.
hold_lock() {
    sqlite3 "$REUSECTL_DB" 'BEGIN EXCLUSIVE' ".shell touch locked; sleep $1" COMMIT 3>&- &
    eventually test -e locked
}

teardown() {
    local started

    for started in "${jobs_started[@]}"; do
        if [[ $(ps -o ppid= -p "$started") -eq $BASHPID ]]; then
            kill -KILL -- "-$started"
            wait "$started" 2>/dev/null || :
        fi
    done
}
