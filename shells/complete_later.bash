# shellcheck shell=bash
# A completion script starts Python, so it is sourced at the first Tab and not before.

# Has the script $2 register the completion of the command $1.
function _devros_complete_later {
    builtin declare -gA _devros_later
    _devros_later["$1"]=$2
    builtin complete -F _devros_complete_now -- "$1"
}

# 124 makes bash try again.
function _devros_complete_now {
    builtin complete -r -- "${1##*/}"
    # shellcheck disable=SC1090
    . "${_devros_later[${1##*/}]}"
    return 124
}
