# shellcheck shell=bash
# shellcheck disable=SC2154,SC2317 # The rest of the code comes from devros.
# The prompt hook for bash. `devros hook bash` puts `_devros_program` and definitions.bash first.
# Functions are declared with `function`, because an alias would replace the name in `name()`.
#
# At each prompt `_devros_hook` checks, with builtins alone, whether the folder or a watched file has
# changed. Only then does `_devros_step` run `devros hook-step` and evaluate its answer. That sets
# variables, may call `_devros_forget` and `_devros_define`, and defines `_devros_changed` anew.
# `$_devros_memory` is what devros wants back next time, and the file `$_devros_requests` appears
# when a command such as `devros pin` asks something of this shell.

export DEVROS_SHELL=$$
export -n _devros_program _devros_options
# The comma makes the next step a first one, and keeps what an earlier hook knew of PATH.
_devros_folder='' _devros_requests='' _devros_memory=,${_devros_memory-}
# The active workspace's definitions: the code that made them, and their names.
[[ ${_devros_code-} ]] || _devros_code='' _devros_items=()

# Until devros replaces `_devros_changed` with a test of the watched files.
function _devros_ask_again {
    function _devros_changed { return 0; }
}
_devros_ask_again

function _devros_hook {
    set -- "$?"
    if [[ ${PWD-} != "$_devros_folder" || -e $_devros_requests ]] || _devros_changed; then
        _devros_step
    fi
    return "$1"
}

function _devros_step {
    if [[ $- == *a* ]]; then
        set +a
        _devros_step
        set -a
        return 0
    fi
    local _devros_text _devros_edited='' _devros_run=$_devros_program
    if [[ ! -x $_devros_run ]]; then
        builtin type -P devros >/dev/null || return 0
        _devros_run=devros
    fi
    # A step that is interrupted, say in a script that hangs, must not start again at once.
    _devros_folder=${PWD-}
    function _devros_changed { return 1; }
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
    # An older bash compares timestamps by whole seconds.
    ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) || _devros_ask_again
}

# For the step's subshell. Prints the workspace's definitions as they are now, which spares leaving
# a subshell of its own, and then devros's answer.
function _devros_call {
    if [[ $_devros_code ]]; then
        _devros_describe '\n' "${_devros_items[@]}" || :
        builtin printf '\036'
    fi
    set -- hook-step bash "$_devros_memory" "${LD_LIBRARY_PATH+=}${LD_LIBRARY_PATH-}" \
        "--before-venv=${_OLD_VIRTUAL_PATH-}"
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

# First, so that a prompt theme sees the new variables. PROMPT_COMMAND may be exported, and then in
# a child without the hook this command only hands on `$?`.
_devros_hook=_devros_hook
if [[ ${PROMPT_COMMAND[*]-} != *_devros_hook* ]]; then
    # shellcheck disable=SC2016,SC2128,SC2178 # Of an array, this is the first element.
    PROMPT_COMMAND='"${_devros_hook-eval}" "(exit $?)"'${PROMPT_COMMAND:+$'\n'$PROMPT_COMMAND}
fi

# bash has no event for a change of folder, and `cd ws && ros2 ...` cannot wait for the prompt.
# Even a change to the same path takes a step, since another folder may stand there by now.
builtin declare -F cd >/dev/null || function cd { builtin cd "$@" && _devros_step; }
builtin declare -F pushd >/dev/null || function pushd { builtin pushd "$@" && _devros_step; }
builtin declare -F popd >/dev/null || function popd { builtin popd "$@" && _devros_step; }

# devros sends this after a build, say, and bash takes it before the next command of the line.
# Inside a function that hides an exported variable, the step must wait for the prompt. The subshell
# finds one by setting each globally: a local variable of that name keeps its value.
function _devros_woken {
    ((${#FUNCNAME[@]} > 1)) && ! (
        for _devros_name in $(builtin compgen -e -X _); do
            builtin declare -g "$_devros_name=/probe" || continue
            [[ ${!_devros_name} == /probe ]] || exit 1
        done
    ) 2>/dev/null && return 0
    _devros_hook || :
}
[[ $- != *i* || $(trap -p URG) == *\'* ]] || trap '_devros_woken "$_"' URG

[[ $_devros_options != *a* ]] || set -a
