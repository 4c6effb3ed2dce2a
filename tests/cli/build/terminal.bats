#!/usr/bin/env bats
# What differs on a terminal: the progress bar, colour, and the shell's completion.

load ../../support/common

STRESS="reusectl stress --bits 48 --trials 4 --duration 60ms --threads 1"
COLOUR=$'\e''\[[0-9;]*m'

on_terminal() {
    SHELL=$BASH script --quiet --return --command "stty cols ${2-80}; $1" /dev/null </dev/null
}

# completions WORD...: what Tab offers for the last word.
completions() {
    COMP_WORDS=(reusectl "$@") COMP_CWORD=$#
    # shellcheck source=contrib/reusectl.bash
    source "$SOURCE_DIR/contrib/reusectl.bash"
    _reusectl reusectl || true
    echo "${COMPREPLY[*]}"
}

@test "a terminal gets a bar with the time left, which is erased at the end" {
    TERM=xterm run -0 on_terminal "$STRESS >results.txt"
    [[ $output =~ [0-9]+%\ +[0-9]+s\ left && $output =~ $COLOUR ]]
    [[ $output == *$'\r\e[K' ]]
    lacks "$(<results.txt)" $'\e'
}

@test "the bar fits a narrow terminal" {
    TERM=xterm LC_ALL=C NO_COLOR=1 on_terminal "$STRESS --seed 1 >/dev/null" 20 >screen
    contains "$(<screen)" %
    (($(tr '\r' '\n' <screen | sed $'s/\e\\[K//g' | wc -L) < 20))
}

@test "a pipe gets no bar and no colour, nor does a dumb terminal" {
    TERM=xterm run -0 bash -c "$STRESS"
    lacks "$output" $'\e'
    lacks "$output" $'\r'
    TERM=dumb run -0 on_terminal "$STRESS"
    lacks "$output" $'\e'
}

@test "NO_COLOR keeps the bar and drops the colour, unless it is empty" {
    TERM=xterm NO_COLOR=1 run -0 on_terminal "$STRESS && reusectl report"
    contains "$output" "s left"
    [[ ! $output =~ $COLOUR ]]
    TERM=xterm NO_COLOR='' run -0 on_terminal "$STRESS"
    [[ $output =~ $COLOUR ]]
}

@test "Tab completes commands, flags, choices and files" {
    touch mine.so mine.c main.txt
    [[ $(completions re) == "report replay" ]]
    [[ $(completions help st) == stress ]]
    [[ $(completions stress --sch) == --schedule ]]
    [[ $(completions stress --schedule '') == "chaos native sim" ]]
    [[ $(completions stress --schedule = n) == native ]]
    [[ $(completions list --format =) == "text json csv" ]]
    [[ $(completions stress --workload bst,kc) == bst,kcas ]]
    [[ $(completions stress --workload ./m) == "./mine.c ./mine.so" ]]
    [[ $(completions report --counts mi) == "mine.c mine.so" ]]
    [[ $(completions build mi) == "mine.c mine.so" ]]
    [[ $(completions build --print-flags c) == "c c++" ]]
    [[ $(completions stress --bits '') == "" ]]
}
