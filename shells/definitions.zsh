# A definition is named KIND:NAME, and described by the code that would make it again. This is for
# the user's shell and for the child that runs script hooks alike.

zmodload zsh/parameter

# Sets REPLY to the description, or to nothing if there is no such definition. Needs zsh's defaults.
function _devros_describe {
    local _devros_name=${1#*:} _devros_table
    REPLY=
    case ${1%%:*} in
    function) _devros_table=functions ;;
    alias) _devros_table=aliases ;;
    completion) (( $+_comps )) && _devros_table=_comps || return 0 ;;
    variable)
        local -a _devros_words
        eval "_devros_words=(\"\${(@kv)$_devros_name}\")"
        case $parameters[$_devros_name] in
        '') ;;
        array*) REPLY="typeset -ga $_devros_name=(${(@qq)_devros_words})" ;;
        association*) REPLY="typeset -gA $_devros_name=(${(@qq)_devros_words})" ;;
        *) REPLY="typeset -g $_devros_name=${(@qq)_devros_words}" ;;
        esac
        return 0
        ;;
    esac
    local _devros_slot="${_devros_table}[$_devros_name]"
    local _devros_value=${(P)_devros_slot}
    [[ -z $_devros_value ]] || REPLY="$_devros_slot=${(qq)_devros_value}"
}

# Evaluates descriptions. Their aliases are expanded already.
function _devros_evaluate {
    emulate -L zsh -o no_aliases
    eval "$1"
}
