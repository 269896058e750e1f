# The prompt hook for zsh. `devros hook zsh` puts `_devros_program` and definitions.zsh first.
# It works as hook.bash does, whose opening comment says how.

export DEVROS_SHELL=$$
() {
    emulate -L zsh
    typeset -g +x _devros_program=$_devros_program _devros_folder= _devros_requests=
    # The comma makes the next step a first one, and keeps what an earlier hook knew of PATH.
    typeset -g _devros_memory=,$_devros_memory
    # For each definition of the active workspace, the user's own from before, and the workspace's.
    typeset -gA _devros_theirs _devros_ours
    # The undo record of each variable that a step missed, because a function had a local one.
    typeset -gA _devros_missed
}

# Until devros replaces `_devros_changed` with a test of the watched files.
function _devros_ask_again {
    function _devros_changed { return 0; }
}
_devros_ask_again

# zsh keeps `$?` around its hooks, and skips those after one that fails.
function _devros_hook {
    if [[ $PWD != "$_devros_folder" || -e $_devros_requests ]] || _devros_changed; then
        _devros_step
    fi
    return 0
}

# Even to the same path, at which another folder may stand by now.
function _devros_moved {
    _devros_step
    return 0
}

function _devros_step {
    emulate -L zsh -o no_aliases
    local _devros_text _devros_run=$_devros_program
    local _devros_name _devros_note=_devros_note_missed
    if [[ ! -x $_devros_run ]]; then
        whence -p devros >/dev/null || return 0
        _devros_run=devros
    fi
    # A step that is interrupted, say in a script that hangs, must not start again at once.
    _devros_folder=$PWD
    function _devros_changed { return 1; }
    # The loader would search a workspace's hundreds of folders for each of devros's libraries.
    set -- hook-step zsh "$_devros_memory" "${LD_LIBRARY_PATH+=}$LD_LIBRARY_PATH" \
        "--before-venv=$_OLD_VIRTUAL_PATH"
    for _devros_name in ${(k)_devros_missed}; do
        _devros_is_hidden $_devros_name && continue
        # A local variable that a step has unset does not show, and still hides.
        [[ $funcstack[-1] != (_devros_*|TRAP*) && -z $parameters[$_devros_name] ]] && continue
        set -- "$@" "--missed=$_devros_name=$_devros_missed[$_devros_name]"
        unset "_devros_missed[$_devros_name]"
    done
    if (( ZSH_SUBSHELL )); then
        _devros_text=$(LD_LIBRARY_PATH= exec $_devros_run "$@" --subshell 2>/dev/null) || return 0
        eval "$_devros_text"
    elif (( $+__p9k_instant_prompt_active )); then
        _devros_hold_messages =(:) "$@"
    else
        _devros_text=$(LD_LIBRARY_PATH= exec $_devros_run "$@") || return 0
        eval "$_devros_text"
    fi
    (( $#_devros_missed )) && _devros_ask_again
    # Here, because the start-up file may run compinit after it installs the hook.
    (( $+_comps )) && : ${_comps[devros]:=_devros_load_completions}
    return 0
}

function _devros_note_missed {
    for _devros_name in ${(s: :)1}; do
        _devros_is_hidden $_devros_name && : ${_devros_missed[$_devros_name]=$DEVROS_ACTIVATION}
    done
    return 0
}

# Whether a function has a local variable named $1, or a local array that is tied to it, as `path`.
function _devros_is_hidden {
    [[ $parameters[$1] == *-local* || $parameters[${1:l}] == *-local*-tied* ]]
}

# powerlevel10k takes any output before the first prompt for a fault of the start-up file. So this
# step's messages wait in the file $1, and appear below the prompt once the line editor runs.
function _devros_hold_messages {
    { eval "$(LD_LIBRARY_PATH= exec $_devros_run "${@:2}")" } 2>>$1
    [[ -s $1 ]] || return 0
    typeset -g _devros_messages=$_devros_messages$(<$1)$'\n'
    local _devros_ready
    exec {_devros_ready}</dev/null
    zle -F $_devros_ready _devros_show_messages
}

function _devros_show_messages {
    emulate -L zsh
    local _devros_ready=$1
    zle -F $_devros_ready
    exec {_devros_ready}<&-
    zle -M -- ${_devros_messages%$'\n'}
    zle -R
    unset _devros_messages
}

function _devros_read_only {
    print -ru2 -- "devros: $1 is read-only in this shell, and keeps its value"
}

# Runs the code $1, which makes the definitions that the other arguments name.
function _devros_define {
    local _devros_item REPLY
    if (( ${argv[(I)completion:*]} && ! $+_comps )); then
        autoload -Uz compinit && compinit -i
    fi
    for _devros_item in ${@:2}; do
        _devros_describe $_devros_item
        _devros_theirs[$_devros_item]=$REPLY
    done
    _devros_evaluate $1
    for _devros_item in ${@:2}; do
        _devros_describe $_devros_item
        _devros_ours[$_devros_item]=$REPLY
    done
}

# Gives back the user's own definitions, except where they have made a new one since.
function _devros_forget {
    local _devros_item REPLY
    for _devros_item in ${(k)_devros_ours}; do
        _devros_describe $_devros_item
        [[ $REPLY == "$_devros_ours[$_devros_item]" ]] || continue
        case $_devros_item in
        function:*) unfunction -- ${_devros_item#*:} ;;
        variable:*) unset -- ${_devros_item#*:} ;;
        alias:*) unalias -- ${_devros_item#*:} ;;
        completion:*) unset "_comps[${_devros_item#*:}]" ;;
        esac 2>/dev/null
        _devros_evaluate "$_devros_theirs[$_devros_item]"
    done
    _devros_theirs=() _devros_ours=()
}

# Loads devros's own completions at the first Tab.
function _devros_load_completions {
    eval "$(devros completions zsh 2>/dev/null)"
    (( $+functions[_devros] )) && _devros "$@"
}

# First, so that a prompt theme sees the new variables.
() {
    emulate -L zsh
    typeset -ga precmd_functions chpwd_functions
    precmd_functions=(_devros_hook ${precmd_functions:#_devros_hook})
    chpwd_functions=(_devros_moved ${chpwd_functions:#_devros_(hook|moved)})
}

# devros sends this after a build, say, and zsh takes it before the next command of the line.
() {
    emulate -L zsh
    unsetopt local_traps
    [[ -o interactive ]] && (( ! $+functions[TRAPURG] )) || return 0
    function TRAPURG { _devros_hook; }
}

# `zsh -ic COMMAND` and a script have no prompt. They enter before their first command that is not
# of a start-up file, since all of that file is the shell before entering.
() {
    emulate -L zsh
    unsetopt local_traps
    (( $+ZSH_EXECUTION_STRING || $+ZSH_SCRIPT )) || return 0
    if (( $+functions[TRAPDEBUG] )); then
        _devros_step
        return 0
    fi
    function TRAPDEBUG {
        [[ $ZSH_EVAL_CONTEXT == file* ]] && return 0
        unsetopt local_traps
        unfunction TRAPDEBUG
        _devros_moved
    }
}
