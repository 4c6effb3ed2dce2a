# shellcheck shell=bash
# Completion for bash. The words come from reusectl itself, so they are those of its --help.

_reusectl() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local subcommand=() kept='' candidate

    # bash splits --flag=value into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]] || subcommand=("${COMP_WORDS[1]}")
    # In a list, the last item is the one to complete.
    [[ $word != *,* ]] || kept=${word%,*},

    COMPREPLY=()
    while IFS= read -r candidate; do
        case $candidate in
        :files) _reusectl_files "$word" ;;
        :objects) _reusectl_files "$word" so c cc cpp cxx rs ;;
        *) [[ $kept$candidate != "$word"* ]] || COMPREPLY+=("$kept$candidate") ;;
        esac
    done < <("${1/#\~\//$HOME/}" "${subcommand[@]}" --_complete="$previous" 2>/dev/null)
}

# _reusectl_files WORD [EXTENSION...]
_reusectl_files() {
    local extension

    compopt -o filenames 2>/dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(
        {
            (($# > 1)) || compgen -f -- "$1"
            for extension in "${@:2}"; do
                compgen -f -X "!*.$extension" -- "$1"
            done
            compgen -d -- "$1"
        } | sort -u
    )
}

complete -F _reusectl reusectl
