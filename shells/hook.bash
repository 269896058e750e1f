# shellcheck shell=bash
# shellcheck disable=SC2154,SC2317 # The rest of the code comes from devros.
# The prompt hook for bash. `devros hook bash` puts `_devros_program` and definitions.bash first.
# Functions are declared with `function`, because an alias would replace the name in `name()`.
#
# At each prompt `_devros_hook` checks, with builtins alone, whether the folder or a watched file has
# changed. Only then does `_devros_step` run `devros hook-step` and evaluate its answer. That sets
# variables, may call `_devros_forget` and `_devros_define`, and defines `_devros_changed` anew.
# `$_devros_memory` is what devros wants back next time, and the file `$_devros_requests` appears
# when a command such as `devros pin` asks something of this shell. An answer that enters or leaves
# first gives the names of the variables concerned to the command in `_devros_note`.

export DEVROS_SHELL=$$
export -n _devros_program _devros_options
# The comma makes the next step a first one, and keeps what an earlier hook knew of PATH.
_devros_folder='' _devros_requests='' _devros_memory=,${_devros_memory-}
# The active workspace's definitions: the code that made them, and their names.
[[ ${_devros_code-} ]] || _devros_code='' _devros_items=()
# NAME=RECORD for each variable that a step missed, because a function had a local one of that name.
[[ ${_devros_missed-} ]] || _devros_missed=()

# Until devros replaces `_devros_changed` with a test of the watched files.
function _devros_ask_again {
    function _devros_changed { return 0; }
}
_devros_ask_again

