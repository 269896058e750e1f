# A completion script starts Python, so it is sourced at the first Tab and not before.

# Has the bash script $2 register the completion of the command $1.
function _devros_complete_later {
    [[ -o interactive ]] || (( $+_comps )) || return 0
    (( $+_comps )) || { autoload -Uz compinit && compinit; }
    (( $+functions[complete] )) || { autoload -Uz bashcompinit && bashcompinit; }
    emulate -L zsh
    typeset -gA _devros_later
    _devros_later[$1]=$2
    _comps[$1]=_devros_complete_now
}

function _devros_complete_now {
    unset "_comps[$service]"
    source $_devros_later[$service]
    eval "${_comps[$service]:-_default}"
}
