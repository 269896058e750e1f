# A definition is named KIND:NAME, and described by the code that would make it again. This is for
# the user's shell and for the child that runs script hooks alike.

zmodload zsh/parameter

# Sets REPLY to the description, which is empty if there is no such definition.
function _devros_describe {
    emulate -L zsh
    local _devros_name=${1#*:} _devros_table
    REPLY=
    case ${1%%:*} in
    function) _devros_table=functions ;;
    alias) _devros_table=aliases ;;
    completion) _devros_table=_comps ;;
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
    if (( ${(P)+_devros_table} && ${(P)+_devros_slot} )); then
        REPLY="$_devros_slot=${(qqP)_devros_slot}"
    fi
}

# Evaluates descriptions. Their aliases are expanded already.
function _devros_evaluate {
    emulate -L zsh -o no_aliases
    eval "$1"
}
