# For the child that runs script hooks, after definitions.zsh.

# The completion system is the user's shell's to start. Here it only takes note of what is asked.
typeset -gA _comps
function compdef {
    local name
    while [[ $1 == -* ]]; do shift; done
    for name in "${@:2}"; do _comps[$name]=$1; done
}
function compinit {
    emulate -L zsh
    local file tag names
    for file in ${^${fpath:|_devros_own_fpath}}/_*(N-.); do
        read -r tag names <$file
        [[ $tag == '#compdef' ]] && autoload -Uz $file:t && compdef $file:t $=names
    done
    return 0
}

_devros_own_fpath=($fpath)
_devros_own_variables=(${(k)parameters})

# Answers with the name and the description of every definition, each ended by a NUL.
function _devros_capture {
    emulate -L zsh
    local _devros_item REPLY
    # The user's shell does not have this one's `fpath`.
    for _devros_item in ${(k)functions[(R)builtin autoload -X*]}; do
        autoload +X $_devros_item 2>/dev/null
    done
    for _devros_item in function:${(k)^functions} alias:${(k)^aliases} completion:${(k)^_comps} \
        variable:${^${${(k)parameters}:|_devros_own_variables}}; do
        [[ $_devros_item == *:_devros_* ]] && continue
        [[ $_devros_item == variable:* ]] &&
            [[ ${parameters[${_devros_item#*:}]} == *-(export|special)* ]] && continue
        _devros_describe $_devros_item
        print -rN -- $_devros_item "$REPLY" >&9
    done
}