function _devros_hook {
    set -- "$?" "${PIPESTATUS[@]}"
    (($# == 2 && $1 == ${2-0})) || _devros_note_pipeline "${@:2}"
    if [[ ${PWD-} != "$_devros_folder" || -e $_devros_requests ]] || _devros_changed; then
        _devros_step
    fi
    return "$1"
}

# Leaves in `_devros_due` the arithmetic that gives PIPESTATUS these values back, and comes to 0.
function _devros_note_pipeline {
    local _devros_at
    _devros_due[0]=0
    for ((_devros_at = $#; _devros_at > 0; _devros_at--)); do
        _devros_due[0]="PIPESTATUS[$_devros_at - 1] = ${!_devros_at}, ${_devros_due[0]}"
    done
}

function _devros_step {
    if [[ $- == *a* ]]; then
        set +a
        _devros_step
        set -a
        return 0
    fi
    local _devros_text _devros_edited='' _devros_run=$_devros_program
    local _devros_note=_devros_note_missed _devros_flags=()
    if [[ ! -x $_devros_run ]]; then
        builtin type -P devros >/dev/null || return 0
        _devros_run=devros
    fi
    # A step that is interrupted, say in a script that hangs, must not start again at once.
    _devros_folder=${PWD-}
    function _devros_changed { return 1; }
    [[ -z ${_devros_missed-} ]] || _devros_hand_in_missed
    _devros_text=$(_devros_call) || return 0
    # The definitions come first, up to a \036. If they differ from the code, the user has edited one.
    if [[ -z $_devros_code ]]; then
        : # Nothing to cut off, and bash is slow to go through a long text.
    elif [[ ${_devros_text:0:${#_devros_code}+1} == "$_devros_code"$'\036' ]]; then
        _devros_text=${_devros_text:${#_devros_code}+1}
    else
        _devros_edited=1 _devros_text=${_devros_text#*$'\036'}
    fi
    builtin eval "$_devros_text"
    [[ -z ${_devros_missed-} ]] || _devros_ask_again
    # An older bash compares timestamps by whole seconds.
    ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) || _devros_ask_again
}

# Sets `_devros_hidden` to those of the names in $1 that are local to a function of the user's. The
# subshell finds them by setting each globally: a local variable of that name keeps its value.
function _devros_find_hidden {
    _devros_hidden=''
    case ${FUNCNAME[${#FUNCNAME[@]} - 1]} in _devros_* | cd | pushd | popd) return 0 ;; esac
    _devros_all_in_sight "$1" && return 0
    _devros_hidden=$(
        IFS=' '
        for _devros_name in $1; do
            builtin declare -g "$_devros_name=/probe" 2>/dev/null || continue
            [[ ${!_devros_name-} == /probe ]] || builtin printf '%s ' "$_devros_name"
        done
    )
}

# Spares that subshell where it can. The attribute `t` means nothing for a variable, and one that is
# given to a global does not show through a local. Before 5.1, bash shows none for what is unset.
function _devros_all_in_sight {
    ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 501)) || return 1
    local - IFS=' ' _devros_test=1 _devros_name _devros_all
    set +u
    # shellcheck disable=SC2206 # They are names, and have no wildcards.
    _devros_all=($1)
    [[ ${_devros_all-} ]] || return 0
    for _devros_name in "${_devros_all[@]}"; do _devros_test+=" && \${$_devros_name@a} == *t*"; done
    builtin declare -gt "${_devros_all[@]}" 2>/dev/null || :
    # Under `set -e`, what `builtin eval` runs must not fail, even in a condition.
    builtin eval "if [[ $_devros_test ]]; then set -- 0; else set -- 1; fi"
    builtin declare -g +t "${_devros_all[@]}" 2>/dev/null || :
    return "$1"
}

function _devros_note_missed {
    local IFS=' ' _devros_hidden _devros_name
    _devros_find_hidden "$1"
    for _devros_name in $_devros_hidden; do
        [[ " ${_devros_missed[*]-}" == *" $_devros_name="* ]] ||
            _devros_missed+=("$_devros_name=${DEVROS_ACTIVATION-}")
    done
}

# Makes a flag for this step of each missed variable that is in sight again.
function _devros_hand_in_missed {
    local IFS=' ' _devros_hidden _devros_item _devros_all=("${_devros_missed[@]}")
    _devros_find_hidden "${_devros_all[*]%%=*}"
    _devros_missed=()
    for _devros_item in "${_devros_all[@]}"; do
        if [[ " $_devros_hidden" == *" ${_devros_item%%=*} "* ]]; then
            _devros_missed+=("$_devros_item")
        else
            _devros_flags+=("--missed=$_devros_item")
        fi
    done
}

# For the step's subshell. Prints the workspace's definitions as they are now, which spares leaving
# a subshell of its own, and then devros's answer.
function _devros_call {
    if [[ $_devros_code ]]; then
        _devros_describe '\n' "${_devros_items[@]}" || :
        builtin printf '\036'
    fi
    set -- hook-step bash "$_devros_memory" "${LD_LIBRARY_PATH+=}${LD_LIBRARY_PATH-}" \
        "--before-venv=${_OLD_VIRTUAL_PATH-}" ${_devros_flags+"${_devros_flags[@]}"}
    # The loader would search a workspace's hundreds of folders for each of devros's libraries.
    export LD_LIBRARY_PATH=''
    ((BASH_SUBSHELL > 1)) && exec "$_devros_run" "$@" --subshell 2>/dev/null
    exec "$_devros_run" "$@"
}

function _devros_read_only {
    builtin printf 'devros: %s is read-only in this shell, and keeps its value\n' "$1" >&2
}

# Runs the code $1, which makes the definitions that the other arguments name.
function _devros_define {
    _devros_code=$1 _devros_items=("${@:2}") _devros_theirs=()
    # Reading a description takes a subshell, which is spared if the user has none of these.
    if _devros_describe '' "${@:2}" >/dev/null; then
        _devros_split _devros_theirs "$(_devros_describe '\036' "${@:2}")"
    fi
    _devros_evaluate "$1"
}

# Makes the array $1 of the descriptions in $2. `read` would make a system call for each byte.
function _devros_split {
    local IFS=$'\036' _devros_options=$-
    set -f
    builtin eval "$1=(\$2)"
    [[ $_devros_options == *f* ]] || set +f
}

# Gives back the user's own definitions, except where they have made a new one since.
function _devros_forget {
    [[ $_devros_code ]] || return 0
    local _devros_texts=() _devros_at _devros_item _devros_count=${#_devros_items[@]}
    # What each is now, and then what the workspace made it.
    [[ -z $_devros_edited ]] || _devros_split _devros_texts "$(
        _devros_describe '\036' "${_devros_items[@]}" || :
        _devros_evaluate "$_devros_code" 2>/dev/null
        _devros_describe '\036' "${_devros_items[@]}" || :
    )"
    for ((_devros_at = 0; _devros_at < _devros_count; _devros_at++)); do
        [[ ${_devros_texts[_devros_at]-} == "${_devros_texts[_devros_count + _devros_at]-}" ]] ||
            continue
        _devros_item=${_devros_items[_devros_at]}
        case $_devros_item in
        function:*) builtin unset -f -- "${_devros_item#*:}" ;;
        variable:*) builtin unset -v -- "${_devros_item#*:}" ;;
        alias:*) builtin unalias -- "${_devros_item#*:}" ;;
        completion:*) builtin complete -r -- "${_devros_item#*:}" ;;
        esac 2>/dev/null || :
        [[ -z ${_devros_theirs[_devros_at]-} ]] || _devros_evaluate "${_devros_theirs[_devros_at]}"
    done
    _devros_code='' _devros_items=()
}

# Loads devros's own completions at the first Tab. 124 makes bash try again.
function _devros_load_completions {
    builtin eval "$(devros completions bash 2>/dev/null)"
    builtin declare -F _devros >/dev/null && return 124
}
builtin complete -p devros &>/dev/null || builtin complete -F _devros_load_completions devros

# First, so that a prompt theme sees the new variables. The theme must also see `$?` and PIPESTATUS
# as the user's command left them, and every command overwrites both. But the loop, which runs once,
# has the status of its body, and after that evaluates `_devros_due`, which is no command.
# `&& :` keeps the status from `set -e` and the ERR trap. PROMPT_COMMAND may be exported, and then in
# a child without the hook all this only hands on `$?`.
_devros_hook=_devros_hook
# shellcheck disable=SC2016,SC2128,SC2178 # Of an array, this is the first element.
if [[ ${PROMPT_COMMAND[*]-} != *_devros_hook* ]]; then
    PROMPT_COMMAND='for ((_devros_due[0] = 1; _devros_due--; )); do "${_devros_hook-eval}" "(exit $?)" && :; done'${PROMPT_COMMAND:+$'\n'$PROMPT_COMMAND}
fi

# bash has no event for a change of folder, and `cd ws && ros2 ...` cannot wait for the prompt.
# Even a change to the same path takes a step, since another folder may stand there by now.
builtin declare -F cd >/dev/null || function cd { builtin cd "$@" && _devros_step; }
builtin declare -F pushd >/dev/null || function pushd { builtin pushd "$@" && _devros_step; }
builtin declare -F popd >/dev/null || function popd { builtin popd "$@" && _devros_step; }

# devros sends this after a build, say, and bash takes it before the next command of the line.
# The trap's last word keeps `$_`.
[[ $- != *i* || $(trap -p URG) == *\'* ]] || trap '_devros_hook "$_" && : "$_"' URG

# `bash -ic COMMAND` and a script have no prompt. They enter before their first command that is not
# of a start-up file, since all of that file is the shell before entering. Under BASH_ENV the hook
# would enter in every script, also in those that a build or an activation runs.
function _devros_lacks_prompt {
    [[ $- != *i* && -z ${BASH_ENV-} ]] ||
        [[ $- == *i* && (${BASH_EXECUTION_STRING+given} || (-f $0 && ! $0 -ef $BASH)) ]]
}

[[ $_devros_options != *a* ]] || set -a
if ! _devros_lacks_prompt; then
    :
elif [[ $(trap -p DEBUG) == *\'* || ${BASH_EXECUTION_STRING-} == \(* ]]; then
    # The trap is the user's, or the command is a subshell, before which bash runs none.
    _devros_step
else
    trap '[[ ${BASH_SOURCE-$0} != "$0" ]] || { trap - DEBUG; _devros_step; }' DEBUG
fi
